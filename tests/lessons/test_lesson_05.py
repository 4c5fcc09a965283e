"""What the prose of lesson 05 claims."""

import numpy as np
import pytest
from pytest import approx
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("05_epsilon_constraint_and_chebyshev")


def test_the_five_quotes(seen):
    assert [seen.cleanest(budget)[1] for budget in seen.budgets] == ["none", "B", "C or D", "E"]
    assert seen.names[ml.supported(seen.quotes)].tolist() == ["A", "E"]
    assert seen.score.tolist() == [45, 40, 25, 25, 40]
    assert "ρ = 0   : C or D\nρ = 0.01: C\nρ = 10  : E" in seen.printed


def test_the_budget_is_spent_between_the_anchors(seen):
    assert list(seen.by_budget.status[:2]) == ["infeasible"] * 2
    spent = np.minimum(np.arange(20, 111, 5), 100)
    assert seen.by_budget.population.F[2:, 0] == approx(spent, abs=0.01)


def test_the_points_are_even_only_in_the_bounded_objective(seen):
    assert -np.diff(seen.even.F[:, 1]) == approx([12, 20, 28, 36], abs=0.01)
    assert -np.diff(seen.by_permit.F[:, 1]) == approx(24, abs=0.01)
    assert seen.by_permit.F[:2, 0].round().tolist() == [20, 53]


def test_bounds_that_are_feasible_only_one_at_a_time(seen):
    assert list(seen.result.status) == ["solved", "solved", "infeasible"]


def test_chebyshev_reaches_the_whole_front(seen):
    assert np.all(np.diff(seen.by_weight["Chebyshev"].population.F[:, 0]) < 0)
    assert len(seen.by_weight["weighted sum"].F) == 2
    assert "the answer is (60.0, 74.0)" in seen.printed


def test_augmentation_saves_a_third_of_the_budget(seen):
    assert "ρ = 0.001: cost 50.0, dust 60.0" in seen.printed


def test_an_allowance_buys_a_cheaper_filter(seen):
    assert np.allclose(seen.dust_first.population.F, [[100, 10], [90, 29]], atol=0.01)


def test_the_nearest_design(seen):
    winners = ["".join(seen.names[d == d.min()]) for d in seen.distances.values()]
    assert winners == ["E", "C", "CD"] and seen.distances["p = 2"][2] == 32
    cost = np.linspace(20, 100, 8001)
    distance = np.hypot((cost - 20) / 80, (100 - cost**2 / 100) / 96)
    assert seen.nearest.F[0, 0] == approx(cost[distance.argmin()], abs=0.1)
