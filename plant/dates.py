"""Hours and dates are converted on a clock that runs day and night and knows no summer time."""

from datetime import date, datetime, time, timedelta

from spinplan.plant.errors import InputError, amount, shown

_LAST = datetime.max.replace(microsecond=0)


def start_date_of(field: str, text: str) -> datetime:
    try:
        start = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{field}: must be like 2027-01-04 or '2027-01-04 06:00', not {shown(text)}") from None
    if start.tzinfo:
        raise InputError(f"{field}: give the plant's local time, without a time zone")
    return start


def checked_start(value: object) -> datetime | None:
    """A date without a time means the start of that day."""
    if value is None or (isinstance(value, datetime) and not value.tzinfo):
        return value
    if not isinstance(value, date) or isinstance(value, datetime):
        raise InputError(f"start_date: must be a date, or a date and time without a time zone, not {shown(value)}")
    return datetime.combine(value, time())


def spelt(moment: date) -> str:
    return moment.isoformat(" ", "minutes") if isinstance(moment, datetime) else moment.isoformat()


def when(start: datetime | None, hours: float) -> str:
    """Give an hour in words: as a date, if there is one."""
    moment = start and date_at(start, hours)
    return spelt(moment) if moment else f"hour {amount(hours)}"


def date_at(start: datetime, hours: float) -> datetime | None:
    """Give the date to the second, or None outside the years 1 to 9999. The end of 9999 is its last second."""
    seconds = round(hours * 3600)
    if seconds == (_LAST - start.replace(microsecond=0)).total_seconds() + 1:
        return _LAST
    try:
        return start + timedelta(seconds=seconds)
    except OverflowError:
        return None
