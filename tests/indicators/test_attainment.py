"""Attainment functions and surfaces against a count on a grid."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.points import INF, tables

import moolab as ml
from moolab.indicators import attainment, attainment_difference, attainment_surface


def runs(m):
    return st.lists(tables((0, 1, 2, 3), rows=(0, 6), columns=(m, m)), min_size=1, max_size=5)


def grid(m):
    return np.array(list(itertools.product(range(4), repeat=m)), dtype=float)


def counts(sets, goals):
    return np.array([sum((goal >= F).all(axis=1).any() for F in sets) for goal in goals])


@given(st.integers(1, 3).flatmap(runs))
def test_function_and_surfaces_equal_a_count(sets):
    goals = grid(sets[0].shape[1])
    reached, flipped = counts(sets, goals), [-F for F in sets]
    np.testing.assert_allclose(attainment(sets, goals), reached / len(sets))
    np.testing.assert_allclose(attainment(flipped, -goals, maximize=True), reached / len(sets))
    for k in range(1, len(sets) + 1):
        region = goals[reached >= k]
        corners = region[ml.nondominated(region)]
        np.testing.assert_array_equal(attainment_surface(sets, k / len(sets)), corners)
        mirrored = attainment_surface(flipped, (k - 0.9) / len(sets), maximize=True)
        np.testing.assert_array_equal(mirrored, -corners)


@given(runs(2), runs(2))
def test_difference_is_in_shares_and_favours_the_first(A, B):
    expected = counts(A, grid(2)) / len(A) - counts(B, grid(2)) / len(B)
    np.testing.assert_allclose(attainment_difference(A, B, grid(2)), expected)


@pytest.mark.parametrize("n", [7, 25, 49])
def test_rounding_never_moves_a_level(n):
    sets = [[[k, k]] for k in range(1, n + 1)]
    assert [attainment_surface(sets, k / n)[0, 0] for k in range(1, n + 1)] == list(range(1, n + 1))


def test_the_trace_lists_the_runs_in_any_number_of_objectives():
    steps = ml.explain(attainment, [np.eye(5), [], np.zeros((1, 5))], [[1, 1, 0, 0, 0]])
    assert steps.tables["Attainment"].iloc[0].tolist() == ["0 and 2", 2 / 3]


@pytest.mark.parametrize(
    ("sets", "level", "message"),
    [
        ([], 0.5, "sets is empty"),
        (np.eye(2), 0.5, "list of tables"),
        ([[1, 2], [2, 1]], 0.5, r"sets\[0\] must be a table"),
        ([np.eye(2), np.eye(3)], 0.5, r"sets\[1\] has 3 objectives"),
        ({"b": [[1, 1, INF]]}, 0.5, r"sets\['b'\] is infinite in row 0"),
        ([[[1, np.nan]]], 0.5, "NaN in row 0"),
        ([np.eye(4)], 0.5, "at most three objectives"),
        ([np.eye(2)], 0, "level must be a share"),
        ([np.eye(2)], 50, "level must be a share"),
    ],
)
def test_bad_input_is_named(sets, level, message):
    with pytest.raises((TypeError, ValueError), match=message):
        attainment_surface(sets, level)
