"""The plant, its plain profit and its timetable."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from plants import CASES, EXPECTED, plants, random_plant, some_order
from scipy.optimize import linprog

import spinplan
from spinplan.plant.cycle import cycle_changeovers, cycle_runs, cycle_stock, load_range, stage_loads
from spinplan.plant.files.any_form import BUNDLED
from spinplan.plant.profit import breakdown, violations

ORDERS = [(name, kind) for name, orders in EXPECTED.items() for kind, figures in orders.items() if figures]


@pytest.mark.parametrize(("name", "kind"), ORDERS)
def test_every_expected_figure(name, kind):
    plant, expected = spinplan.read(CASES / f"{name}.json"), dict(EXPECTED[name][kind])
    order = plant.order_of(expected.pop("sequence"))
    figures = breakdown(plant, order)
    assert {key: figures.costs.get(key, getattr(figures, key, None)) for key in expected} == pytest.approx(
        expected, abs=0.01
    )
    assert violations(plant, figures) == ()


@pytest.mark.parametrize("name", sorted(set(BUNDLED) - {"polyamide-month"}))
def test_bundled_plants_are_the_cases(name):
    """The month is the project's own example, so no case of the contract states it."""
    assert spinplan.read(name) == spinplan.read(next(CASES.parent.glob(f"*cases/{name}.json")))


@given(plants(most=12))
def test_timetables_satisfy_equations_6_to_8(plant):
    order, shape = np.array(some_order(plant)), (len(plant.stages), len(plant.products))
    runs, cycle = cycle_runs(plant, order), breakdown(plant, order).cycle_time_h
    start, end, rate = (
        np.reshape([getattr(run, key) for run in runs], shape) for key in ("start_h", "end_h", "rate_t_h")
    )
    gaps = plant.changeover_time_h[:, order, np.roll(order, -1)]
    assert start[0, 0] == 0
    assert start[:, 1:] == pytest.approx((end + gaps)[:, :-1])
    slack = np.minimum(np.diff(start, axis=0), np.diff(end, axis=0))
    assert slack.min(axis=1) == pytest.approx(0, abs=1e-9)  # 6 and 7 hold, and no stage could start sooner
    assert (end[:, -1] + gaps[:, -1] - start[:, 0]).max() == pytest.approx(cycle)  # 8
    assert rate * (end - start) == pytest.approx(np.tile(plant.demand_t[order], (shape[0], 1)))  # 4
    assert (rate <= plant.max_rate_t_h[order].T * (1 + 1e-12)).all()  # 11
    assert (rate >= plant.min_rate_t_h[order].T * (1 - 1e-12)).all()
    least, most = load_range(plant)
    assert (least - 1e-9 <= stage_loads(plant, order)).all()
    assert (stage_loads(plant, order) <= most + 1e-9).all()


@pytest.mark.parametrize("seed", range(10))
def test_spare_time_is_spent_as_a_linear_program_would(seed):
    plant = random_plant(seed, 6, 3, "continuous")
    order, weight = np.arange(6), plant.holding_per_h
    loads = stage_loads(plant, order)
    bounds = [(0, room) for room in plant.slowdown_room_h]
    saving = linprog(-weight / 2, A_ub=np.ones((1, 6)), b_ub=[loads.max() - loads[-1]], bounds=bounds).fun
    expected = (weight * (loads.max() - plant.run_time_h[:, -1])).sum() / 2 + saving
    assert breakdown(plant, order).costs["holding_cost"] == pytest.approx(expected)


@given(plants(limits=()))
def test_the_stock_curve_and_the_changeovers_add_up_to_the_costs(plant):
    plant = plant.replace(holding_per_t_h=np.full(len(plant.products), 0.5))
    order = np.array(some_order(plant))
    hours, tonnes = cycle_stock(plant, order)
    figures = breakdown(plant, order)
    assert 0.5 * np.trapezoid(tonnes, hours) == pytest.approx(figures.costs["holding_cost"], abs=1e-6)
    assert sum(switch.cost for switch in cycle_changeovers(plant, order)) == pytest.approx(
        figures.costs["changeover_cost"]
    )


def test_the_manuals_range_of_changeover_costs():
    orders = np.array(list(itertools.permutations(range(8))))
    costs = spinplan.read("polyamide").changeover_cost[orders, np.roll(orders, -1, axis=1)].sum(axis=1)
    assert (costs.min(), costs.max()) == (59_376, 89_075)


@pytest.mark.parametrize(("share", "is_broken"), [(1 - 1e-10, False), (1 - 1e-8, True)])
def test_limits_hold_to_a_billionth(share, is_broken):
    plant, order = random_plant(0, 5), np.arange(5)
    figures = breakdown(plant, order)
    limited = plant.replace(
        max_cycle_h=figures.cycle_time_h * share, changeover_budget=figures.costs["changeover_cost"] * share
    )
    assert len(violations(limited, figures)) == 2 * is_broken


def test_a_plant_cannot_be_changed():
    demand = np.ones(3)
    plant = pickle.loads(pickle.dumps(random_plant(0, 3).replace(demand_t=demand)))
    demand[0] = -1
    assert plant.demand_t.tolist() == [1, 1, 1]
    with pytest.raises(AttributeError):
        plant.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        plant.changeover_cost[0, 1] = -1
    with pytest.raises(ValueError, match="WRITEABLE"):
        plant.demand_t.flags.writeable = True


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand_t": [1, 2]}, r"demand_t: has the shape \(2,\), expected \(3,\)"),
        ({"demand_t": [1, np.nan, 1]}, "demand_t: product 'P1': must be a finite number"),
        ({"demand_t": ["a", "b", "c"]}, "demand_t: must be numbers"),
        ({"min_rate_t_h": [[9], [0.1], [0.1]]}, "min_rate_t_h: product 'P0', stage 'S0': 9 is above"),
        ({"changeover_cost": np.full((3, 3), -np.inf)}, "changeover_cost: from product 'P0', to product 'P1'"),
        ({"first_product": "p1"}, "did you mean 'P1'"),
        ({"products": "abc"}, "products: must be a list"),
    ],
)
def test_a_plant_is_checked_where_it_is_built(changes, message):
    with pytest.raises(spinplan.InputError, match=message):
        random_plant(0, 3).replace(**changes)
