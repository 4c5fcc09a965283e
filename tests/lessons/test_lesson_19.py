"""What the prose of lesson 19 claims."""

import math
from itertools import groupby

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml
from moolab.core.population import Population
from moolab.plots.sketches import tour


@pytest.fixture(scope="module")
def seen():
    return lesson("19_constraints_and_choices")


def test_the_walkways_materials(seen):
    pieces = [name for name, _ in groupby(seen.material)]
    assert pieces[:2] == ["carbon", "aluminium"] and pieces[-1] == "steel" and len(pieces) > 3
    mass = seen.best.F[:, 0]
    assert mass[seen.material != "carbon"].min() > 2 * mass[seen.material == "carbon"].max()


def test_the_five_designs(seen):
    cost = np.array([70, 70, 105, 357, 385])
    G = np.column_stack([seen.F[:, 1] / 15 - 1, cost / 350 - 1])
    np.testing.assert_allclose(G.clip(0).sum(axis=1), seen.V)
    assert "E: 1 1 2 3 4" in seen.printed and "E: 2 1 3 1 4" in seen.printed
    assert (seen.F + 50 * seen.V[:, None])[3:].tolist() == [[6, 10], [29, 46]]


@pytest.mark.parametrize("seed", range(3))
def test_the_answer_to_the_prediction(seen, seed):
    def late_members(method):
        run = ml.minimize(seen.tanaka, method, generations=30, seed=seed, trace=True)
        assert not seen.tanaka.violation(run.X).any()
        return Population.join(run.history[-15:])

    high, middle, low = map(late_members, seen.methods.values())
    assert low.feasible.mean() < 0.1 and np.median(low.F.min(axis=1)) < 0.02
    to_front = np.linalg.norm(low.F[:, None] - seen.tnk.pareto_front(200), axis=2).min(axis=1)
    assert np.median(to_front) > 0.15
    assert 0.6 < middle.feasible.mean() < high.feasible.mean()
    assert np.median(middle.violation[~middle.feasible]) < 0.1


@pytest.mark.filterwarnings("ignore:.*equalit")
@pytest.mark.parametrize("seed", range(3))
def test_only_the_repaired_run_covers_the_front(seen, seed):
    plain, repaired = (
        ml.minimize(seen.mixture(repair), seen.nsga2, generations=50, seed=seed)
        for repair in [None, seen.to_shares]
    )
    length = np.linalg.norm(seen.a - seen.b)
    assert plain.evaluations == repaired.evaluations and repaired.population.feasible.all()
    assert np.ptp(repaired.F[:, 0]) > 0.85 * length and repaired.F.sum(axis=1).max() < 1.1 * length
    assert len(plain.F) <= 1 or np.ptp(plain.F[:, 0]) < 0.3 * length


def test_unique_saves_the_repeats(seen):
    (different, found), (all_different, found_more) = seen.packs.values()
    assert different < 2040 * 2 / 3 and all_different == 2040 and found_more > found


def test_the_operators_by_hand(seen):
    a, b = [seen.parent_1], [seen.parent_2]
    assert ml.OrderCrossover(1)(a, b, rng=0)[0].tolist() == [[0, 4, 2, 3, 6, 1, 5]]
    assert a == [tour.BEFORE] and ml.Inversion(1)(a, rng=0).tolist() == [tour.AFTER]
    changed = tour.legs(tour.BEFORE) ^ tour.legs(tour.AFTER)
    assert sorted(map(sorted, changed)) == [[0, 1], [0, 3], [1, 4], [3, 4]]
    assert (ml.OrderCrossover().probability, ml.Inversion().probability) == (0.9, 0.2)


def test_the_salesman_misses_tours_and_repeats_others(seen):
    exact = seen.tsp.pareto_front(1000)
    missed = set(map(tuple, exact)) - set(map(tuple, seen.tours.F))
    assert len(missed) > len(exact) / 3 and ml.indicators.igd(seen.tours.F, exact) < 200
    assert seen.tours.evaluations == 2040 and round(math.factorial(12) / 24 / 1e6) == 20
    assert seen.lists == 40 and seen.points < 38
