"""What the prose of lesson 18 claims."""

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("18_choosing_a_design")


def test_each_variable_controls_one_objective(seen):
    assert seen.total[0][0] > 0.7 and seen.total[1][1] > 0.7
    _, amplitude, transmitted = seen.three.corr("spearman").iloc[0]
    assert amplitude < -0.5 and transmitted == pytest.approx(1)


def test_the_front_lies_along_two_edges(seen):
    mass, stiffness = seen.result.X.T
    assert np.mean((mass > 4.5) | (stiffness > 45)) > 0.9
    last = ml.decision.clusters(seen.result, 3)[-1]
    assert np.ptp(mass[last]) < 0.5 and np.ptp(seen.result.F[last, 0]) > 5
    assert "from 22.356 to 21.316" in seen.printed


def test_the_region_the_knee_and_its_rates(seen):
    assert "C D E" in seen.printed and ml.decision.knee(seen.mounts) == 2
    rates = ml.decision.trade_offs(seen.mounts, "C").rates
    assert [rates[0, 1], rates[1, 0]] == pytest.approx([0.28, 29], rel=0.02)


def test_aspiration_levels(seen):
    def nearest(levels):
        return seen.result.F[ml.decision.nearest_design(seen.result, levels)]

    assert ml.decision.nearest_design(seen.mounts, [4, 0.25]) == 3
    assert nearest([2, 0.25])[1] > nearest([8, 0.25])[1]
    assert (nearest([15, 0.8]) < [15, 0.8]).all()
    along_the_line = [4, 0.25] + 0.2 * np.ptp(seen.result.F, axis=0)
    assert (nearest(along_the_line) == nearest([4, 0.25])).all()


def test_shares(seen):
    assert seen.s[seen.winner == "C"][[0, -1]] == pytest.approx([0.396, 0.835], abs=0.002)
    assert set(seen.winner) == set("ABCEFG")
    assert "C over E: s > 0.40" in seen.printed and "F over D: s < 0.33" in seen.printed
    assert (seen.mounts @ seen.learned.weights).idxmin() == "C"


def test_the_final_solve(seen):
    [f], weights = seen.final.F, seen.learned.weights
    assert seen.final.X[0] == pytest.approx([4.03, 50], abs=0.01)
    assert f @ weights <= min(seen.grid @ weights) + 1e-6 < min(seen.mounts @ weights)
    assert seen.mounts.iloc[2, 0] < f[0] < seen.mounts.iloc[3, 0] and f[1] < 0.5


def test_the_flat_step(seen):
    frequency, amplitude = seen.edge.T
    assert amplitude[(frequency > 7.925) & (frequency < 8)] == pytest.approx(seen.least)
    assert seen.printed.count("0.2709 m (grid: 0.2709 m)") == 2
    assert seen.f[0] == pytest.approx(7.92, abs=0.005)
