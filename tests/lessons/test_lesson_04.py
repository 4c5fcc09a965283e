"""What the prose of lesson 04 claims."""

import numpy as np
import pytest
from pytest import approx
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("04_weighted_sum")


def test_offer_c_never_wins(seen):
    assert seen.winners == "A, B, D, E" and ml.nondominated(seen.offers).all()
    assert ml.supported(seen.offers).tolist() == [True, True, False, True, True]
    assert seen.offers[[1, 3]].mean(axis=0) == approx([18, 1.2])


def test_the_formulas_are_those_of_the_truss(seen):
    A, h, Q = 5e-4, 2, 100e3
    L = np.hypot(1, h)
    f = [2 * 7850 * A * L, 1000 * Q * L**3 / (2 * 200e9 * A * h**2)]
    assert seen.truss.evaluate([[5, h]])[0] == approx(f)
    assert seen.raw.X[0] == approx([Q * np.sqrt(2) / (2 * 250e6) * 1e4, 1], rel=1e-3)


def test_the_mass_decides_in_its_own_units(seen):
    mass = seen.sweeps["own units"].population.F[:, 0]
    assert mass[6:] == approx(mass.min(), abs=1e-3) and mass[5] > mass.min() + 0.1
    assert seen.raw.status.count("repeated") == 7
    assert not np.any((seen.raw.F[:, 0] > 12) & (seen.raw.F[:, 0] < 54))
    assert np.ptp(seen.raw.F, axis=0).round().tolist() == [48, 2]
    assert all(f"{name} wins" in seen.printed for name in "ABE")


def test_scaling_and_refining_close_the_gaps(seen):
    raw, scaled, refined = (seen.gaps(r.F).max() for r in (seen.raw, seen.scaled, seen.refined))
    assert raw > scaled > refined and len(seen.refined.status) == 11
    assert "gives 18.6 kg" in seen.printed


def test_a_concave_front_gives_only_its_ends(seen):
    assert np.allclose(seen.ends.F, [[0, 1], [1, 0]], atol=1e-3)


def test_a_zero_weight_or_an_easy_target_admits_a_dominated_design(seen):
    assert "goes to A and F" in seen.printed
    assert (seen.mass, seen.deflection, seen.stiffest) == approx((20, 1, 0.8), abs=0.03)
