"""What the prose of lesson 12 claims."""

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml
from moolab.indicators import hv_contributions, hypervolume


@pytest.fixture(scope="module")
def seen():
    return lesson("12_hypervolume_and_sms_emoa")


def test_the_five_motors(seen):
    assert hypervolume(seen.F, [12, 12]) == 91 and hypervolume(seen.G, [12, 12, 12]) == 748
    assert hv_contributions(seen.F, [12, 12]).tolist() == [3, 9, 1, 9, 3]
    assert ml.crowding_distance(seen.F)[1:4].tolist() == [1, 1, 1]
    assert hv_contributions(seen.G, [12, 12, 12]).argmax() == seen.G[:, 2].argmin() == 2


def test_the_reference_point_decides_only_about_the_ends(seen):
    assert hv_contributions(seen.F, [12, 9.5]).tolist() == [0.5, 9, 1, 9, 3]
    assert hv_contributions(seen.F, [9, 9]).tolist() == [0, 9, 1, 9, 0]
    assert "have  17, C has  25" in seen.printed and "have 297, C has 225" in seen.printed


def test_the_three_turns_and_the_twins(seen):
    for name, area in [("X", 91), ("C", 96), ("Z", 96)]:
        assert f"{name} leaves: hypervolume {area}" in seen.printed
    assert hv_contributions(seen.pool, [12, 12]).min() == 0.5
    assert set(hv_contributions(seen.twins, [12, 12]).argsort()[:2]) == {1, 5}
    assert seen.both / seen.each == pytest.approx([30, 30], rel=0.1)


def test_only_nsga2_loses_hypervolume(seen):
    sms, nsga2 = seen.volumes.values()
    assert np.diff(sms).min() > -1e-9 and np.sum(np.diff(nsga2) < 0) > 10 and sms[-1] > nsga2[-1]
    assert len({run.evaluations for run in seen.runs.values()}) == 1


def test_the_designs_gather_at_the_knee_and_below_the_reference_point(seen):
    F = np.unique(seen.runs["SMS-EMOA"].F, axis=0)
    assert 2 <= np.linalg.norm(np.diff(F, axis=0), axis=1).argmin() <= 4
    assert len(seen.cheap.F) == 8 and seen.cheap.F[:, 0].max() < 4


def test_the_estimate_is_near_but_too_rough_to_select_by(seen):
    assert abs(seen.value - seen.exact) < 4 * seen.error and seen.error > seen.least
