"""Designs that are orders, their operators, and the travelling salesman."""

import itertools
from collections import Counter

import numpy as np
import pytest

import moolab as ml

GENETIC = [ml.NSGA2, ml.SPEA2, ml.SMSEMOA, ml.MOEAD, ml.NSGA3, ml.MOGA, ml.Darwin]
OTHERS = [
    method
    for method in (getattr(ml, name) for name in ml.__all__)
    if hasattr(method, "start") and method not in GENETIC
]
SMALL = ml.get_problem("tsp", n_var=6)


def are_tours(X):
    return X.dtype.kind == "i" and len(X) and (np.sort(X) == np.arange(X.shape[1])).all()


def brute_force(problem):
    F = problem.evaluate([(0, *rest) for rest in itertools.permutations(range(1, problem.n_var))])
    return np.unique(F[ml.nondominated(F)], axis=0)


def test_order_crossover_gives_the_textbook_children():
    A, B = np.array([[[1, 2, 3, 4, 5, 6, 7, 8, 9]], [[4, 5, 2, 1, 8, 7, 6, 9, 3]]]) - 1
    C, D = ml.OrderCrossover().apply(A, B, np.array([[3, 7]]))
    assert (C + 1).tolist() == [[2, 1, 8, 4, 5, 6, 7, 9, 3]]
    assert (D + 1).tolist() == [[3, 4, 5, 1, 8, 7, 6, 9, 2]]


@pytest.mark.parametrize("n", [2, 3, 9])
def test_children_are_permutations_and_parents_stay_as_they_are(n):
    A, B = np.random.default_rng(n).random((2, 200, n)).argsort()
    before = A.copy()
    mutated = ml.Inversion(probability=1)(A, rng=1)
    assert all(map(are_tours, [*ml.OrderCrossover()(A, B, rng=1), mutated]))
    assert (mutated != A).any(axis=1).all() and (before == A).all()
    assert (ml.Inversion(probability=0)(A) == A).all()
    assert np.array_equal(ml.OrderCrossover(probability=0)(A, B), [A, B])


@pytest.mark.parametrize(("n", "seed"), [(2, 0), (4, 1), (7, 2), (8, 0)])
def test_the_salesmans_front_is_that_of_brute_force(n, seed):
    problem = ml.get_problem("tsp", n_var=n, seed=seed)
    np.testing.assert_array_equal(problem.pareto_front(1000), brute_force(problem))


@pytest.mark.parametrize("make", GENETIC)
def test_every_genetic_method_finds_the_front_of_six_cities(make):
    result = ml.minimize(SMALL, make(pop_size=20), generations=20, seed=1, archive=True)
    assert are_tours(result.X) and are_tours(result.population.X)
    np.testing.assert_array_equal(result.F, brute_force(SMALL))


@pytest.mark.parametrize("make", OTHERS)
def test_the_other_methods_say_why_they_cannot(make):
    with pytest.raises(ValueError, match=r"but a Permutation is an order.*NSGA2"):
        ml.minimize(SMALL, make())


def test_twelve_cities_with_a_users_own_inversion_which_is_left_untouched():
    made, seen, tsp = set(), [], ml.get_problem("tsp")

    def invert(X, bounds, rng):
        assert are_tours(X)
        for x in X:
            i, j = sorted(rng.integers(13, size=2))
            x[i:j] = x[i:j][::-1]
        made.update(map(tuple, X))
        return X

    def f(tour):
        seen.append(tour)
        return tsp.evaluate(tour)

    problem = ml.Problem(f, ml.Permutation(12))
    result = ml.minimize(problem, ml.NSGA2(pop_size=20, mutation=invert), generations=20, seed=1)
    assert result.success and are_tours(result.X) and are_tours(np.array(seen))
    assert set(map(tuple, seen[20:])) <= made


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"mutation": lambda X, bounds, rng: X * 0}, "child of the mutation .* lacks 1"),
        ({"crossover": lambda A, B, bounds, rng: (A + 1, B)}, "child of the crossover .* lacks 0"),
        ({"crossover": ml.SBX(eta=2)}, "child of the crossover .* leave the setting out"),
        ({"initial": [[1, 2, 3, 4, 5, 6]]}, "row of initial must be a permutation of 0 to 5"),
    ],
)
def test_what_is_no_permutation_is_refused(setting, words):
    with pytest.raises(ValueError, match=words):
        ml.minimize(SMALL, ml.NSGA2(pop_size=10, **setting), generations=2, seed=1)


def test_a_permutation_is_checked_and_stands_alone():
    with pytest.raises(ValueError, match="n must be at least 2"):
        ml.Permutation(1)
    with pytest.raises(ValueError, match="mixes with no other variable"):
        ml.Problem(list, [ml.Permutation(3), (0, 1)])
    with pytest.raises(ValueError, match="lacks 5"):
        SMALL.evaluate([0, 1, 2, 3, 4, 4])
    with pytest.raises(ValueError, match="one variable at a time"):
        ml.surrogate.sensitivities(SMALL)


@pytest.mark.parametrize("plan", ["random", "lhs"])
def test_every_order_is_sampled_about_as_often(plan):
    X = ml.sample(ml.Problem(list, ml.Permutation(3)), 6000, plan, seed=0)
    counts = Counter(map(tuple, X))
    assert are_tours(X) and len(counts) == 6 and min(counts.values()) > 900


def test_a_traced_run_shows_both_operators_and_is_saved_and_resumed(tmp_path):
    method = ml.NSGA2(pop_size=6, initial=[[5, 4, 3, 2, 1, 0]])
    ml.minimize(SMALL, method, generations=2, seed=1, trace=True).save(tmp_path / "run.npz")
    loaded = ml.load(tmp_path / "run.npz")
    assert are_tours(loaded.X) and loaded.history[0].X[0].tolist() == [5, 4, 3, 2, 1, 0]
    tables = loaded.trace[1].tables
    assert (len(tables["Order crossover"]), len(tables["Inversion"])) == (3, 6)
    assert loaded.settings["crossover"]["class"] == "OrderCrossover"
    resumed = ml.minimize(SMALL, method, generations=5, resume=loaded)
    whole = ml.minimize(SMALL, method, generations=5, seed=1)
    np.testing.assert_array_equal(resumed.population.X, whole.population.X)
    with pytest.raises(ValueError, match="design space was permutation, now box"):
        ml.minimize(ml.Problem(lambda x: x[:2], [(0, 5)] * 6, integer=True), method, resume=loaded)


def test_a_repair_can_fix_the_first_city():
    problem = ml.Problem(
        SMALL.evaluate, ml.Permutation(6), repair=lambda x: np.roll(x, -x.argmin())
    )
    X = ml.minimize(problem, ml.MOEAD(pop_size=6), generations=3, seed=1).population.X
    assert are_tours(X) and not X[:, 0].any()


def test_a_study_keeps_its_tours(tmp_path):
    methods = {"genetic": ml.SPEA2(pop_size=6), "swarm": ml.MOPSO(pop_size=6)}
    with pytest.warns(UserWarning, match="a Permutation is an order"):
        study = ml.run_study([SMALL], methods, seeds=[0], evaluations=30, out=tmp_path)
    assert study["status"].tolist() == ["ok", "failed"]
    assert are_tours(ml.study.sets(tmp_path, "tsp", "genetic", designs=True)[0])
