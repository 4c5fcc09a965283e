"""What the prose of lesson 08 claims."""

import numpy as np
import pytest
from pytest import approx
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("08_optimality_and_continuation")


def test_a_short_step_improves_both_faults_and_a_long_one_does_not(seen):
    assert seen.d == approx([-0.8, 0.4])
    here, near, far = (seen.faults(seen.setting + t * seen.d) for t in (0, 0.25, 0.5))
    assert ml.dominates(near, here) and far[1] > here[1]


@pytest.mark.parametrize(
    ("x", "lam", "stationary"),
    [((1.5, 0.5), 0.5, True), ((1, 0.2), 0.75, True), ((0, 0), 1, True), ((3, 3), 0, False)],
)
def test_the_answers_to_the_predictions(seen, x, lam, stationary):
    found = ml.kkt(seen.machine, x)
    assert found.objectives[0] == approx(lam, abs=1e-4) and found.satisfied == stationary


def test_the_constraint_cancels_the_gradients(seen):
    found = ml.kkt(seen.cool, [1, 0.5])
    assert found.satisfied and found.inequalities == approx([2])
    assert found.objectives @ found.gradients == approx([-2, 0], abs=1e-6)


def test_only_fritz_john_holds_at_the_tip(seen):
    found = ml.fritz_john(seen.needle, [0, 0])
    assert found.satisfied and found.objectives == approx([0, 0], abs=1e-6)
    assert ml.kkt(seen.needle, [0, 0]).residual == approx(1)


def test_stationary_designs_may_be_dominated_unless_the_problem_is_convex(seen):
    assert seen.printed.count("stationary: True\ndominated:  True") == 2
    assert seen.machine.evaluate(seen.designs).sum(axis=1).min() >= sum(seen.faults([1.5, 0.5]))


def test_the_corrector_returns_to_the_curve_that_is_drawn(seen):
    assert seen.corrected == approx([1, 0.2])
    before, after = seen.first.data["residuals"].T
    assert before == approx([0.5, 0.5], abs=0.1) and (after < 1e-3).all()
    for lam, x in zip(seen.share, seen.curve.T, strict=True):
        assert [lam, 1 - lam] @ seen.gradients(x) == approx([0, 0], abs=1e-9)
    assert all(np.linalg.norm(seen.curve.T - x, axis=1).min() < 0.02 for x in seen.walk.X)


def test_continuation_stays_on_the_middle_piece(seen):
    assert seen.piece.F[:, 0].min() > 0.25 and seen.piece.F[:, 0].max() < 0.8


def test_the_ascent(seen):
    assert seen.F.tolist() == [[3, 13], [4, 4], [13, 3]]
    assert "13.0]: -5.00" in seen.printed and "13.0]: -1.00" in seen.printed
    assert (ml.ranks(seen.machine.evaluate(seen.start)) > 1).sum() == 2
    assert len(seen.climb.F) == 5 and seen.volumes[-1] > seen.volumes[0] and seen.worst < 0.05
