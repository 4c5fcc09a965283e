"""One call for each evaluation, and None for a failed design."""

import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import moolab as ml
from moolab.study.identity import Identity

BOX = [(0, 2), (0, 2)]
POPULATION = [ml.NSGA2, ml.SPEA2, ml.SMSEMOA, ml.MOEAD, ml.NSGA3, ml.MOPSO, ml.MOGA, ml.Darwin]
SWEEPS = [ml.WeightedSum, ml.EpsilonConstraint, ml.Chebyshev, ml.NBI, ml.GoalAttainment]
RUNS = [
    *((method(pop_size=6), {"evaluations": 60}) for method in POPULATION),
    *((method(points=3), {}) for method in SWEEPS),
    *((method(), {"generations": 2}) for method in (ml.Continuation, ml.HypervolumeAscent)),
    *((m(samples=12), {"evaluations": 13}) for m in (ml.AMO, ml.AMOP, ml.ParEGO, ml.OneClick)),
]
every_method = pytest.mark.parametrize(
    ("method", "limit"), RUNS, ids=[type(method).__name__ for method, _ in RUNS]
)


def bowls(x):
    return [x @ x, (x - 1) @ (x - 1)], [0.2 - x[0]]


def patchy(x):
    return bowls(x) if x[1] < 0.3 else None


def logged(path, x):
    with open(path, "a") as log:
        log.write(".")
    return patchy(x)


class Counted:
    def __init__(self, simulate=bowls, failing=0):
        self.simulate, self.failing, self.calls = simulate, failing, 0

    def __call__(self, x):
        self.calls += 1
        return None if self.calls <= self.failing else self.simulate(x)


@every_method
@pytest.mark.parametrize("failing", [0, 8])
def test_one_call_for_each_evaluation_even_if_the_first_ones_fail(method, limit, failing):
    simulate = Counted(failing=failing)
    result = ml.minimize(ml.Problem.from_simulator(simulate, BOX), method, seed=1, **limit)
    assert simulate.calls == result.evaluations <= limit.get("evaluations", np.inf)
    assert result.milestone.failures == failing
    assert len(result.X) and (result.X[:, 0] >= 0.2 - 1e-6).all()
    np.testing.assert_allclose(result.F, [bowls(x)[0] for x in result.X])


@pytest.mark.parametrize("method", [ml.NSGA2(pop_size=6), ml.NBI(points=3), ml.ParEGO(samples=30)])
@pytest.mark.parametrize("none", [[], None])
def test_it_is_the_same_run_as_with_separate_functions(method, none):
    limit = {} if isinstance(method, ml.NBI) else {"evaluations": 30}
    for simulate, g in [(bowls, lambda x: bowls(x)[1]), (lambda x: (bowls(x)[0], none), None)]:
        problems = (
            ml.Problem.from_simulator(simulate, BOX),
            ml.Problem(lambda x: bowls(x)[0], BOX, g),
        )
        one, other = (ml.minimize(p, method, seed=1, **limit) for p in problems)
        np.testing.assert_array_equal(one.X, other.X)


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_executors_make_one_call_each_and_the_same_run(pool, tmp_path):
    run = partial(ml.minimize, method=ml.NSGA2(pop_size=4), generations=4)
    with pool(2) as executor:
        for seed in range(4):
            log = tmp_path / f"{seed}.log"
            problem = ml.Problem.from_simulator(partial(logged, log), BOX)
            shared = run(problem, seed=seed, executor=executor)
            assert len(log.read_text()) == shared.evaluations
            np.testing.assert_array_equal(shared.population.X, run(problem, seed=seed).population.X)


@pytest.mark.parametrize("method", [ml.MOEAD(pop_size=4), ml.ParEGO(samples=40)])
def test_a_resumed_run_equals_one_that_never_stopped(method, tmp_path):
    def run(**options):
        return ml.minimize(ml.Problem.from_simulator(patchy, BOX), method, seed=2, **options)

    run(generations=2).save(tmp_path / "run.npz")
    resumed, whole = run(generations=6, resume=tmp_path / "run.npz"), run(generations=6)
    np.testing.assert_array_equal(resumed.population.X, whole.population.X)
    assert resumed.message == whole.message


def test_evaluate_and_violation_share_one_call():
    simulate = Counted(lambda x: patchy(x) and (*patchy(x), x[1]))
    problem, X = ml.Problem.from_simulator(simulate, BOX), [[1, 1], [0, 0.25]]
    before = Identity(problem.simulator).digest
    assert np.isnan(problem.evaluate(X[0])).all() and problem.violation(X[0]) == np.inf
    assert simulate.calls == 1
    assert problem.violation(X).tolist() == [np.inf, 0.45]
    np.testing.assert_array_equal(problem.evaluate(X), [[np.nan] * 2, [0.0625, 1.5625]])
    assert simulate.calls == 3
    problem.evaluate(X)
    assert simulate.calls == 5
    simulate.calls = 0
    assert Identity(problem.simulator).digest == before


