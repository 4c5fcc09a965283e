"""A problem's `repair`, and the warning that an equality gets without one."""

import warnings

import numpy as np
import pytest

import moolab as ml

POPULATION = [ml.NSGA2, ml.SPEA2, ml.SMSEMOA, ml.MOEAD, ml.NSGA3, ml.MOPSO, ml.MOGA, ml.Darwin]
COSTLY = [ml.AMO, ml.AMOP, ml.ParEGO, ml.OneClick]


def shares(x):
    return x / x.sum()


def mixture(seen, **options):
    def f(x):
        seen.append(x)
        return [x @ x, x[0] + 2 * x[1]]

    return ml.Problem(f, [(0.01, 1)] * 3, equalities=lambda x: x.sum() - 1, **options)


def test_a_portfolio_of_ten_assets_reaches_its_exact_front():
    gain, variance = np.linspace(0.03, 0.15, 10), np.linspace(0.05, 0.3, 10) ** 2

    def f(X):
        return X**2 @ variance, -X @ gain

    # With unrelated assets, an optimal share is max(0, gain - level) / variance, scaled to sum to 1.
    levels = 0.1499 - np.geomspace(1e-3, 100, 2000)
    best = np.maximum(gain - levels[:, None], 0) / variance
    exact = np.column_stack(f(best / best.sum(axis=1, keepdims=True)))
    problem = ml.Problem(
        f, [(0, 1)] * 10, equalities=lambda X: X.sum(axis=1) - 1, vectorized=True, repair=shares
    )
    result = ml.minimize(problem, ml.NSGA2(), evaluations=10_000, seed=1)
    ref = exact.max(axis=0) + 0.1 * np.ptp(exact, axis=0)
    assert (
        0.98 < ml.indicators.hypervolume(result.F, ref) / ml.indicators.hypervolume(exact, ref) < 1
    )


@pytest.mark.filterwarnings("error:A population method")
@pytest.mark.parametrize("make", POPULATION + COSTLY)
def test_only_repaired_designs_are_evaluated_and_kept(make):
    seen, size = [], {"samples": 6, "batch": 2} if make in COSTLY else {"pop_size": 4}
    problem = mixture(seen, repair=lambda x: 0.01 + 0.97 * shares(x))
    method = make(initial=[[1, 1, 1]], **size)
    result = ml.minimize(problem, method, evaluations=8, seed=1, trace=True)
    np.testing.assert_allclose(seen[0], 1 / 3)
    np.testing.assert_allclose(np.sum(seen, axis=1), [1] * 8)
    assert {*map(tuple, result.population.X)} <= {*map(tuple, seen)}
    assert result.success


@pytest.mark.parametrize("make", POPULATION)
def test_an_equality_without_a_repair_warns_once(make):
    with pytest.warns(UserWarning, match="poorly.*repair=.*sweeps") as caught:
        ml.minimize(mixture([]), make(pop_size=4), generations=2, seed=1)
    assert len(caught) == 1


def test_a_simulator_warns_only_if_it_has_an_equality_and_sweeps_neither_warn_nor_repair():
    def run(*parts):
        problem = ml.Problem.from_simulator(lambda x: (x, *parts), [(0, 1)] * 2)
        ml.minimize(problem, ml.NSGA2(pop_size=4), generations=1)

    with pytest.warns(UserWarning, match="repair="):
        run([], [0])
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        run([0])
        for repair in (None, lambda x: 1 / 0):
            assert len(ml.minimize(mixture([], repair=repair), ml.NBI(points=3)).X) == 3


def test_it_works_in_the_users_own_values():
    def thick_oak(x):
        x[1] = 8 if x[0] == "oak" else x[1]
        return list(x)

    bounds = [ml.Choice(["oak", "steel"]), ml.Choice([2, 4, 8])]
    problem = ml.Problem(lambda x: [x[1], len(x[0])], bounds, repair=thick_oak)
    result = ml.minimize(problem, ml.NSGA2(pop_size=8), generations=5, seed=1)
    assert result.X.tolist() == [["steel", 2], ["oak", 8]]
    everything = ml.minimize(problem, ml.ParEGO(), seed=1)
    assert everything.evaluations == 4


def test_a_rounding_error_beyond_a_bound_is_forgiven():
    problem = ml.Problem(list, [(0, 0.3)] * 2, repair=lambda x: [0.1 + 0.2, x[1]])
    assert ml.minimize(problem, ml.NSGA2(pop_size=4), generations=1).X[0, 0] == 0.3


@pytest.mark.parametrize(
    ("repair", "words"),
    [
        (lambda x: None, "repair returned None"),
        (lambda x: x[:1], "repair must return 2 values"),
        (lambda x: [np.nan, 1], "repair must .* NaN .* It was given"),
        (lambda x: [np.inf, 1], "repair must .* outside its bounds"),
        (lambda x: [3, 1], "repair must .* x1 = 3, which is outside its bounds"),
        (lambda x: [1, 0.5], "repair must .* not a whole number"),
        (lambda x: ["a", 1], "repair must .* where a number is needed"),
        ("clip", "repair must be a function"),
    ],
)
def test_a_bad_repair_is_named(repair, words):
    with pytest.raises((TypeError, ValueError), match=words):
        problem = ml.Problem(list, [(0, 2)] * 2, integer=[False, True], repair=repair)
        ml.minimize(problem, ml.NSGA2(pop_size=4), generations=1)
