"""What the prose of lesson 06 claims."""

import numpy as np
import pytest
from pytest import approx
from support.lessons import lesson


@pytest.fixture(scope="module")
def seen():
    return lesson("06_boundary_intersection")


def test_bounds_leave_a_gap_and_rays_crowd_the_middle(seen):
    assert seen.by_bound.F[:2, 1].round().tolist() == [90, 39]
    assert seen.gaps(seen.by_ray.F).argmin() in (2, 3)


def test_the_subproblem_by_hand(seen):
    assert seen.base.tolist() == [5, 50] and seen.n.tolist() == [-8, -80]
    assert [*seen.middle["f"], seen.middle["t"]] == approx([3, 30, 0.25], abs=1e-3)


def test_the_quasi_normal_is_the_most_even(seen):
    spread = {name: np.ptp(seen.gaps(result.F)) for name, result in seen.sweeps.items()}
    assert sorted(spread, key=spread.get)[:2] == ["NBI, quasi-normal", "scaled weighted sum"]
    assert seen.gaps(seen.normals["exact normal"].F).argmax() == 19  # at the thick end


def test_only_nbi_returns_dominated_points(seen):
    assert "NBI: 6 dominated\nnormal constraint: 0 dominated" in seen.printed


def test_a_line_through_the_gap(seen):
    assert 4.6 in seen.nbi.X.round(1) and "6 solved and 1 infeasible" in seen.printed
    assert seen.slanted.population.X[2, 0] == approx(3.5, abs=1e-3)


def test_the_smart_filter_keeps_seven_and_no_anchor(seen):
    x = seen.smart.X[:, 0]
    assert len(x) == 7 and x.min() > 1.1 and x.max().round(1) == 6.9
    assert round(90 / x.max() - 90 / 9) == 3
