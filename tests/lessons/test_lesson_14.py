"""What the prose of lesson 14 claims."""

import math

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml
from moolab.algorithms.evolution.nsga3 import associate, normalization


@pytest.fixture(scope="module")
def seen():
    return lesson("14_many_objectives")


def test_dominance_fades(seen):
    independent, correlated = seen.scores.values()
    two, five, ten = (ml.nondominated(independent[:, :m]).sum() for m in (2, 5, 10))
    assert two < 12 and 25 < five < 65 and ten > 80 and ml.nondominated(correlated).sum() < 40
    for m in (2, 3, 4):
        assert seen.comparable(independent[:, :m]) == pytest.approx(2 / 2**m, rel=0.3)
    assert seen.comparable(correlated) > 20 * 2 / 2**10


def test_the_steps_by_hand_are_those_of_the_package(seen):
    ideal = seen.raw.min(axis=0)
    extremes, intercepts = normalization(seen.raw, seen.rank == 1, ideal, np.empty((0, 2)))
    assert extremes.tolist() == [[30, 3], [20, 7]] and intercepts == pytest.approx([10, 4])
    niche, distance = associate(seen.F, seen.directions)
    assert niche.tolist() == seen.niche.tolist() and distance == pytest.approx(seen.distance)
    assert seen.held.tolist() == [2, 0, 1] and niche[5] == 1 and distance[5] < distance[4]
    assert "would keep P Q R S" in seen.printed


def test_the_lattices():
    outer, inner = ml.reference_directions(10, 3), ml.reference_directions(10, 2)
    assert (len(outer), len(inner), math.comb(19, 9)) == (220, 55, 92_378)
    stated = np.vstack([outer, (inner + 0.1) / 2]).round(9)
    assert sorted(ml.reference_directions(10, 3, 2).round(9).tolist()) == sorted(stated.tolist())


def test_dtlz2_is_as_stated(seen):
    x = np.random.default_rng(0).random(19)
    theta, g = x[:9] * np.pi / 2, np.sum((x[9:] - 0.5) ** 2)
    later = [np.sin(theta[10 - k]) * np.cos(theta[: 10 - k]).prod() for k in range(2, 11)]
    f = (1 + g) * np.array([np.cos(theta).prod(), *later])
    assert seen.problem.evaluate([x])[0] == pytest.approx(f)


def test_only_nsga3_reaches_the_front_of_ten_objectives(seen):
    second, third = (np.linalg.norm(run.F, axis=1).mean() - 1 for run in seen.runs.values())
    assert second > 1 and third < 0.15 and seen.volume > 2.1
    assert (seen.runs["NSGA-II"].F < 1.1).all(axis=1).sum() <= 2


def test_the_tyre(seen):
    assert seen.r["wet braking"][1] == 0.9
    assert ml.nondominated(seen.grid[:, [0, 2, 3]]).all()
    assert np.flatnonzero(ml.nondominated(seen.grid[:, 1:])).tolist() == list(range(12))  # no tread
    assert seen.filled < seen.last["directions"] / 2
