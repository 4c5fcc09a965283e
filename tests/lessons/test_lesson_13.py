"""What the prose of lesson 13 claims."""

import numpy as np
import pytest
from scipy.integrate import quad
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("13_decomposition")


def test_the_child_wins_two_of_three_contests(seen):
    assert seen.held[1] == 2.5 and seen.asked.tolist() == [1, 2, 3]
    assert (seen.offer < seen.held[1:4]).tolist() == [True, True, False]
    assert not ml.dominates(seen.child, seen.F[1])


def test_the_sag_is_that_of_beam_theory(seen):
    h = np.array([0.12, 0.1, 0.09, 0.07])

    def bending(x):  # moment × the moment of a unit load / EI, at x from the wall
        return 2000 * (2 - x) ** 2 / (200e9 * 0.03 * h[int(x / 0.5)] ** 3 / 12)

    sag = quad(bending, 0, 2, points=[0.5, 1, 1.5])[0]
    assert seen.mass_and_sag(1000 * h)[1] == pytest.approx(1000 * sag)


def test_neighbours_have_similar_arms_and_share_them(seen):
    apart = np.linalg.norm(seen.X[:, None] - seen.X, axis=2)
    assert apart.diagonal(1).mean() < 0.5 * apart.diagonal(5).mean()
    assert np.mean(seen.X[:, 0] > seen.X[:, -1] + 10) > 0.5 and seen.own < seen.total / 2
    assert seen.catalogue[10, 0] < seen.catalogue[5, 0] < seen.catalogue[0, 0]


def test_a_large_neighbourhood_loses_variety(seen):
    assert seen.everyone < 15 and seen.everyone < seen.few and seen.limited > 28


def test_the_distances_written_in_the_figure_of_pbi(seen):
    lengths = np.linalg.norm([seen.foot, seen.f - seen.foot], axis=1)
    assert lengths.round(2).tolist() == [4.24, 1.41]


def test_only_the_weighted_sum_misses_the_concave_front(seen):
    assert seen.inner["weighted_sum"] == 0 and min(seen.inner["pbi"], seen.inner["chebyshev"]) >= 15


def test_gaps_waste_places(seen):
    star = seen.broken["pbi"].population.F[6]
    assert any(ml.dominates(f, star) for f in seen.broken["pbi"].F if f[0] < 0.25)
    assert seen.behind["pbi"] > 0 == seen.behind["chebyshev"] and seen.copies["chebyshev"] >= 2
