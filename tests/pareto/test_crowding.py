import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from support.points import INF, tables

import moolab as ml
from moolab.algorithms.pareto.crowding import thin


@pytest.mark.parametrize(
    ("F", "due"),
    [
        ([[3, 10], [0, 40], [4, 0], [1, 20]], [1.25, INF, INF, 1.5]),
        ([[0, 4, 7], [1, 2, 7], [3, 1, 7], [4, 0, 7]], [INF, 1.5, 1.25, INF]),
        ([[7, 1, 2], [7, 0, 4], [7, 4, 0], [7, 3, 1]], [1.5, INF, INF, 1.25]),
        ([[0, INF], [1, 2], [2, 1], [3, 0]], [INF, 2 / 3 + 1 / 2, 2 / 3 + 1, INF]),
        ([[1, 2]], [INF]),
        ([[1, 2], [2, 1]], [INF, INF]),
        ([[1, 1]] * 3, [INF, 0, INF]),
        ([[0], [4], [1]], [INF, INF, 1]),
    ],
)
def test_known_distances(F, due):
    np.testing.assert_allclose(ml.crowding_distance(F), due)


def test_the_unnormalized_convention():
    F = [[3, 10], [0, 40], [4, 0], [1, 20]]
    assert ml.crowding_distance(F, normalize=False).tolist() == [23, INF, INF, 33]


def test_the_users_own_ranges():
    steps = ml.explain(ml.crowding_distance, [[3, 10], [0, 40], [4, 0], [1, 20]], ranges=[10, 100])
    assert steps.value.tolist() == [0.5, INF, INF, 0.6] and "(4 - 1)/10 + (20 - 0)/100" in str(
        steps
    )
    with pytest.raises(ValueError, match="ranges must be positive"):
        ml.crowding_distance([[1, 2]], ranges=[1, 0])


def test_an_extreme_point_given_twice_keeps_an_infinite_copy():
    distance = ml.crowding_distance([[0, 3], [1, 2], [0, 3], [3, 0], [3, 0]])
    assert INF in distance[[0, 2]] and INF in distance[[3, 4]]


@pytest.mark.parametrize("m", [2, 3, 6])
def test_it_is_m_times_pymoos_mean(m):
    F = np.random.default_rng(m).random((40, m)) * 10.0 ** np.arange(m)
    np.testing.assert_allclose(ml.crowding_distance(F), m * calc_crowding_distance(F))


@given(tables(values=(-INF, -1.7e308, 0, 1, 2, 1.7e308, INF)))
def test_it_is_never_nan_and_always_explains_itself(F):
    steps = ml.explain(ml.crowding_distance, F)
    assert (steps.value >= 0).all() and "nan" not in str(steps)


@given(tables(values=(0, 1, 2, 3, 5, 8, 13, 16)), st.integers(0, 20), st.booleans())
def test_thinning_equals_recomputing_everything_after_each_removal(F, n, normalize):
    left = list(range(len(F)))
    while len(left) > n:
        distance = ml.crowding_distance(F[left], normalize=normalize)
        del left[np.flatnonzero(distance == distance.min())[-1]]
    assert thin(F, n, normalize).tolist() == left
