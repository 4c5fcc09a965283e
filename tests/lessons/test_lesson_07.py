"""What the prose of lesson 07 claims."""

import numpy as np
import pytest
from pytest import approx
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("07_goal_attainment")


def test_the_formulas_are_those_of_the_truss(seen):
    A, h = 6e-4, 1.7
    L = np.hypot(1, h)
    mass, deflection = 2 * 7850 * A * L, 100e3 * L**3 / (2 * 200e9 * A * h**2)
    assert seen.truss.evaluate([6, h]) == approx([mass, 1000 * deflection])
    assert seen.objectives_for(5) == approx([2.22 * 5, 7.07 / 5], rel=1e-3)


def test_the_closest_truss_misses_both_goals_by_the_same_share(seen):
    assert seen.result.F[0] / seen.goal == approx([1.144, 1.144], abs=1e-3)
    assert seen.height == approx(1, abs=1e-2)


@pytest.mark.parametrize(
    ("goal", "weights", "answers"),
    [
        ((12, 1), (24, 1), [(14.3, 1.10)]),
        ((12, 1), (0, 1), [(12, 1.31)]),
        ((5, 1), (0, 1), []),
        ((25, 1), (12, 1), [(21.7, 0.72)]),
    ],
)
def test_the_answers_to_the_predictions(seen, goal, weights, answers):
    found = ml.minimize(seen.truss, ml.GoalAttainment(goal=goal, weights=weights), seed=1)
    assert [(round(mass, 1), round(sag, 2)) for mass, sag in found.F.tolist()] == answers


def test_goal_programming_pays_the_least_total_fine(seen):
    def fines(F):
        return seen.costs * np.maximum(0, F - seen.goal)

    table = np.array([[mass, 15.7 / mass] for mass in (12, 13.726, 15.7)])
    assert fines(table).sum(axis=1) == approx([1.9, 2.6, 3.7], abs=0.051)
    [summed], [shared] = fines(seen.least_sum.F), fines(seen.least_worst.F)
    assert summed == approx([0, 1.85], abs=1e-3) and shared[0] == approx(shared[1], abs=1e-3)
    assert summed.sum() < shared.sum()
    assert summed.sum() <= fines(seen.truss.pareto_front(500)).sum(axis=1).min() + 1e-4


def test_the_general_merit_misjudges_both_trials(seen):
    worst = seen.misses.max(axis=1)
    assert seen.psi[1] < seen.psi[0] < seen.psi[2] and worst[2] < worst[0] < worst[1]


def test_the_solver_first_meets_the_hard_goal_and_then_takes_full_steps(seen):
    log = seen.steps[0].data
    assert log["gamma"][0] < 0 and round(log["violation"][0]) == 41 and log["step"][1] < 1
    met = log["violation"] < 1e-9
    assert log["merit"][met] == approx(log["gamma"][met]) and (log["step"][met] == 1).all()
    assert seen.steps.value.fval == approx([12, 1.308], abs=1e-3)


def test_the_poles(seen):
    assert (seen.poles(seen.K0) > 0).sum() == 1 and np.isclose(abs(seen.K), 4).sum() == 3
    misses = (seen.reached - seen.wanted) / abs(seen.wanted)
    assert misses[:2] == approx([-0.386, -0.386], abs=1e-3) and misses[2] < misses[0]
    assert seen.exact.fval == approx(seen.wanted, abs=1e-3)


def test_answers_are_local_and_weakly_efficient(seen):
    values = [seen.minimax.maxfval, seen.as_goals.attainfactor, seen.other.maxfval]
    assert values == approx([0.707, 0.707, -0.707], abs=1e-3)
    assert seen.lazy.fval[0] == approx(2) and seen.lazy.fval[1] > 0.01
