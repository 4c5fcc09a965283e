"""What is particular to each population method."""

from collections import Counter

import numpy as np
import pytest
from scipy.stats import ks_2samp

import moolab as ml
from moolab.algorithms.evolution.moga import quotas
from moolab.algorithms.evolution.nsga3 import associate, fill_niches, normalization
from moolab.algorithms.evolution.smsemoa import least_valuable

ZDT1, TEXTBOOK = ml.get_problem("zdt1"), ml.get_problem("textbook")
ALL = [ml.NSGA2, ml.SPEA2, ml.SMSEMOA, ml.MOEAD, ml.NSGA3, ml.MOPSO, ml.MOGA, ml.Darwin]
hypervolume = ml.indicators.hypervolume


@pytest.mark.parametrize(
    ("method", "limit"),
    [
        (ml.SMSEMOA, 0.0037),
        (ml.MOEAD, 0.0042),
        (ml.SPEA2, 0.0041),
        (ml.MOPSO, 0.0045),
        (ml.MOGA, 0.0045),
        (ml.Darwin, 0.0045),
    ],
)
def test_the_median_igd_on_zdt1(method, limit):
    runs = [ml.minimize(ZDT1, method(), evaluations=25_000, seed=seed) for seed in range(3)]
    assert np.median([ml.indicators.igd(run.F, ZDT1.pareto_front(1000)) for run in runs]) <= limit


@pytest.mark.parametrize(("m", "size", "limit"), [(3, 92, 0.0016), (8, 156, 0.05)])
def test_nsga3_puts_a_design_on_every_direction_of_dtlz2(m, size, limit):
    result = ml.minimize(ml.get_problem("dtlz2", n_obj=m), ml.NSGA3(size), seed=0)
    W = ml.reference_directions(m, *([12] if m == 3 else [3, 2]))
    np.testing.assert_array_equal(result.state.directions, W)
    assert ml.indicators.igd(result.F, W / np.linalg.norm(W, axis=1, keepdims=True)) <= limit


@pytest.mark.parametrize("method", ALL)
def test_every_method_packs_a_knapsack_better_than_chance(method):
    problem = ml.get_problem("knapsack")
    F = ml.minimize(problem, method(pop_size=30), generations=40, seed=1).F
    whole = hypervolume(problem.pareto_front(), [0, 0], maximize=True)
    sampled = ml.minimize(problem, ml.NSGA2(30 * 41), generations=0, seed=1).F
    assert (
        hypervolume(sampled, [0, 0], maximize=True) < hypervolume(F, [0, 0], maximize=True) <= whole
    )


@pytest.mark.parametrize("method", ALL)
def test_a_students_operators_run_inside_every_method_that_has_that_step(method):
    used = Counter()

    def noted(name, operator):
        return lambda *arguments: used.update([name]) or operator(*arguments)

    own = {
        "crossover": ml.SBX(),
        "mutation": ml.GaussianMutation(),
        "selection": ml.tournament,
        "survival": ml.nsga2_survivors,
    }
    own = {name: noted(name, operator) for name, operator in own.items() if hasattr(method(), name)}
    result = ml.minimize(TEXTBOOK, method(pop_size=10, **own), generations=15, seed=1, trace=True)
    assert set(used) == set(own) and result.trace.to_text()
    assert ml.indicators.igd(result.F / [5, 81], TEXTBOOK.pareto_front() / [5, 81]) < 0.15


def test_children_bred_one_at_a_time_are_distributed_like_those_bred_at_once():
    method, run = ml.SMSEMOA(), ml.Run(TEXTBOOK, np.random.default_rng(0))
    mates = np.array([[-0.9, 0.0], [1.0, 2.9]])
    breed = method.breeder(4000, run)
    singly, at_once = (
        np.array([breed(i, mates) for i in range(4000)]),
        method.vary(np.tile(mates, (4000, 1)), 8000, run)[1][::2],
    )
    assert min(ks_2samp(singly[:, j], at_once[:, j]).pvalue for j in range(2)) > 0.01


