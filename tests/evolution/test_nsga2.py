import moocore
import numpy as np
import pytest
from support.points import brute_ranks

import moolab as ml

ZDT1 = ml.get_problem("zdt1")


@pytest.mark.parametrize(("recompute", "limit"), [(False, 0.0052), (True, 0.0040)])
def test_the_median_igd_on_zdt1(recompute, limit):
    method, front = ml.NSGA2(recompute_crowding=recompute), ZDT1.pareto_front(1000)
    runs = [ml.minimize(ZDT1, method, evaluations=25_000, seed=seed) for seed in range(11)]
    assert np.median([moocore.igd(run.F, front) for run in runs]) <= limit


def test_a_generations_tables_tell_one_story():
    result = ml.minimize(
        ml.get_problem("textbook"), ml.NSGA2(pop_size=8), generations=6, seed=1, trace=True
    )
    before, tables = result.trace[5].tables["Standing"], result.trace[6].tables

    for _, contest in tables["Tournaments"].iterrows():
        standing = {
            i: (before.loc[i, "rank"], -before.loc[i, "crowding"]) for i in contest[["a", "b"]]
        }
        assert standing[contest["winner"]] == min(standing.values())
    winners = tables["Tournaments"]["winner"].tolist()
    assert tables["Offspring"]["parents"].iloc[2] == f"#{winners[2]} and #{winners[3]}"

    ranks = tables["Ranks"]
    assert ranks.index.tolist() == [*before.index, *tables["Offspring"].index]
    assert ranks["rank"].tolist() == brute_ranks(ranks[["f1", "f2"]].to_numpy())
    crowding = tables["Crowding in rank 1"]
    np.testing.assert_allclose(crowding["f1 term"] + crowding["f2 term"], crowding["crowding"])
    survivors = tables["Survivors"].query("survives").index
    assert set(survivors) == set(tables["Population"].index) == set(result.population.ids)
    assert set(survivors) == set(crowding["crowding"].nlargest(8).index)


def test_the_reference_rule_plugged_in_gives_the_same_run():
    own, built_in = (
        ml.minimize(ZDT1, ml.NSGA2(12, survival=rule), generations=20, seed=1)
        for rule in (ml.nsga2_survivors, None)
    )
    np.testing.assert_array_equal(own.F, built_in.F)


@pytest.mark.parametrize(
    "settings",
    [
        {"selection": ml.stochastic_universal_sampling},
        {"selection": ml.tournament, "initial": "lhs"},
        {"crossover": ml.SinglePointCrossover(), "mutation": ml.GaussianMutation()},
        {"crossover": lambda A, B, bounds, rng: (2 * A - B, (A + B) / 2)},
    ],
)
def test_other_operators_still_optimize(settings):
    result = ml.minimize(
        ml.get_problem("textbook"), ml.NSGA2(30, **settings), generations=60, seed=1, trace=True
    )
    assert moocore.igd(result.F / [5, 81], result.problem.pareto_front() / [5, 81]) < 0.04
    assert "Offspring" in str(result.trace[1])


def test_bits_reach_the_whole_front_of_leading_ones_trailing_zeros():
    def f(X):
        return X.cumprod(axis=1).sum(axis=1), (1 - X[:, ::-1]).cumprod(axis=1).sum(axis=1)

    problem = ml.Problem(f, [(0, 1)] * 10, maximize=True, integer=True, vectorized=True)
    for operators in ({}, {"crossover": ml.SinglePointCrossover(), "mutation": ml.BitFlip()}):
        result = ml.minimize(problem, ml.NSGA2(40, **operators), generations=100, seed=1)
        assert result.F.tolist() == [[10 - k, k] for k in range(11)]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"pop_size": 1}, "pop_size must be at least 2"),
        ({"pop_size": 2.5}, "pop_size must be a whole number"),
        ({"initial": "sobol"}, "initial must be one of random, lhs"),
        ({"initial": [0.5] * 30}, "a table with a row per design"),
        ({"crossover": ml.SBX}, r"write SBX\(\)"),
        ({"mutation": 0.1}, "mutation must be a function"),
        (
            {"crossover": lambda A, B, bounds, rng: A},
            r"crossover must return numbers of shape \(2, 50, 30\)",
        ),
        ({"mutation": lambda X, bounds, rng: X * np.nan}, "mutation returned NaN"),
        ({"survival": lambda F, n: [0] * n}, "returned one twice"),
        ({"selection": lambda fitness, n, rng: [-1] * n}, "100 indices from 0 to 99"),
    ],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        ml.minimize(ZDT1, ml.NSGA2(**settings), generations=1)


@pytest.mark.parametrize("name", ["zdt1", "tnk"])
def test_the_dominance_tournament_enters_everyone_twice_and_decides_by_its_rule(name):
    method = ml.NSGA2(pop_size=40, tournament="dominance")
    result = ml.minimize(ml.get_problem(name), method, generations=1, seed=1, trace=True)
    members = result.history[0]
    (step,) = result.trace.find("crowded_tournaments")
    a, b, crowding = (step.data[key] for key in ("a", "b", "crowding"))
    assert np.bincount([*a, *b]).tolist() == [2] * 40

    def better(i, j):
        if members.violation[i] or members.violation[j]:
            return members.violation[i] < members.violation[j]
        return ml.dominates(members.F[i], members.F[j])

    for i, j, winner in zip(a, b, step.data["winners"], strict=True):
        roomier = j if crowding[j] > crowding[i] else i
        assert winner == (i if better(i, j) else j if better(j, i) else roomier)
    decided = sum(better(i, j) or better(j, i) for i, j in zip(a, b, strict=True))
    assert f"dominance decides {decided}," in step.told.sentence


def test_an_unknown_tournament_is_refused():
    with pytest.raises(ValueError, match="tournament"):
        ml.NSGA2(tournament="deb")
