"""Between hours and the calendar, on a clock that runs day and night and knows no summer time."""

from datetime import datetime, timedelta

from spinplan.plant.errors import InputError, shown


def start_date_of(field: str, text: str) -> datetime:
    try:
        start = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{field}: must be like 2027-01-04 or '2027-01-04 06:00', not {shown(text)}") from None
    if start.tzinfo:
        raise InputError(f"{field}: give the plant's local time, without a time zone")
    return start


def calendar(start: datetime, hours: float) -> datetime:
    """To the second."""
    try:
        return start + timedelta(seconds=round(hours * 3600))
    except OverflowError:
        raise InputError(f"--start-date: {hours:g} h after {start:%Y-%m-%d} is outside the years 1 to 9999") from None
