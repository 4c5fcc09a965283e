"""What the prose of lesson 15 claims."""

import numpy as np
import pytest
from support.lessons import lesson

from moolab import indicators as ind


@pytest.fixture(scope="module")
def seen():
    return lesson("15_measuring_quality")


def test_the_three_sets(seen):
    A, B, C, front = seen.A, seen.B, seen.C, seen.front
    assert ind.better(A, B) and not ind.better(A, C) and not ind.better(C, A)
    assert ind.gd(C, front) == 0 and ind.igd(B, front) < ind.igd(A, front)
    assert round(ind.igd(A, front), 3) == 3.535 and ind.epsilon(A, front) == 3
    for other in (B, C):
        assert ind.hypervolume(A, [11, 11]) > ind.hypervolume(other, [11, 11])
        assert ind.r2(A, [1, 1]) < ind.r2(other, [1, 1])
        assert all(f(A, front) < f(other, front) for f in (ind.igd_plus, ind.epsilon))


def test_the_truss_and_zdt4_are_as_stated(seen):
    area, L = 1e-3, np.sqrt(1 + 2**2)
    f = 2 * 7850 * area * L, 1000 * 100e3 * L**3 / (2 * 200e9 * area * 2**2)
    assert seen.truss.evaluate([[10, 2]])[0] == pytest.approx(f)
    x = np.random.default_rng(0).random(10)
    g = 1 + np.sum(10 + x[1:] ** 2 - 10 * np.cos(4 * np.pi * x[1:]))
    assert seen.zdt4.evaluate([x])[0] == pytest.approx([x[0], g * (1 - np.sqrt(x[0] / g))])


def test_only_delta_prefers_the_small_population(seen):
    for f in (ind.igd_plus, ind.epsilon):
        assert seen.median(f, seen.small) > 2 * seen.median(f, seen.large)
    assert seen.median(ind.delta, seen.small) < seen.median(ind.delta, seen.large)


def test_attainment(seen):
    assert seen.chances[0] < 0.5 < seen.chances[1] and seen.lead[0] < 0 < seen.lead[1]
    corners = ind.attainment_surface(seen.small, level=0.5)
    assert not any(ind.attainment([F], corners).all() for F in seen.small)


def test_the_rule_stops_good_and_stuck_runs_alike(seen):
    assert seen.result.generations < 200 and seen.gap < 0.02
    assert all(run.generations < 2000 for run in seen.stuck)
    assert np.median([ind.gd(run.F, seen.zdt4.pareto_front(500)) for run in seen.stuck]) > 0.1
