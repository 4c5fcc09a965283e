"""Distances, epsilon, R2, better-than, evenness and the shared scale against their definitions."""

import math
import statistics

import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.points import INF, tables

import moolab as ml
from moolab import indicators as ind
from moolab.trace.words import number

AGAINST_A_FRONT = [
    ind.gd,
    ind.gamma,
    ind.igd,
    ind.igd_plus,
    ind.hausdorff,
    ind.averaged_hausdorff,
    ind.epsilon,
    ind.delta,
]
LINE = np.linspace([0, 1], [1, 0], 101)


@st.composite
def pairs(draw):
    m = draw(st.integers(1, 4))
    table = tables(values=(1, 2, 3, 4, 7.5), rows=(1, 7), columns=(m, m))
    return draw(table), draw(table), draw(st.lists(st.booleans(), min_size=m, max_size=m))


def nearest(points, among, distance=math.dist):
    return np.array([min(distance(a, b) for b in among) for a in points])


def covers(A, B):
    return all(any((a <= b).all() for a in A) for b in B)


@given(pairs())
def test_indicators_equal_their_definitions(pair):
    A, B, maximize = pair
    sign = np.where(maximize, -1, 1)
    there, back = nearest(A, B), nearest(B, A)
    plus = nearest(B, A, lambda b, a: math.hypot(*np.maximum(sign * (a - b), 0)))
    cubic = max(np.mean(there**3), np.mean(back**3)) ** (1 / 3)
    factor = nearest(B, A, lambda b, a: np.where(maximize, b / a, a / b).max())
    for function, more, expected in [
        (ind.gd, [], there.mean()),
        (ind.gamma, [], there.mean()),
        (ind.igd, [], back.mean()),
        (ind.igd_plus, [], plus.mean()),
        (ind.hausdorff, [], max(*there, *back)),
        (ind.averaged_hausdorff, [], max(there.mean(), back.mean())),
        (ind.averaged_hausdorff, [3], cubic),
        (ind.epsilon, [], nearest(B, A, lambda b, a: max(sign * (a - b))).max()),
        (ind.epsilon, [True], factor.max()),
    ]:
        steps = ml.explain(function, A, B, *more, maximize=maximize)
        assert steps.value == pytest.approx(expected)
        if more != [3]:  # the tables are worked out apart from moocore, and reach the same value
            assert any(number(expected) in s.sentence.rstrip(".").split() for s in steps)
    a, b = sign * A, sign * B
    assert ind.better(A, B, maximize=maximize) == (covers(a, b) and not covers(b, a))
    assert ind.better(a, b) == (ind.epsilon(a, b) <= 0 < ind.epsilon(b, a))


@given(pairs())
def test_compliant_indicators_never_prefer_a_worse_set(pair):
    B, more, _ = pair
    A, m = np.vstack([B, more]), B.shape[1]
    A, front = A[ml.nondominated(A)], np.eye(m) / 2 + 0.5
    for score in (ind.igd_plus, ind.epsilon, lambda F, _: ind.r2(F, np.zeros(m), 10)):
        assert score(A, front) <= score(B, front)
    assert (ind.hypervolume(A, [8] * m) > ind.hypervolume(B, [8] * m)) == ind.better(A, B)


def test_distances_can_prefer_a_worse_set():
    """Example 4 of Ishibuchi and others, with the values in moocore's manual."""
    front = [[10, 0], [6, 1], [2, 2], [1, 6], [0, 10]]
    A, B = [[4, 2], [3, 3], [2, 4]], [[8, 2], [4, 4], [2, 8]]
    assert ind.better(A, B)
    assert [ind.igd(A, front), ind.igd(B, front)] == pytest.approx([3.70709203, 2.59148347])
    assert ind.hausdorff(A, front) > ind.hausdorff(B, front)
    assert ind.igd_plus(A, front) < ind.igd_plus(B, front)


def test_gd_is_the_plain_mean_and_a_large_power_does_not_overflow():
    assert ind.gd([[0, 3], [4, 0]], [[0, 0]]) == 3.5
    assert ind.averaged_hausdorff([[0, 3e9], [4e9, 0]], [[0, 0]], 1000) == pytest.approx(4e9, 1e-3)


def test_r2_approaches_the_exact_integral():
    F = np.random.default_rng(0).dirichlet([1, 1], 9) + 1
    exact = moocore.r2_exact(F, ref=[0.5, 1])
    assert ind.r2(F, [0.5, 1], 2000) == pytest.approx(exact, rel=1e-3)
    assert ind.r2(F * [-1, 1], [-0.5, 1], maximize=[True, False]) == ind.r2(F, [0.5, 1])
    steps = ml.explain(ind.r2, [[1, 3], [3, 1]], [0, 0], [[1, 0], [0.1, 0.9]], labels="AB")
    assert list(steps.tables["R2"]["best design"]) == ["A", "B"]
    assert steps.value == pytest.approx(0.95)