def test_a_failed_design_is_infeasible_even_without_constraints():
    simulate = Counted(lambda x: patchy(x) and (x, []))
    problem = ml.Problem.from_simulator(simulate, BOX)
    assert problem.violation([[0, 0], [1, 1]]).tolist() == [0, np.inf]
    assert problem.violation([1, 1]) == np.inf and simulate.calls == 3


def test_a_given_jacobian_hides_no_calls():
    simulate = Counted()
    problem = ml.Problem.from_simulator(simulate, BOX, jacobian=lambda x: [2 * x, 2 * (x - 1)])
    assert ml.minimize(problem, ml.NBI(points=3)).evaluations == simulate.calls


def test_earlier_samples_are_not_simulated_again():
    simulate, X = Counted(), np.random.default_rng(0).random((4, 2))
    problem, (F, G) = ml.Problem.from_simulator(simulate, BOX), zip(*map(bowls, X), strict=True)
    result = ml.minimize(problem, ml.ParEGO(earlier=(X, F, G)), evaluations=2)
    assert (simulate.calls, len(result.population)) == (2, 6)
    with pytest.raises(ValueError, match="earlier lacks the values of constraints"):
        ml.minimize(problem, ml.ParEGO(earlier=(X, F)), evaluations=2)


def test_a_study_counts_each_call_once(tmp_path):
    def blind(problem, budget, seed):
        X = ml.sample(problem, budget, seed=seed)
        F = [problem.evaluate(x) for x in X]
        return [f for f, v in zip(F, problem.violation(X), strict=True) if v == 0]

    log = tmp_path / "calls.log"
    problem = ml.Problem.from_simulator(partial(logged, log), BOX)
    entrants = {"NSGA2": ml.NSGA2(pop_size=4), "MOEAD": ml.MOEAD(pop_size=4), "blind": blind}
    study = ml.run_study([problem], entrants, seeds=range(2), evaluations=60, out=tmp_path / "s")
    assert set(study["status"]) == {"ok"}
    assert len(log.read_text()) == study["evaluations"].sum()


def test_a_vectorized_simulator_and_the_other_options():
    problem = ml.Problem.from_simulator(
        lambda X: ((X[:, 0], X[:, 1]), X.sum(axis=1) - 3),
        BOX,
        vectorized=True,
        maximize=True,
        integer=True,
    )
    result = ml.minimize(problem, ml.NSGA2(pop_size=10), generations=5, seed=1)
    assert result.F.tolist() == [[2, 1], [1, 2]]


def test_a_plain_function_may_return_none_too():
    def part(k, x):
        return patchy(x) and patchy(x)[k]

    for seed in range(4):
        problem = ml.Problem(partial(part, 0), BOX, partial(part, 1))
        result = ml.minimize(problem, ml.NSGA2(pop_size=4), generations=10, seed=seed)
        assert result.success and (result.X[:, 1] < 0.3).all() and "None" in result.message
    assert np.isnan(problem.evaluate([1, 1])).tolist() == [True, True]
    assert ml.Problem(partial(part, 0), [(None, None), (0.2, 2)]).n_obj == 2
    assert ml.Problem(lambda x: [1, 2, 3] if x[0] > 1 else None, [(0, None)]).n_obj == 3


@pytest.mark.parametrize("method", [ml.NSGA2(pop_size=4), ml.NBI(), ml.ParEGO()])
@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("f", ml.Problem(lambda x: None, BOX, objectives=["a", "b"])),
        ("inequalities", ml.Problem(list, BOX, lambda x: None)),
        ("simulate", ml.Problem.from_simulator(lambda x: None, BOX)),
    ],
)
def test_nothing_but_none_is_a_mistake(method, name, problem):
    with pytest.raises(
        TypeError, match=f"^{name} returned None for all 40 .*return statement"
    ) as e:
        ml.minimize(problem, method, evaluations=40)
    assert str(pickle.loads(pickle.dumps(e.value))) == str(e.value)


@pytest.mark.parametrize(
    ("simulate", "words"),
    [
        (lambda x: [1.0, 2.0], r"must return \(objectives, inequalities\)"),
        (lambda x: {"f": [1, 2]}, r"must return \(objectives, inequalities\)"),
        (lambda x: ([1, 2], ["high"]), r"its inequalities\) must return numbers"),
        (lambda x: ([1, 2], [0] * int(x[0])), r"its inequalities\) returned shape"),
    ],
)
def test_a_bad_answer_is_named(simulate, words):
    with pytest.raises(ValueError, match=words):
        ml.Problem.from_simulator(simulate, BOX).evaluate([[1, 1], [2, 2]])
