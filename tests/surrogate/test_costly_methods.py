from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import moolab as ml
from moolab.algorithms.surrogate.one_click import chances

pytestmark = pytest.mark.filterwarnings("error")
SQUARE = [(0, 1), (0, 1)]
METHODS = {
    "AMO": partial(ml.AMO, pop_size=30),
    "AMOP": ml.AMOP,
    "ParEGO": ml.ParEGO,
    "OneClick": ml.OneClick,
}


@pytest.fixture(params=METHODS)
def method(request):
    return METHODS[request.param]


def curve(x):
    """With x2 >= 0.2, and the second objective maximized, the front is f2 = -(1 - f1)² - 0.2."""
    return [x[0], -((1 - x[0]) ** 2) - x[1]]


def counted(calls, f=curve, **definition):
    definition = {
        "bounds": SQUARE,
        "inequalities": lambda x: 0.2 - x[1],
        "maximize": [False, True],
    } | definition
    return ml.Problem(lambda x: calls.append(tuple(x)) or f(x), **definition)


def test_the_budget_is_kept_exactly_and_buys_more_than_sampling(method):
    calls, problem = [], counted([])
    result = ml.minimize(counted(calls), method(), evaluations=27, seed=1, trace=True)
    assert result.evaluations == len(calls) == len(set(calls)) == 27
    assert set(map(tuple, result.X)) <= set(calls) and not problem.violation(result.X).any()
    np.testing.assert_array_equal(result.F, problem.evaluate(result.X))

    front = problem.evaluate(np.column_stack([np.linspace(0, 1, 200), np.full(200, 0.2)]))
    sampled = ml.minimize(problem, ml.NSGA2(27, initial="lhs"), generations=0, seed=1)
    assert ml.indicators.igd(result.F, front) < 0.7 * ml.indicators.igd(sampled.F, front)
    tables = result.trace[10].tables
    assert tables["Model quality"].loc["g1", "coefficient of prognosis"] > 0.99
    assert "first sample" not in tables["Real evaluations"]["why"].item() and result.trace.to_text()


def test_a_crashed_run_resumes_from_its_checkpoint_without_repeating_an_evaluation(
    method, tmp_path
):
    def fragile(x):
        if len(calls) == 13:
            raise ConnectionError(ml.load(tmp_path / "run").evaluations)
        return curve(x)

    calls, later = [], []
    with pytest.raises(ConnectionError, match="12"):
        ml.minimize(
            counted(calls, fragile), method(), seed=1, checkpoint=tmp_path / "run", trace=True
        )
    resumed = ml.minimize(counted(later), method(), evaluations=16, resume=tmp_path / "run")
    whole = ml.minimize(counted([]), method(), evaluations=16, seed=1)
    assert calls[:12] + later == list(map(tuple, whole.population.X))
    np.testing.assert_array_equal(resumed.F, whole.F)


def test_earlier_samples_cost_nothing(method):
    calls, X = [], ml.sample(counted([]), 12, "lhs", seed=0)
    F = counted([]).evaluate(X)
    F[3] = np.nan
    first = ml.minimize(
        counted(calls),
        method(earlier=(np.vstack([X, X[:2]]), np.vstack([F, F[:2]]))),
        evaluations=2,
        seed=1,
    )
    assert len(calls) == 2 and len(first.population) == 16 and "NaN" not in first.message
    second = ml.minimize(counted(calls), method(earlier=first), evaluations=1, seed=1, trace=True)
    np.testing.assert_array_equal(second.population.F[:16], first.population.F)
    assert len(set(calls)) == 3 and "Model quality" in second.trace[0].tables


@pytest.mark.parametrize(
    ("f", "definition"),
    [
        (lambda x: curve(x) if x[0] > 0.4 else [np.nan] * 2, {}),
        (lambda x: [np.nan] * 2, {}),
        (lambda x: [1.0, 2.0], {}),
        (curve, {"inequalities": lambda x: 2 - x[1]}),
        (curve, {"bounds": [(2, 2), (0, 9)], "integer": [False, True]}),
    ],
    ids=["failures", "all failing", "constant", "infeasible", "fixed and integer"],
)
def test_awkward_problems_neither_crash_nor_warn(method, f, definition):
    calls = []
    result = ml.minimize(
        counted(calls, f, **definition), method(samples=6), evaluations=9, seed=1, trace=True
    )
    assert len(set(calls)) == 9 and result.trace.to_text()
    assert result.success == result.population.feasible.any()


def test_a_space_of_four_designs_ends_after_four(method):
    result = ml.minimize(counted([], integer=True), method(), seed=1)
    assert result.evaluations == 4 and "Every design" in result.message


def test_a_batch_is_evaluated_side_by_side_within_the_budget():
    with ThreadPoolExecutor(2) as pool:
        shared = ml.minimize(
            counted([]), ml.AMOP(parallel=4), evaluations=13, seed=1, executor=pool
        )
    assert (shared.evaluations, shared.generations) == (13, 3)
    np.testing.assert_array_equal(
        shared.F, ml.minimize(counted([]), ml.AMOP(), evaluations=13, seed=1).F
    )


def test_amo_evaluates_only_designs_whose_predicted_error_is_too_large():
    result = ml.minimize(
        ml.get_problem("oscillator"), ml.AMO(pop_size=30), evaluations=20, seed=1, trace=True
    )
    checks = [step.data for step in result.trace.find("error_check")]
    assert sum(len(check["promoted"]) for check in checks) >= 10
    assert all((check["errors"][check["promoted"]] > check["tolerance"]).all() for check in checks)


def test_the_compromise_refinement_closes_in_on_one_balanced_design():
    problem = ml.get_problem("badly_scaled")
    result = ml.minimize(problem, ml.AMOP(refinement="compromise"), evaluations=25, seed=1)
    x1, x2 = result.population.X[-5:].T
    assert np.abs(x2).max() < 0.05 and np.ptp(x1) < 0.1 and 0.15 < x1.mean() < 0.85


def test_one_click_follows_the_gain_and_stops_without_it():
    np.testing.assert_allclose(
        chances(np.array([3.0, 1, 0, 0, 0])), [0.695, 0.245, 0.02, 0.02, 0.02]
    )
    flat = ml.Problem(lambda x: [1.0, 2.0], SQUARE)
    result = ml.minimize(flat, ml.OneClick(patience=5, samples=4), seed=1)
    assert "gained no hypervolume" in result.message and 9 <= result.evaluations <= 11


@pytest.mark.parametrize(
    ("earlier", "cause"),
    [
        (3, "earlier must be a Result"),
        (([[0, 0]], [[1, 2], [3, 4]]), "1 designs, but 2 rows"),
        (([[0, 5]], [[1, 2]]), "outside its bounds"),
    ],
)
def test_bad_earlier_samples_are_named(earlier, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        ml.minimize(counted([]), ml.AMOP(earlier=earlier))


def test_parego_beats_nsga2_on_three_objectives():
    problem = ml.get_problem("dtlz2", n_var=6, n_obj=3)
    front = problem.pareto_front(500)

    def igd(method, seed):
        result = ml.minimize(problem, method, evaluations=100, seed=seed, archive=True)
        return ml.indicators.igd(result, front)

    assert igd(ml.ParEGO(), 0) < 0.85 * np.median([igd(ml.NSGA2(20), seed) for seed in range(5)])
