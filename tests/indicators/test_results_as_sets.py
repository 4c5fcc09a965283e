"""A result stands for its objectives, and brings its signs."""

import numpy as np
import pytest

import moolab as ml
from moolab import indicators as ind

pytestmark = pytest.mark.filterwarnings("error")


def run(maximize, seed, **more):
    sign = np.where(maximize, -1, 1)
    problem = ml.Problem(
        lambda x: 5 + sign * [x[0], 1 - x[0] + x[1]], [(0, 1)] * 2, maximize=maximize, **more
    )
    return ml.minimize(problem, ml.NSGA2(8), generations=1, seed=seed)


MIXED, REF = [True, False], [3, 8]
A, B = run(MIXED, 1), run(MIXED, 2)
PAIRS = "averaged_hausdorff better delta epsilon gamma gd hausdorff igd igd_plus"
VOLUMES = "hv_contributions hypervolume hypervolume_estimate hypervolume_slices hypervolume_sweep"
CALLS = [(name, lambda a, b: (a, b)) for name in PAIRS.split()]
CALLS += [(name, lambda a, b: (a, REF)) for name in VOLUMES.split()]
CALLS += [
    ("archive_metrics", lambda a, b: (a, b, REF)),
    ("attainment", lambda a, b: ([a], b)),
    ("attainment_difference", lambda a, b: ([a], {"run": b}, A.F)),
    ("attainment_surface", lambda a, b: ([a, b],)),
    ("epsilon", lambda a, b: (a, b, True)),
    ("r2", lambda a, b: (a, [5, 5])),
    ("shared_scale", lambda a, b: ([a], b)),
    ("spacing", lambda a, b: (a,)),
]


def test_the_table_covers_every_indicator():
    assert {name for name, _ in CALLS} == set(ind.__all__) - {"Consolidation"}


@pytest.mark.parametrize(("name", "arguments"), CALLS)
def test_one_result_gives_its_signs_to_all_the_sets(name, arguments):
    indicator = getattr(ind, name)
    due = repr(indicator(*arguments(A.F, B.F), maximize=MIXED))
    assert repr(indicator(*arguments(A, B))) == due
    assert repr(indicator(*arguments(A, B.F))) == due
    assert repr(indicator(*arguments(A, B), maximize=MIXED)) == due
    with pytest.raises(ValueError, match=r"leave maximize out.*\[True, False\]"):
        indicator(*arguments(A, B), maximize=True)


def test_the_knapsacks_hypervolume_is_the_area_under_its_staircase():
    result = ml.minimize(ml.get_problem("knapsack"), ml.NSGA2(20), generations=5, seed=1)
    f1, f2 = result.F[result.F[:, 0].argsort()].T
    assert ind.hypervolume(result, [0, 0]) == pytest.approx(np.diff(f1, prepend=0) @ f2)
    with pytest.warns(UserWarning, match="No point is better than ref.*maximize=") as caught:
        assert ind.hypervolume(result.F, [0, 0]) == 0
    assert [warning.filename for warning in caught] == [__file__]


def test_a_result_as_the_second_set_gives_its_signs_to_the_trace():
    for indicator in (ind.igd_plus, ind.better):
        due = ml.explain(indicator, A.F, B.F, maximize=MIXED)
        assert str(ml.explain(indicator, A.F, B)) == str(due)


def test_results_with_other_signs_are_refused():
    other = run([False, False], 1)
    with pytest.raises(ValueError, match=r"F has maximize=\[True, False\], but front has"):
        ind.igd(A, other)
    with pytest.raises(ValueError, match=r"sets\['a'\] has maximize.*sets\['b'\]"):
        ind.shared_scale({"a": A, "b": other})
    scale = ind.shared_scale([A, B])
    np.testing.assert_array_equal(scale.normalize(A), scale.normalize(A.F))
    with pytest.raises(ValueError, match="the scale was made with"):
        scale.normalize(other)


def test_a_result_with_no_feasible_design_is_an_empty_set():
    empty = run(MIXED, 1, inequalities=lambda x: 1)
    assert (ind.hypervolume(empty, REF), ind.igd(empty, A)) == (0, np.inf)


@pytest.mark.parametrize("name", VOLUMES.split())
def test_every_hypervolume_warns_when_no_point_beats_the_reference(name):
    with pytest.warns(UserWarning, match="are to count.$"):
        getattr(ind, name)(A, [8, 3])


def test_a_study_scores_a_far_set_as_0_without_a_warning():
    table = ml.run_study(["zdt4"], [ml.NSGA2(10)], seeds=[0], evaluations=10)
    assert table["hypervolume"].tolist() == [0]
