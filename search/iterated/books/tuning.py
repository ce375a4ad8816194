"""The constants that steer the search, by the kind of book. docs/performance.md says how they were chosen."""

import numpy as np

from spinplan.kernels.arrays import Record, new_record, record_type
from spinplan.search.iterated.books.traits import Traits

MOVES = 64  # in an iteration

_TUNING = record_type(
    # The first temperature is the one at which the average move climbs by `flow` times as much, but within limits.
    flow=np.float64,
    least_hot=np.float64,
    most_hot=np.float64,
    calibration=np.int64,  # the iterations for finding it
    coldest=np.float64,  # the last temperature, as a share of the first
    cooling=np.float64,  # the iterations that a founder takes, if there is time
    scramble=np.int64,  # the moves that it first makes at any cost
    softest=np.float64,  # the share of the late costs that is charged at first
    settled=np.float64,  # while it is warm, a move that changes changeovers by less of the temperature has to gain
    least_price=np.float64,  # of breaking a rule by a typical order's worth, as a share of the first temperature
    smoothing=np.float64,  # the hours over which the length's stand-in is spread
    surcharge=np.float64,  # on lines that end near the least length so far
    tries=np.int64,  # of a descent, for each order on its agenda
    relinks=np.bool_,  # the last of them is that of links.py
    trades=np.bool_,  # or that of trades.py
    members=np.int64,
    # A budget for fewer members than `fewest` goes to at most `rivals` founders, of at least `rival_length` iterations.
    fewest=np.float64,
    rivals=np.int64,
    rival_length=np.float64,
    reheats=np.float64,  # the share of the newcomers that are reheated members, and not children
    patience=np.float64,  # newcomers for each member without a new best, after which a new round begins
    revises=np.bool_,  # the first round has no founders: its one member is the best schedule so far
    # The book's own scales.
    order_h=np.float64,
    setup_h=np.float64,
    dearest_arc=np.float64,
    dearest_spent=np.float64,
)


def tuning_for(traits: Traits) -> Record:
    n = traits.orders
    order_h = traits.run_h + traits.setup_h / 2 or 1.0
    tuning = new_record(
        _TUNING,
        flow=0.05,
        least_hot=1e-15 * traits.most_money,
        most_hot=traits.most_money,
        calibration=180 + n // 2,
        coldest=0.12,
        cooling=20 * n * max(n / 60, 0.5) ** 3 / MOVES,
        scramble=n,
        softest=1.0,
        least_price=1.0,
        smoothing=0.2 * order_h,
        tries=6,
        members=12,
        fewest=4,
        rivals=1,
        rival_length=16 * n**1.5,
        patience=100,
        order_h=order_h,
        setup_h=traits.setup_h or order_h,
        dearest_arc=traits.dearest_arc,
        dearest_spent=traits.dearest_spent or 1.0,
    )
    if traits.has_campaigns:
        _for_campaigns(tuning, traits)
    elif traits.rejects:
        _set(tuning, flow=0.014, cooling=3 * tuning.cooling, scramble=0, least_price=2.0)
        _set(tuning, members=7, reheats=0.45, patience=50 * max(n / 50, 1) ** 3)
    elif traits.lines > 1:
        _for_several_lines(tuning, traits)
    elif traits.waits:
        _set(tuning, flow=0.2, cooling=tuning.cooling / 50, scramble=0, least_price=0.2)
        _set(tuning, tries=8, relinks=traits.changes_over, members=16)
    elif traits.is_a_chain:
        _set(tuning, cooling=tuning.cooling / 20, scramble=n // 2, tries=2, relinks=True, patience=150)
    if traits.only_length:
        _set(tuning, smoothing=2 * order_h, surcharge=2.5)
    if traits.lines > 1 and not traits.dated:
        _set(tuning, flow=0.022 * max(50 / n, 1), coldest=0.3)  # with few orders, every move is a large step
    return tuning


def _for_campaigns(tuning: Record, traits: Traits) -> None:
    """Whole campaigns move only while the temperature is near a changeover's cost, and late costs do not pin them."""
    _set(tuning, flow=0.03, coldest=0.08, cooling=6 * tuning.cooling, scramble=0)
    _set(tuning, fewest=20, rivals=8)  # coolings differ by some percent, and the children of large books gain little
    if traits.arc:
        _set(tuning, least_hot=0.5 * traits.arc, softest=min(6 / traits.orders, 0.02), settled=0.1)


def _for_several_lines(tuning: Record, traits: Traits) -> None:
    _set(tuning, scramble=0, tries=50, members=6, patience=30)
    if not traits.dated:
        _set(tuning, cooling=100 * tuning.cooling * min(traits.orders / 50, 1))
    elif traits.stages > 1:
        _set(tuning, cooling=300 * tuning.cooling, flow=0.045, coldest=0.25, members=8, reheats=0.4)
    else:
        _set(tuning, cooling=10 * tuning.cooling, flow=0.035, coldest=0.05, scramble=traits.orders)
        _set(tuning, tries=30, trades=traits.can_trade, members=5, reheats=0.3, patience=50)
    if tuning.trades and not traits.changes_over:  # then descents do most of the work
        _set(tuning, cooling=tuning.cooling / 10, tries=1, members=8, reheats=0.4, patience=80)


def for_revising(tuning: Record, traits: Traits) -> None:
    """A good plan gains more in a second from annealing windows of it than from annealing it all."""
    _set(tuning, revises=True, patience=max(tuning.patience, traits.orders))


def for_ties(tuning: Record, hot: float) -> None:
    """Only so much is at stake, beside real costs that must not grow. So no rule may be broken either."""
    _set(tuning, least_hot=hot, most_hot=hot, softest=1.0, settled=0.0, scramble=0, least_price=np.inf)
    _set(tuning, fewest=np.inf, rivals=1)


def _set(tuning: Record, **values: float) -> None:
    for name, value in values.items():
        tuning[name] = value
