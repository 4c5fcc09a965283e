"""`unique=True`: no design is evaluated twice."""

import itertools

import numpy as np
import pytest

import moolab as ml

GENETIC = [ml.NSGA2, ml.NSGA3, ml.SPEA2, ml.SMSEMOA, ml.MOEAD, ml.MOGA, ml.Darwin]
SPACES = {
    "integers": {"bounds": [(0, 9)] * 3, "integer": True},
    "choices": {"bounds": [ml.Choice([1, 2, 4, 8], ordered=False), ml.Choice(range(9))] * 2},
    "mixed": {"bounds": [(0, 3), (0, 1)], "integer": [True, False]},
    "continuous": {"bounds": [(-1, 0), (-1, 0)]},  # the optimum is a corner, where clipping lands
}


def logged(**space):
    """A problem, and the list of the designs that it is asked for."""
    calls = []

    def f(x):
        calls.append(tuple(x))
        return [float(np.sum(x**2)), float(np.sum((x - 3) ** 2))]

    return ml.Problem(f, **space), calls


def test_three_integer_variables_have_no_repeats_in_2000_evaluations():
    problem, calls = logged(bounds=[(0, 20)] * 3, integer=True)
    ml.minimize(problem, ml.NSGA2(), evaluations=2000, seed=1)
    assert len(set(calls)) < 1500
    calls.clear()
    result = ml.minimize(problem, ml.NSGA2(unique=True), evaluations=2000, seed=1)
    assert len(set(calls)) == len(calls) == result.evaluations == 2000


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("kind", GENETIC)
def test_a_resumed_run_repeats_nothing_and_is_the_run_in_one_go(kind, space, tmp_path):
    problem, calls = logged(**SPACES[space])
    method = kind(pop_size=10, unique=True)
    ml.minimize(problem, method, generations=5, seed=2, trace=True).save(tmp_path / "run.npz")
    ml.minimize(problem, method, generations=11, resume=tmp_path / "run.npz")
    in_two_parts = calls.copy()
    calls.clear()
    ml.minimize(problem, method, generations=11, seed=2)
    assert calls == in_two_parts
    assert len(set(calls)) == len(calls) == 120


def test_a_result_can_be_resumed_twice():
    problem, _ = logged(**SPACES["integers"])
    method = ml.NSGA2(pop_size=10, unique=True)
    early = ml.minimize(problem, method, generations=3, seed=2)
    a, b = (ml.minimize(problem, method, generations=9, resume=early) for _ in "ab")
    assert np.array_equal(a.state.seen.X, b.state.seen.X)
    assert len(early.state.seen) == 40


@pytest.mark.parametrize("pop_size", [12, 70])
@pytest.mark.parametrize("kind", GENETIC)
def test_a_small_space_is_exhausted_and_the_run_says_so(kind, pop_size):
    problem, calls = logged(bounds=[(0, 3)] * 3 + [(0.5, 0.5)], integer=[True] * 3 + [False])
    result = ml.minimize(problem, kind(pop_size, unique=True), seed=1, trace=True, archive=True)
    assert sorted(calls) == list(itertools.product(range(4), range(4), range(4), [0.5]))
    assert result.success
    assert result.message == "The space is exhausted: every design has been evaluated, 64 in all."
    assert len(result.population) == pop_size
    assert str(result.trace[-1])
    F = problem.evaluate(calls)
    assert set(map(tuple, result.F)) == set(map(tuple, F[ml.nondominated(F)]))


def test_an_own_mutation_is_never_overruled():
    def swap(X, bounds, rng):
        for x in X:
            i, j = rng.choice(len(x), 2, replace=False)
            x[[i, j]] = x[[j, i]]
        return X

    problem, calls = logged(bounds=[(0, 3)] * 4, integer=True)
    method = ml.NSGA2(
        2, initial=[range(4)] * 2, crossover=lambda A, B, *_: (A, B), mutation=swap, unique=True
    )
    result = ml.minimize(problem, method, seed=1)
    assert sorted(calls) == list(itertools.permutations(range(4)))
    assert "no new design was found, after 24 in all" in result.message


def test_a_failed_design_is_not_tried_again():
    problem = ml.Problem(lambda x: [x[0], np.nan if x[0] > 5 else -x[0]], [(0, 9)], integer=True)
    result = ml.minimize(problem, ml.NSGA2(8, unique=True), seed=1)
    assert result.evaluations == 10
    assert result.X.ravel().tolist() == [0, 1, 2, 3, 4, 5]


def test_a_run_that_kept_no_designs_is_not_resumed_as_if_it_had():
    class Forgetful(ml.NSGA2):
        def step(self, state, run):
            return state.but(population=self.breed(state.population, self.pop_size, run))

    problem, calls = logged(**SPACES["integers"])
    method = Forgetful(10, unique=True)
    early = ml.minimize(problem, method, generations=9, seed=1)
    assert len(set(calls)) == 100
    with pytest.raises(ValueError, match="did not keep the designs"):
        ml.minimize(problem, method, generations=10, resume=early)


def test_the_setting_is_true_or_false():
    with pytest.raises(TypeError, match="unique must be True or False"):
        ml.NSGA2(unique="no")


@pytest.mark.parametrize("kind", [ml.NSGA2, ml.MOEAD])
def test_designs_are_compared_after_their_repair(kind):
    problem, calls = logged(bounds=[(0, 4)] * 3, integer=True, repair=np.sort)
    result = ml.minimize(problem, kind(8, unique=True), seed=1)
    assert sorted(calls) == list(itertools.combinations_with_replacement(range(5), 3))
    assert "every design has been evaluated, 35 in all" in result.message


def test_a_repair_that_leaves_few_designs_of_a_continuous_space_ends_the_run():
    problem, calls = logged(bounds=[(0, 2)] * 2, repair=np.round)
    result = ml.minimize(problem, ml.NSGA2(4, unique=True), seed=1)
    assert len(set(calls)) == len(calls) == 9
    assert "no new design was found" in result.message


@pytest.mark.parametrize("kind", [ml.NSGA2, ml.SMSEMOA])
def test_every_permutation_is_evaluated_once(kind):
    problem, calls = logged(bounds=ml.Permutation(5))
    result = ml.minimize(problem, kind(14, unique=True), seed=1, trace=True)
    assert sorted(calls) == list(itertools.permutations(range(5)))
    assert "120 in all" in result.message


def test_the_search_for_a_first_design_that_works_repeats_nothing():
    calls = []

    def simulate(x):
        calls.append(x[0])
        return ([x[0], -x[0]], []) if x[0] == 19 else None

    problem = ml.Problem.from_simulator(simulate, [(0, 19)], integer=True)
    result = ml.minimize(problem, ml.NSGA2(2, initial=[[0], [1]], unique=True), seed=1)
    assert sorted(calls) == list(range(20))
    assert result.X.tolist() == [[19]]
