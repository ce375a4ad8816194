"""A plant states its working time as shifts and stops, and so does its crew. They are checked here."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from spinplan.plant import checks
from spinplan.plant.errors import InputError, amount, check_keys, located, shown, unknown

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LONG_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_MINUTES = 24 * 60
WEEK_MINUTES = 7 * DAY_MINUTES
MAX_SHIFTS = 100  # of the plant, and of each line
MAX_STOPS = 10_000  # of the plant and its lines together
MAX_TEAMS = 1000
REACH_YEARS = 50
REACH_H = REACH_YEARS * 8766.0
BEYOND_REACH = f"a calendar reaches no further than {REACH_YEARS} years ({REACH_H:,.0f} h) from the start"


class Shift(NamedTuple):
    """An `end` that is not after `start` is on the next day."""

    days: tuple[str, ...]  # on which it begins
    start: str  # as "06:00"
    end: str

    def entry(self) -> dict[str, Any]:
        return {"days": list(self.days), "from": self.start, "to": self.end}


class Stoppage(NamedTuple):
    from_h: float
    to_h: float
    reason: str = ""

    def entry(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value != ""}


class Crew(NamedTuple):
    """These teams do the changeovers and the pack changes. The plant's shifts and stops are not theirs."""

    teams: int = 1
    shifts: tuple[Shift, ...] = ()  # without any, they always work
    stops: tuple[Stoppage, ...] = ()

    def entry(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value}


ALWAYS = (Shift(DAYS, "00:00", "24:00"),)


def minutes_of(clock: str) -> int:
    hours, minutes = clock.split(":")
    return 60 * int(hours) + int(minutes)


def begin_and_length(shift: Shift) -> tuple[int, int]:
    """Give the minute of the day at which a shift begins, and the minutes that it lasts."""
    begin = minutes_of(shift.start)
    return begin, (minutes_of(shift.end) - begin) % DAY_MINUTES or DAY_MINUTES


def clock_of(minutes: int) -> str:
    return "{:02}:{:02}".format(*divmod(minutes, 60))


def day_named(word: object) -> str:
    """Find a day of the week by its English name, or by the first letters of that."""
    text = checks.text("days", word).strip().lower()
    for short, long in zip(DAYS, _LONG_DAYS, strict=True):
        if len(text) > 1 and long.startswith(text):
            return short
    raise InputError(unknown("day", word, DAYS))


def checked_shifts(given: object) -> tuple[Shift, ...]:
    shifts = []
    for number, entry in enumerate(_entries("shifts", given, MAX_SHIFTS), 1):
        with located(f"shifts: entry {number}"):
            check_keys(entry, ("days", "from", "to"))
            if not isinstance(entry["days"], list | tuple):
                raise InputError(f'days: must be a list such as ["Mon", "Tue"], not {shown(entry["days"])}')
            days = sorted(set(map(day_named, entry["days"])), key=DAYS.index)
            shifts.append(Shift(tuple(days), _clock("from", entry["from"]), _clock("to", entry["to"])))
    return tuple(shifts)


def checked_stops(given: object) -> tuple[Stoppage, ...]:
    stops = []
    for number, entry in enumerate(_entries("stops", given, MAX_STOPS), 1):
        with located(f"stops: entry {number}"):
            check_keys(entry, ("from_h", "to_h"), ("reason",))
            begin, end = (checks.number(key, entry[key], least=-checks.LARGEST) for key in ("from_h", "to_h"))
            check_stop(begin, end)
            stops.append(Stoppage(begin, end, checks.text("reason", entry.get("reason") or "").strip()))
    return tuple(stops)


def checked_crew(given: object) -> Crew:
    entry = given.entry() if isinstance(given, Crew) else given
    with located("crew"):
        if not isinstance(entry, Mapping):
            raise InputError(f'must be an object such as {{"teams": 1}}, not {shown(given)}')
        check_keys(entry, (), Crew._fields)
        teams = 1 if entry.get("teams") is None else entry["teams"]
        teams = int(teams) if isinstance(teams, float) and teams.is_integer() else teams
        teams = checks.whole("teams", teams, least=1, most=MAX_TEAMS)
        return Crew(teams, checked_shifts(entry.get("shifts")), checked_stops(entry.get("stops")))


def check_stop(from_h: float, to_h: float) -> None:
    if to_h < from_h:
        raise InputError(f"the stop ends at hour {amount(to_h)}, before it begins at hour {amount(from_h)}")
    if to_h > REACH_H:
        raise InputError(f"the stop ends at hour {amount(to_h)}, but {BEYOND_REACH}")


def _entries(field: str, given: object, most: int) -> list[Mapping[str, Any]]:
    if given is None:
        return []
    listed = checks.listed(field, given, most)
    entries = [entry.entry() if isinstance(entry, Shift | Stoppage) else entry for entry in listed]
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, Mapping):
            raise InputError(f"{field}: entry {number} must be an object, not {shown(entry)}")
    return entries


def _clock(field: str, value: object) -> str:
    found = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(?::00)?", value.strip()) if isinstance(value, str) else None
    if found is None or minutes_of(clock := f"{found[1]:0>2}:{found[2]}") > 24 * 60:
        raise InputError(f'{field}: must be a time of day from "00:00" to "24:00", not {shown(value)}')
    return clock
