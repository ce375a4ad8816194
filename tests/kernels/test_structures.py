"""Structures, which hold the arrays that kernels work on."""

import copy
import pickle

import numpy as np
import pytest

import spinplan
from spinplan import kernels
from spinplan.kernels.arrays import Structure


class Basket(Structure):
    def __init__(self, size, doubles=False):
        self.counts = np.arange(size)
        self.total = int(self.counts.sum())
        self.doubles = doubles


@kernels.kernel
def add_total(basket):
    basket.counts[0] += basket.total * (2 if basket.doubles else 1)


def test_a_kernel_works_on_the_fields_that_init_has_set():
    basket = Basket(4)
    add_total(basket)
    add_total(basket._replace(total=10))
    assert basket.counts.tolist() == [16, 1, 2, 3]


def test_a_field_cannot_be_replaced_in_place():
    with pytest.raises(AttributeError):
        Basket(4).counts = np.zeros(2)


def test_a_variant_is_compiled_with_its_constants_and_its_copies_stay_that_variant():
    variant = Basket(4).as_variant("Doubling", doubles=True)
    for basket in copy.deepcopy(variant), variant._replace(counts=np.zeros(1, np.int64)):
        add_total(basket)
        assert basket.counts[0] == 12
    assert variant.counts[0] == 0


def test_a_problem_and_a_tour_have_their_public_types_and_a_problem_can_be_pickled():
    problem = kernels.make_problem(spinplan.read("polyamide"))
    again = pickle.loads(pickle.dumps(problem))
    tour, other = (kernels.make_tour(one, range(8)) for one in (problem, again))
    assert (isinstance(again, kernels.Problem), isinstance(tour, kernels.Tour)) == (True, True)
    assert other.sums.cost == tour.sums.cost
