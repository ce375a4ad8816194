"""The crew has a list of its own: what each team does on each day, and on which line."""

from datetime import date, datetime, time, timedelta

from spinplan.export.timetable import CHANGEOVER, Activity, Rows
from spinplan.plant.dates import date_at
from spinplan.plant.model import Plant
from spinplan.search.outcomes.result import Result

_DAY_H = 24


def crew_rows(plant: Plant, found: list[Activity]) -> Rows:
    """`found` are a result's activities. A job that stops for the night has a row for each stretch of work."""
    jobs = [one for one in found if "team" in one]
    stretches = [(span, part, job) for job in jobs for part, span in enumerate(job["pieces"])]
    unit = " (h)" * (plant.start_date is None)
    rows: Rows = [
        ["Day", "Team", f"From{unit}", f"To{unit}", "Line", "Job", "Product", "Next product", "Order", "Hours"]
    ]
    for (start_h, end_h), part, job in sorted(stretches, key=lambda one: (one[0][0], one[2]["team"])):
        start, end = (plant.start_date and date_at(plant.start_date, hour) for hour in (start_h, end_h))
        day = f"{start:%a %Y-%m-%d}" if start else int(start_h // _DAY_H) + 1
        times = (_clock(start, start.date()), _clock(end, start.date())) if start and end else (start_h, end_h)
        what = _job(plant, job) + " (continued)" * bool(part)
        product = job.get("product") or plant.book.orders[plant.book.numbers[job["order"]]].product
        rows.append([day, job["team"], *times, job["line"], what, product, job.get("next_product"), job.get("order")])
        rows[-1].append(end_h - start_h)
    return rows


def crew_pauses(result: Result) -> list[list[float]]:
    """Give the spans within the schedule in which the crew does not work."""
    plant = result.plant
    return plant.book.crew_calendar.pauses(0.0, result.length_h or 0.0).tolist() if plant.orders and plant.crew else []


def _job(plant: Plant, job: Activity) -> str:
    if job["activity"] != CHANGEOVER or job["product"] == job["next_product"]:
        return "pack change"
    pair = plant.products.index(job["product"]), plant.products.index(job["next_product"])
    new_pack = plant.book.new_pack[plant.book.lines.index(job["line"])]
    return "changeover with a new pack" if new_pack[pair] else CHANGEOVER


def _clock(moment: datetime, day: date) -> str:
    """Give the time of day to the nearest minute, with its own day if that is a later one."""
    moment += timedelta(seconds=30)
    if moment.date() == day + timedelta(days=1) and moment.time() < time(0, 1):
        return "24:00"
    return f"{moment:%H:%M}" if moment.date() == day else f"{moment:%a %H:%M}"
