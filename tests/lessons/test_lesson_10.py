"""What the prose of lesson 10 claims."""

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("10_nsga2")


def test_the_twelve_designs(seen):
    assert [seen.labels[i] for i in seen.steps.value] == list("DJEHKC")
    i = seen.labels.index("I")
    assert sum(ml.dominates(f, seen.F[i]) for f in seen.F) == 4 and ml.ranks(seen.F)[i] == 3


def test_rank_1_usually_outgrows_the_places_whatever_the_seed(seen):
    def size(seed):
        run = ml.minimize(seen.hanger, ml.NSGA2(pop_size=8), generations=10, seed=seed, trace=True)
        return (run.trace[10]["ranks"].data["rank"] == 1).sum()

    assert seen.sizes[9] > 8 and np.mean([size(seed) > 8 for seed in range(20)]) >= 0.8


def test_the_front_drifts(seen):
    assert "are P R S" in seen.printed and "are P R T" in seen.printed
    assert np.sum(seen.excess > 0) >= 5 and seen.run.evaluations == 2020
    product = seen.run.F.prod(axis=1)
    assert np.mean(product < 1.1 * product.min()) > 0.6  # half the stress is twice the mass


def test_recomputed_crowding_is_more_even(seen):
    assert "[0, 1, 2, 3, 4, 10]" in seen.printed and 1.5 < seen.once / seen.again < 3


def test_many_objectives_defeat_it(seen):
    assert seen.distances[2][1] < 0.02 and seen.distances[3][1] < 0.1
    assert seen.shares[10] > 0.95 and seen.distances[10][1] > seen.distances[10][0]
