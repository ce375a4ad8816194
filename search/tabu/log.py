"""A search that is watched notes here what it does, for the plot of its run.

The log has a fixed number of rows, each with sums over some iterations. When they are full, each two become one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Structure, new_record, record_type
from spinplan.kernels.compiling.decorators import helper

_MEANS = "cost", "best_cost", "tenure", "aspirations", "chain_length"
_ROW = record_type(**dict.fromkeys((*_MEANS, "restarts", "iterations", "counted", "tabu"), np.float64))
_ROWS = 512
_STATE = record_type(
    row=np.int64,
    stride=np.int64,  # the iterations of a full row
    counted_turn=np.int64,  # all moves of the product with this turn are graded, however dear they are
    is_counting=np.bool_,
)


class Log(Structure):
    def __init__(self, is_on: bool) -> None:
        self.state = new_record(_STATE, stride=1)
        self.rows = np.zeros(_ROWS if is_on else 1, _ROW)
        self.sums = self.rows.view(np.float64).reshape(len(self.rows), -1)  # the same, as plain numbers


@helper
def end_row(log: Log) -> None:
    """Count an iteration, and go on to the next row if this one is full."""
    state, sums = log.state, log.sums
    log.rows[state.row].iterations += 1
    state.row += log.rows[state.row].iterations == state.stride
    if state.row == _ROWS:
        state.row = _ROWS // 2
        state.stride *= 2
        for row in range(_ROWS):
            for column in range(sums.shape[1]):
                sums[row, column] = sums[2 * row, column] + sums[2 * row + 1, column] if row < state.row else 0.0


def read_log(log: Log) -> NDArray[Any]:
    """Give the rows that are filled, with means in place of sums."""
    rows = log.rows[log.rows["iterations"] > 0]
    columns = {"iteration": rows["iterations"].cumsum().astype(int), "restarts": rows["restarts"].astype(int)}
    columns |= {name: rows[name] / rows["iterations"] for name in _MEANS}
    columns["tabu_share"] = rows["tabu"] / np.where(rows["counted"] > 0, rows["counted"], np.nan)
    fields = [(name, column.dtype) for name, column in columns.items()]
    return np.asarray(np.rec.fromarrays(list(columns.values()), fields))