@given(tables(rows=(2, 8)))
def test_spacing_equals_its_definition(F):
    gaps = [np.abs(np.delete(F, i, 0) - F[i]).sum(axis=1).min() for i in range(len(F))]
    steps = ml.explain(ind.spacing, F)
    assert steps.value == pytest.approx(statistics.stdev(gaps), abs=1e-12)
    assert list(steps.tables["Spacing"]["distance"]) == gaps


@pytest.mark.parametrize(
    ("rows", "expected"),
    [([0, 50, 100], 0), ([100, 0, 25], 0.5), ([20, 50, 80], 0.4), ([10, 20, 70], 0.8), ([30], 1)],
)
def test_delta_by_hand(rows, expected):
    assert ind.delta(LINE[rows], LINE) == pytest.approx(expected)
    assert ind.delta(-LINE[rows], -LINE[::-1], maximize=True) == pytest.approx(expected)


def test_delta_forgives_the_gaps_of_a_front_but_not_a_missed_piece():
    front = np.vstack([LINE[:1], LINE[10:31], LINE[40:]])  # a lone point, then lengths 1 to 3
    even = LINE[[10, 20, 30, 40, 70, 100]]
    assert ind.delta(even, front) == pytest.approx(0)
    steps = ml.explain(ind.delta, even[3:], front)
    assert steps.value == pytest.approx(0.25)
    assert list(steps.tables["Delta"]["designs"]) == [0, 0, 3]
    assert ind.delta(even, front, pieces=False) == pytest.approx((10 + 3 * 8 + 2 * 12) / 100)


@pytest.mark.parametrize(("name", "pieces"), [("sch", 1), ("zdt1", 1), ("zdt3", 5), ("zdt6", 1)])
def test_delta_finds_the_pieces_of_known_fronts(name, pieces):
    front = ml.get_problem(name).pareto_front(500)
    assert len(ml.explain(ind.delta, front[::5], front).tables["Delta"]) == pieces


@pytest.mark.parametrize("function", AGAINST_A_FRONT)
def test_empty_and_bad_sets(function):
    assert function([], LINE) == function(np.empty((0, 2)), LINE, maximize=[True, False]) == INF
    assert ml.explain(function, [], LINE).value == INF
    for F, front, message in [
        (LINE, [], "(front|B) has no rows"),
        ([[1, 1], [np.nan, 1]], LINE, "(F|A) has NaN in row 1"),
        (LINE, [[1, 1], [1, -INF]], "(front|B) is infinite in row 1"),
        ([[1, 1, 1]], LINE, "has 2 objectives, but (F|A) has 3"),
    ]:
        with pytest.raises(ValueError, match=message):
            function(F, front)


def test_other_empty_sets():
    assert ind.r2([], [0, 0]) == ind.spacing([]) == ind.spacing([[1, 2]]) == INF
    assert (ind.better(LINE, []), ind.better([], LINE), ind.better([], [])) == (True, False, False)
    assert ind.delta([[1, 1]], [[1, 1]]) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ind.epsilon([[1, 1]], LINE, True), "positive values, but B has 0 in row 0"),
        (lambda: ind.averaged_hausdorff(LINE, LINE, 0), "p must be at least 1"),
        (lambda: ind.delta(np.eye(3), np.eye(3)), "two objectives, not 3"),
        (lambda: ind.r2(LINE, [0]), "ideal has 1"),
        (lambda: ind.r2(LINE, [0, 0], [[1, 0], [1, -1]]), "row 1"),
        (lambda: ind.r2(LINE, [0, 0], [[1, 0, 0]]), "rows of 2 values"),
        (lambda: ind.shared_scale([[], []]), "sets has no rows"),
        (lambda: ind.shared_scale([LINE]).normalize([[1]]), "F has 1"),
    ],
)
def test_bad_settings_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_trace_speaks_in_the_users_names_and_signs():
    F = pd.DataFrame({"yield": [3, 5], "cost": [1, 4]}, index=["lean", "rich"])
    [table] = ml.explain(ind.igd, F, [[6, 4]], maximize=[True, False]).tables.values()
    assert table.loc["(6, 4)"].tolist() == ["rich", 1]
    assert ml.explain(ind.better, F, F[:1], maximize=[True, False]).sentence.endswith(
        "first set is better."
    )


@given(pairs())
def test_on_the_shared_scale_every_set_has_a_volume(pair):
    A, B, maximize = pair
    scale = ind.shared_scale({"a": A, "b": B, "none": []}, maximize=maximize)
    np.testing.assert_allclose(scale.normalize([scale.ref]), 1.1)
    for F in (A, B):
        own = ind.hypervolume(F, scale.ref, maximize=maximize) / abs(scale.span.prod())
        assert 0 < own == pytest.approx(ind.hypervolume(scale.normalize(F), [1.1] * len(maximize)))


def test_a_front_alone_decides_the_scale():
    scale = ind.shared_scale([[[0, 99]]], [[10, 4], [30, 8], [5, 9]], [True, False])
    assert str(scale) == "ideal (30, 4), nadir (10, 8), reference (8, 8.4)"
    assert scale.normalize([[30, 8], [15, 4]]).tolist() == [[0, 1], [0.75, 0]]