def test_a_child_comes_from_whoever_holds_its_parents_places_at_its_turn():
    method = ml.SMSEMOA(6)
    run = ml.Run(ml.get_problem("zdt1", n_var=4), np.random.default_rng(0))
    members, couples = method.start(run), run.rng.integers(6, size=(40, 2))
    breeder = method.breeder(40, run)
    child_of = breeder.child_maker(members, couples)
    for i, couple in enumerate(couples):
        np.testing.assert_array_equal(child_of(i), [breeder(i, members.X[couple])])
        if i % 10 == 9:
            members.put(couple[0], run.evaluate(child_of(i)))


@pytest.mark.parametrize("method", ALL)
def test_every_design_of_a_run_is_made_by_the_operators_apply(method, monkeypatch):
    monkeypatch.setattr(ml.PolynomialMutation, "apply", lambda self, X, *luck: 0 * X + 0.25)
    settings = {"turbulence": 1} if method is ml.MOPSO else {}
    seen = []
    problem = ml.Problem(lambda x: seen.append(x) or [x[0], -x[1]], [(0, 1)] * 2)
    mutation = ml.PolynomialMutation(probability=1)
    ml.minimize(problem, method(6, mutation=mutation, **settings), generations=2, seed=1)
    assert np.array_equal(seen[6:], np.full((12, 2), 0.25))


@pytest.mark.parametrize("method", [ml.NSGA2, ml.SMSEMOA, ml.MOEAD])
def test_an_operators_subclass_is_called(method):
    class Midpoint(ml.SBX):
        def __call__(self, A, B, bounds, rng):
            return (A + B) / 2, (A + B) / 2

    start = [[0.0, 0.0], [1.0, 1.0]]
    still = ml.GaussianMutation(sigma=0)
    seen = []
    problem = ml.Problem(lambda x: seen.append(x[0]) or [x[0], -x[1]], [(0, 1)] * 2)
    own = method(2, initial=start, crossover=Midpoint(), mutation=still)
    ml.minimize(problem, own, generations=5, seed=1)
    assert 0.5 in seen and all((x * 2**10).is_integer() for x in seen)


@pytest.mark.parametrize("method", [ml.SMSEMOA(8), ml.MOEAD(8, neighbours=3)])
def test_steady_methods_evaluate_one_child_at_a_time(method):
    sizes = []
    problem = ml.Problem(
        lambda X: sizes.append(len(X)) or TEXTBOOK.evaluate(X), TEXTBOOK.bounds, vectorized=True
    )
    ml.minimize(problem, method, generations=2, seed=1)
    assert sizes == [8] + [1] * 16


@pytest.mark.parametrize("m", [2, 3, 4])
def test_sms_emoa_discards_the_member_of_the_worst_rank_whose_loss_is_least(m):
    rng, ref = np.random.default_rng(m), np.full(m, 2.0)
    for _ in range(30):
        F = rng.dirichlet(np.ones(m), 9) + rng.choice([0, 0.4], (9, 1))
        worst = np.flatnonzero(ml.ranks(F) == ml.ranks(F).max())
        left = [hypervolume(F[worst[worst != i]], ref) for i in worst]
        assert least_valuable(F, np.zeros(9), ref).row == worst[np.argmax(left)]


