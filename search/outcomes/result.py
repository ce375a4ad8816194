"""A search or an evaluation gives back a result."""

from spinplan.search.outcomes.plan import Plan
from spinplan.search.outcomes.summary import summary_text


class Result(Plan):
    """This is a schedule, and says how it was found. Figures are None where there is no schedule.

    `status` is "optimal" (proven), "feasible", "infeasible" (proven) or "unknown" (none found).
    `trace` is a structured array; its profits are NaN while a limit is broken or firm orders are later than in the end.
    Where the aim is time, they are minus the length.
    """

    def __str__(self) -> str:
        return summary_text(self, with_doubts=True)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM came during a search. `result` holds the best schedule so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
