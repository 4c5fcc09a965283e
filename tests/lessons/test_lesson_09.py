"""What the prose of lesson 09 claims."""

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("09_evolutionary_operators")


def test_the_formulas_give_the_expected_picks(seen):
    assert seen.tournament_picks(2)[[0, -1]] == pytest.approx([1.8, 0.2])
    for size in (2, 4):
        winners = ml.tournament(seen.fitness, 50_000, rng=0, size=size)
        assert np.bincount(winners) / 10_000 == pytest.approx(seen.tournament_picks(size), abs=0.04)
    s, k = 1.5, np.arange(1, 6)
    assert seen.schemes["wheel, ranked with 1.5"] == pytest.approx(s - (2 * s - 2) * (k - 1) / 4)
    pressures = [np.ptp(seen.schemes[name]) for name in ("wheel", "wheel, fitness + 100")]
    assert np.round(pressures, 2).tolist() == [1.75, 0.07]


def test_the_examples_by_hand(seen):
    assert ml.tournament(seen.fitness, 5, rng=0).tolist().count(0) == 3
    assert ml.BitFlip()([[1, 1, 1, 1]], seen.bits, rng=1).tolist() == [[1, 1, 0, 1]]
    assert ml.PolynomialMutation(eta=1).step(np.array([0.125])).tolist() == [-0.5]
    children = seen.always([[8]], [[12]], [(2, 20)], rng=0)
    assert np.ravel(children).round(2).tolist() == [9.13, 10.87]


def test_the_settings_and_the_mean_step():
    assert ml.SBX() == ml.SBX(probability=0.9, per_variable=0.5, exchange=0.5)
    steps = ml.PolynomialMutation(eta=3).step(np.linspace(0, 1, 10_001))
    assert np.abs(steps).mean() == pytest.approx(1 / 5, abs=1e-3)


def test_evolution_beats_guessing_which_beats_equal_gaps(seen):
    assert np.median(seen.leaks) < seen.guessed < seen.leak(seen.evenly).min()
    assert np.ptp(seen.leaks) > 0.02 and seen.runs[0].evaluations == 1020
    assert min(seen.before[0], seen.before[-1]) > 0.4 > seen.after.max()


def test_exploration_against_exploitation(seen):
    wild, balanced, timid, elitist = (
        np.median([result.F[0, 0] for result in runs]) for runs in seen.trials.values()
    )
    assert balanced < timid < wild and elitist < timid


def test_one_fitness_gives_one_cluster(seen):
    ours, nsga2 = (F[:, 0] for F in seen.last.values())
    assert np.ptp(ours) < 0.1 * np.ptp(nsga2) and ours.max() < np.median(nsga2)