@pytest.mark.parametrize("generational", [False, True])
def test_sms_emoa_reaches_the_known_best_set_on_a_line(generational):
    problem = ml.Problem(
        lambda X: (X[:, 0], X[:, 0] - X[:, 1]),
        [(0, 1)] * 2,
        maximize=[False, True],
        vectorized=True,
    )
    method = ml.SMSEMOA(4, reference=[1, 0], generational=generational)
    result = ml.minimize(problem, method, generations=400, seed=1, trace=True)
    np.testing.assert_allclose(
        result.X[:, 0], [0.2, 0.4, 0.6, 0.8], atol=0.1 if generational else 0.02
    )  # greedy removal is not optimal
    volumes = [hypervolume(members.F, [1, 0], maximize=[False, True]) for members in result.history]
    assert generational or np.diff(volumes).min() >= -1e-12
    due = ml.indicators.hv_contributions(result.population.F, [1, 0], maximize=[False, True])
    np.testing.assert_allclose(result.trace[-1].tables["Contributions"]["contribution"], due)


@pytest.mark.parametrize("scalarizer", ["chebyshev", "weighted_sum", "pbi"])
def test_under_the_weights_one_and_zero_the_better_second_objective_wins(scalarizer):
    worse, better = ml.MOEAD(scalarizer=scalarizer).scalarize(
        np.array([[1.0, 5], [1, 2]]), np.array([[1.0, 0]] * 2)
    )
    assert better < worse


def test_moeads_scalarizers_find_what_their_geometry_says():
    def found(scalarizer):
        method = ml.MOEAD(5, scalarizer=scalarizer, neighbours=3)
        return ml.minimize(ml.get_problem("concave"), method, generations=300, seed=1).population.F

    assert (found("weighted_sum").min(axis=1) < 0.02).all()  # only the ends
    f1, f2 = found("chebyshev")[1]
    assert 0.25 * f1 == pytest.approx(0.75 * f2, abs=0.01)
    f1, f2 = found("pbi")[1]
    assert 0.75 * f1 == pytest.approx(0.25 * f2, abs=0.01)


def test_moeads_trace_accounts_for_every_replacement():
    result = ml.minimize(
        TEXTBOOK, ml.MOEAD(7, neighbours=3, replacements=2), generations=1, seed=1, trace=True
    )
    assert result.trace[0].tables["Neighbourhoods"]["neighbours"][3] == "2, 3 and 4"
    holders, step = result.history[0].ids, result.trace[1]["replacements"]
    for child, near, won in zip(
        step.legend.labels, step.data["near"], step.data["replaced"], strict=True
    ):
        holders[near[won]] = child
    assert (
        holders.tolist() == result.population.ids.tolist()
        and step.data["replaced"].sum(axis=1).max() == 2
    )


@pytest.mark.parametrize(
    "F", [[[0, 0, 0], [1, 2, 3], [2, 1, 3]], [[1, 1, 1]] * 3, [[0, 1, 5], [1, 0, 5]]]
)
def test_nsga3s_normalization_is_finite_on_degenerate_sets(F):
    F = np.array(F, dtype=float)
    unit = normalization(F, ml.nondominated(F), F.min(axis=0), np.empty((0, 3)))[1]
    assert np.isfinite(unit).all() and (unit > 0).all()


def test_nsga3s_intercepts_and_niches_are_those_of_the_geometry():
    F = np.array([[0.8, 0.1, 0.1], [0.1, 0.8, 0.1], [0.1, 0.1, 0.8], [0.4, 0.3, 0.3]]) * [
        2,
        30,
        400,
    ]
    np.testing.assert_allclose(
        normalization(F, np.ones(4, bool), np.zeros(3), F[:0])[1], [2, 30, 400]
    )
    niche, distance = associate(np.array([[3.0, 1], [2, 3]]), np.array([[1.0, 0], [0.5, 0.5]]))
    assert niche.tolist() == [0, 1] and distance == pytest.approx([1, 0.5**0.5])


@pytest.mark.parametrize("seed", range(20))
def test_filling_niches_at_once_obeys_the_rule_of_one_at_a_time(seed):
    rng = np.random.default_rng(seed)
    niche, distance = rng.integers(6, size=20), rng.random(20)
    kept = fill_niches(niche, distance, 4, 12, rng).tolist()
    for turn, row in list(enumerate(kept))[4:]:
        held, waiting = (
            np.bincount(niche[kept[:turn]], minlength=6),
            np.setdiff1d(range(20), kept[:turn]),
        )
        assert held[niche[row]] == held[niche[waiting]].min()
        assert (
            held[niche[row]]
            or distance[row] == distance[waiting[niche[waiting] == niche[row]]].min()
        )


