"""The cost of a segment that shifts is summed four orders at a time.

A compiler that is free to vectorise a sum rounds it differently on each processor, and a seed would no longer fix the
result. So this one sum is written in LLVM's own terms. docs/performance.md says what it gains over a plain loop.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from spinplan.kernels.arrays import Floats
from spinplan.kernels.compiling.decorators import INLINE_OPTIONS

LANES = 4
_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_WHOLE, _LANE = cgutils.intp_t, ir.IntType(32)


def shifted_cost(late: Floats, tardy: Floats, early: Floats, start: int, stop: int, shift: float) -> float:
    """Add up `due_cost` at late + shift, from `start` to `stop`. The arrays must have `LANES` entries to spare."""
    hours = late[start:stop] + shift
    return float(np.maximum(tardy[start:stop] * hours, -early[start:stop] * hours).sum())


def _in_every_lane(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, _LANE(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(_LANE, LANES)(None))


def _load(builder: Any, array: Any, index: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(array, [index]), _FLOATS.as_pointer()), align=8)


def _emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    late, tardy, early = (context.make_array(signature.args[k])(context, builder, arguments[k]).data for k in range(3))
    start, stop, shift = arguments[3:]
    lanes = ir.VectorType(_WHOLE, LANES)([_WHOLE(lane) for lane in range(LANES)])
    total = cgutils.alloca_once_value(builder, _FLOATS(None))
    with cgutils.for_range_slice(builder, start, stop, _WHOLE(LANES)) as (index, _):
        hours = builder.fadd(_load(builder, late, index), _in_every_lane(builder, shift))
        if_late = builder.fmul(_load(builder, tardy, index), hours)
        if_early = builder.fneg(builder.fmul(_load(builder, early, index), hours))
        cost = builder.select(builder.fcmp_ordered(">", if_late, if_early), if_late, if_early)
        is_within = builder.icmp_signed("<", lanes, _in_every_lane(builder, builder.sub(stop, index)))
        builder.store(builder.fadd(builder.load(total), builder.select(is_within, cost, _FLOATS(None))), total)
    a, b, c, d = (builder.extract_element(builder.load(total), _LANE(lane)) for lane in range(LANES))
    return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))


@intrinsic  # type: ignore[untyped-decorator]
def _in_lanes(typing: Any, late: Any, tardy: Any, early: Any, start: Any, stop: Any, shift: Any) -> Any:
    return types.float64(late, tardy, early, types.intp, types.intp, types.float64), _emit


@overload(shifted_cost, jit_options=INLINE_OPTIONS, strict=False)  # type: ignore[untyped-decorator]
def _compiled(late: Any, tardy: Any, early: Any, start: Any, stop: Any, shift: Any) -> Any:
    return lambda late, tardy, early, start, stop, shift: _in_lanes(late, tardy, early, start, stop, shift)
