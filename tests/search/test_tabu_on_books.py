"""The tabu searches on order books with repeated products and ties."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import twins
from books import random_book
from plants import scaled
from tabu_twin import walk

import spinplan
from spinplan.experiments import generate
from spinplan.search.running import driver


def with_ties(seed, lines, products):
    """Whole numbers, so that many moves cost the same or nothing."""
    random = np.random.default_rng(seed)
    names = list("ABCD"[:products])
    figures = random.integers((1, 5, 0), (4, 25, 3), (7, 3)).tolist()
    return spinplan.Plant(
        shipping="to-order",
        stages=["s"],
        products=names,
        max_rate_t_h=np.ones((products, 1)),
        holding_per_t_h=np.full(products, seed % 2),
        changeover_cost=random.integers(1, 4, (products, products)),
        changeover_time_h=random.integers(0, 3, (1, products, products)),
        lines=[spinplan.Line(f"L{k}", "A") for k in range(lines)],
        orders=[spinplan.Order(f"O{k}", names[k % products], *own) for k, own in enumerate(figures)],
        aim="profit",
    )


def test_every_step_is_a_best_move_of_the_twin():
    grades = Counter()
    for seed, (lines, products, tenure) in enumerate(
        [(1, 1, 40), (1, 2, 3), (1, 4, 7), (2, 2, 7), (2, 4, 2), (3, 3, 7)]
    ):
        plant = with_ties(seed, lines, products)
        start, *steps = walk(plant, "ts", tenure=tenure, neighbourhoods=["insert", "swap"], max_iterations=20)
        twin = twins.BookSearch(plant, start, tenure)
        for order in steps:
            grade, moves = twin.best_moves()
            assert order in moves, (seed, twin.iteration, grade)
            twin.go_to(order)
            grades[grade] += 1
    assert set(grades) == {"admissible", "stale", "tabu"}


@pytest.mark.parametrize("algorithm", ["ts", "ts-vds"])
def test_the_search_does_not_shuffle_the_orders_of_one_product(algorithm):
    for seed in range(scaled(3)):
        plant = generate("orders", 50, seed=seed)
        products = np.r_[plant.book.product, -1, -2]
        late = walk(plant, algorithm, max_iterations=200)[100:]
        assert len({tuple(products[order]) for order in late}) > 50


@pytest.mark.parametrize("algorithm", ["ts", "ts-vds", "ts-ff"])
@pytest.mark.parametrize("tenure", [7, "reactive"])
def test_more_effort_keeps_helping(algorithm, tenure):
    plants = [generate("orders", 25, seed=seed, lines=3) for seed in range(scaled(6))]
    short, long = (
        sum(spinplan.solve(plant, algorithm, tenure=tenure, max_iterations=most).cost for plant in plants)
        for most in (30, 300)
    )
    assert long < 0.99 * short


def test_escapes_keep_orders_on_their_lines_and_do_not_depend_on_slices(monkeypatch):
    plant = random_book(2, 9, 3, 1, ["due", "unequal", "pinned", "forbidden"])
    plant = plant.replace(orders=[replace(order, quantity_t=10) for order in plant.orders])
    whole = spinplan.solve(plant, "ts", tenure="reactive", max_iterations=1000)
    assert whole.profit == pytest.approx(spinplan.solve(plant, "exact").profit)
    monkeypatch.setattr(driver, "_SLICE_S", 1e-9)
    sliced = spinplan.solve(plant, "ts", tenure="reactive", max_iterations=1000)
    np.testing.assert_array_equal(sliced.trace["profit"], whole.trace["profit"])
