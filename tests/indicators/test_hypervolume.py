"""Every way to a hypervolume agrees with inclusion and exclusion, and with moocore."""

import itertools

import moocore
import numpy as np
import pytest
from hypothesis import given
from support.points import INF, tables

import moolab as ml
from moolab.indicators import (
    hv_contributions,
    hypervolume,
    hypervolume_estimate,
    hypervolume_slices,
    hypervolume_sweep,
)

pytestmark = pytest.mark.filterwarnings("ignore:No point is better than ref")
EXACT = [hypervolume, hypervolume_slices]
ALL = [*EXACT, hypervolume_sweep, hv_contributions, hypervolume_estimate]


def brute(F, ref):
    subsets = (s for k in range(len(F)) for s in itertools.combinations(F, k + 1))
    return sum((-1) ** (len(s) + 1) * np.maximum(ref - np.max(s, 0), 0).prod() for s in subsets)


@given(tables(rows=(0, 6), columns=(1, 5)))
def test_volumes_equal_inclusion_and_exclusion(F):
    ref = np.full(F.shape[1], 4.0)
    for volume in EXACT + [hypervolume_sweep] * (len(ref) == 2):
        assert volume(F, ref) == brute(F, ref)
        assert volume(-F, -ref, maximize=True) == brute(F, ref)
        steps = ml.explain(volume, F, ref)
        assert f"The hypervolume is {steps.value:g}." in str(steps).replace("\n", " ")


@given(tables(values=(0, 1, 2, 3, 4, INF), rows=(0, 12), columns=(1, 5)))
def test_a_contribution_is_what_is_lost_without_the_row(F):
    ref = np.full(F.shape[1], 4.0)
    without = [hypervolume_slices(np.delete(F, i, axis=0), ref) for i in range(len(F))]
    lost = hypervolume_slices(F, ref) - np.array(without)
    assert ml.explain(hv_contributions, F, ref).sentence.startswith("The hypervolume is")
    np.testing.assert_allclose(hv_contributions(F, ref), lost, atol=1e-12)


@pytest.mark.parametrize("m", [2, 3, 4])
def test_contributions_on_one_front_with_ties_and_copies(m):
    rng, ref = np.random.default_rng(m), np.full(m, 7.0)
    for _ in range(40):
        F = rng.multinomial(6, np.ones(m) / m, size=rng.integers(2, 14)).astype(float)
        lost = [hypervolume(F, ref) - hypervolume(np.delete(F, i, 0), ref) for i in range(len(F))]
        np.testing.assert_allclose(hv_contributions(F, ref), lost, atol=1e-9)


@pytest.mark.parametrize("m", [2, 3, 4, 5])
def test_slices_and_the_estimate_agree_with_moocore(m):
    F = np.random.default_rng(m).dirichlet(np.ones(m), 15)
    exact = moocore.hypervolume(F, ref=np.ones(m))
    assert hypervolume_slices(F, np.ones(m)) == pytest.approx(exact)
    value, error = hypervolume_estimate(F, np.ones(m), 20_000)
    assert abs(value - exact) < 4 * error < 0.05 * exact


@pytest.mark.parametrize("volume", EXACT)
@pytest.mark.parametrize(
    ("F", "ref", "maximize", "expected"),
    [
        ([[1, 3], [3, 1], [5, 0]], [4, 4], False, 5),
        ([[-1, -2, -3], [-3, -2, -1]], [0, 0, 0], False, 10),
        ([[3, 2], [1, 1]], [0, 4], [True, False], 7),
        ([[1, 2], [2, 1]] * 500, [3, 3], False, 3),
        ([[1, 1, 1], [0, 0, INF]], [2, 2, 2], False, 1),
        ([], [1, 1], [True, False], 0),
        ([[2], [1]], [4], False, 3),
    ],
)
def test_cases_that_broke_other_libraries(volume, F, ref, maximize, expected):
    assert volume(F, ref, maximize=maximize) == expected


@pytest.mark.parametrize("function", ALL)
@pytest.mark.parametrize(
    ("F", "ref", "message"),
    [
        ([[1, 1], [1, np.nan]], [2, 2], "NaN in row 1"),
        ([[1, 1], [1, -INF]], [2, 2], "infinitely good in row 1"),
        ([[1, 1]], [2, INF], "ref must be finite"),
        ([[1, 1]], [2], "ref must have 2 values"),
        ([], [], "ref is empty"),
    ],
)
def test_bad_input_is_named(function, F, ref, message):
    with pytest.raises(ValueError, match=message):
        function(F, ref)


@pytest.mark.parametrize(
    ("name", "whole"), [("zdt1", 0.87667), ("zdt3", 1.33176), ("zdt6", 0.50788)]
)
def test_true_fronts_have_the_known_volumes(name, whole):
    front = ml.get_problem(name).pareto_front(20_000)
    assert hypervolume(front, [1.1, 1.1]) == pytest.approx(whole, abs=1e-4)
