"""Two things that Numba cannot say by itself: a small array on the stack, and a vector sum in a fixed order."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, overload, type_callable
from numba.np.arrayobj import populate_array

from spinplan.kernels.arrays import Floats
from spinplan.plant.checks import MAX_STAGES

LANES = 4


def new_clock() -> Floats:
    """Room for a number for each stage. It lives as long as the function that asks for it."""
    return np.zeros(MAX_STAGES)


type_callable(new_clock)(lambda _: lambda: types.float64[::1])


@lower_builtin(new_clock)  # type: ignore[untyped-decorator]
def _on_the_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, whole = context.make_array(signature.return_type)(context, builder), cgutils.intp_t
    data = cgutils.alloca_once(builder, ir.DoubleType(), MAX_STAGES)
    populate_array(array, data, [whole(MAX_STAGES)], [whole(8)], whole(8), meminfo=None)
    return array._getvalue()


def shifted_cost(late: Floats, tardy: Floats, early: Floats, start: int, stop: int, shift: float) -> float:
    """The sum of max(tardy x, -early x) at x = late + shift, from `start` to `stop`.

    The arrays must have `LANES` entries to spare. A compiler that is free to vectorise a sum rounds it
    differently on each processor; this one always adds in four lanes.
    """
    hours = late[start:stop] + shift
    return float(np.maximum(tardy[start:stop] * hours, -early[start:stop] * hours).sum())


@intrinsic  # type: ignore[untyped-decorator]
def _shifted_cost(typing: Any, late: Any, tardy: Any, early: Any, start: Any, stop: Any, shift: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats, whole, small = ir.VectorType(ir.DoubleType(), LANES), cgutils.intp_t, ir.IntType(32)
        rows = [context.make_array(signature.args[k])(context, builder, arguments[k]).data for k in range(3)]

        def spread(value: Any) -> Any:
            one = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, small(0))
            return builder.shuffle_vector(one, one, ir.VectorType(small, LANES)(None))

        total, moved = cgutils.alloca_once_value(builder, floats(None)), spread(arguments[5])
        with cgutils.for_range_slice(builder, arguments[3], arguments[4], whole(LANES)) as (k, _):
            hours, rising, falling = (
                builder.load(builder.bitcast(builder.gep(row, [k]), floats.as_pointer()), align=8) for row in rows
            )
            hours = builder.fadd(hours, moved)
            up, down = builder.fmul(rising, hours), builder.fneg(builder.fmul(falling, hours))
            cost = builder.select(builder.fcmp_ordered(">", up, down), up, down)
            lanes = ir.VectorType(whole, LANES)([whole(lane) for lane in range(LANES)])
            is_within = builder.icmp_signed("<", lanes, spread(builder.sub(arguments[4], k)))
            builder.store(builder.fadd(builder.load(total), builder.select(is_within, cost, floats(None))), total)
        a, b, c, d = (builder.extract_element(builder.load(total), small(lane)) for lane in range(LANES))
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return types.float64(late, tardy, early, types.intp, types.intp, types.float64), emit


@overload(shifted_cost, jit_options={"_nrt": False, "forceinline": True}, strict=False)  # type: ignore[untyped-decorator]
def _compiled(late: Any, tardy: Any, early: Any, start: Any, stop: Any, shift: Any) -> Any:
    return lambda late, tardy, early, start, stop, shift: _shifted_cost(late, tardy, early, start, stop, shift)