def test_the_swarm_follows_leaders_within_its_speed_limit():
    result = ml.minimize(TEXTBOOK, ml.MOPSO(10), generations=20, seed=1, trace=True)
    for generation in result.trace[1:]:
        flight, leaders = generation["flight"].data, generation.tables["Strength and density"]
        assert set(flight["leader"]) <= set(leaders.index) and (leaders["raw fitness"] == 0).all()
        assert (np.abs(flight["velocity"]) <= [1.5, 2]).all() and len(leaders) <= 10


@pytest.mark.parametrize(
    ("sizes", "n", "due"),
    [
        ([9, 9, 9], 7, [4, 2, 1]),
        ([1, 9, 9], 7, [1, 5, 1]),
        ([9, 1, 1], 7, [5, 1, 1]),
        ([9], 7, [7]),
    ],
)
def test_controlled_elitisms_quotas(sizes, n, due):
    assert quotas(np.array(sizes), n, 0.5)[1].tolist() == due


def test_mogas_two_stopping_rules():
    by_share = ml.minimize(TEXTBOOK, ml.MOGA(pareto_percentage=70), seed=1, trace=True)
    shares = [ml.nondominated(members.F).mean() for members in by_share.history]
    assert max(shares[:-1]) < 0.7 <= shares[-1] and by_share.success
    stable = ml.minimize(TEXTBOOK, ml.MOGA(stability_percentage=2), seed=1, trace=True)
    statistics = np.array(
        [[members.F.mean(axis=0), members.F.std(axis=0)] for members in stable.history]
    )
    shifts = np.abs(np.diff(statistics, axis=0) / np.ptp(stable.history[0].F, axis=0)).max(
        axis=(1, 2)
    )
    assert shifts[-1] < 0.02 <= shifts[:-1].min()


def test_with_too_small_a_penalty_darwins_population_is_infeasible_but_its_answer_is_not():
    problem = ml.get_problem("tnk")
    lax, strict = (
        ml.minimize(problem, ml.Darwin(30, penalty=p), generations=50, seed=1) for p in (0.01, 100)
    )
    assert lax.population.feasible.mean() < 0.1 < 0.7 < strict.population.feasible.mean()
    assert len(lax.X) and not problem.violation(lax.X).any()


def test_differential_evolution_adds_a_scaled_difference_to_some_variables():
    A, B, C = np.random.default_rng(0).random((3, 2000, 10))
    child = ml.DifferentialEvolution(0.7, rate=0.2)(A, B, C, [(-9, 9)] * 10, rng=0)
    changed = child != A
    np.testing.assert_allclose(child[changed], (A + 0.7 * (B - C))[changed])
    assert changed.any(axis=1).all() and changed.mean() == pytest.approx(0.1 + 0.9 * 0.2, abs=0.01)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ml.MOEAD(neighbours=1), "neighbours must be at least 2"),
        (lambda: ml.MOEAD(scalarizer="tchebycheff"), "Did you mean 'chebyshev'"),
        (lambda: ml.MOEAD(weights=[[1, 0], [0, 1]]), "weights has 2 rows, but pop_size is 100"),
        (lambda: ml.NSGA3(directions=[[1, 0, 0]]), "directions must have 2 finite values"),
        (lambda: ml.SMSEMOA(reference=[1, 1, 1]), "reference must have 2 values"),
        (lambda: ml.MOGA(pareto_percentage=700), "between 0 and 100"),
    ],
)
def test_bad_settings_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        ml.minimize(TEXTBOOK, make(), generations=1)
