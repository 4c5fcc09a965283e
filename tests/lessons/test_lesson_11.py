"""What the prose of lesson 11 claims."""

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml
from moolab.algorithms.evolution.moga import quotas
from moolab.algorithms.evolution.mopso import constriction


@pytest.fixture(scope="module")
def seen():
    return lesson("11_more_pareto_methods")


def test_the_eight_designs(seen):
    fitness = ml.spea2_fitness(seen.F)
    assert fitness.astype(int).tolist() == [0, 0, 0, 0, 0, 5, 5, 9]
    assert fitness[0] == fitness[4] == fitness.min()
    for places, survivors in [(6, "ABCDEG"), (4, "ABDE")]:
        assert "".join(seen.labels[i] for i in ml.spea2_survivors(seen.F, places)) == survivors


def test_the_swarms_numbers():
    chi = constriction(np.linspace(3, 5, 21))
    assert (chi[:11] == 1).all() and ((chi[11:] > -1) & (chi[11:] < 0)).all()
    assert (ml.MOPSO().inertia, ml.MOPSO().turbulence) == (0.1, 1 / 6)


def test_the_quotas():
    quota, taken = quotas(np.array([16, 3, 9]), 14, 0.5)
    assert quota.tolist() == [8, 4, 2] and taken.tolist() == [8, 3, 3]
    assert ml.MOGA().reduction == 0.3


def test_the_narrow_bounds_hold_every_feasible_design(seen):
    X = np.random.default_rng(0).uniform(0, np.pi, (20_000, 2))
    assert X[seen.tnk.violation(X) == 0].max() < 1.25


@pytest.mark.parametrize("seed", range(3))
def test_the_answer_to_the_prediction(seen, seed):
    infeasible, dominated = {}, {}
    for name, method in seen.methods.items():
        run = ml.minimize(seen.tanaka, method(12), generations=30, seed=seed, trace=True)
        late = run.history[-15:]
        infeasible[name] = np.mean([np.sum(~p.feasible) for p in late])
        dominated[name] = np.mean([np.sum(~ml.nondominated(p.F[p.feasible])) for p in late])
    assert infeasible["SPEA2"] == infeasible["MOGA"] == 0 and infeasible["swarm"] > 6
    assert dominated["SPEA2"] < 0.5 < dominated["swarm"] + 0.5 < dominated["MOGA"] < 4


def test_all_three_are_more_even_than_nsga2(seen):
    assert all(seen.uneven[name] < 0.7 * seen.uneven["NSGA-II"] for name in seen.methods)


def test_the_crossover_settings():
    assert ml.SPEA2().crossover == ml.SBX(probability=1, per_variable=0.7)
    usual = ml.SBX(probability=0.9, per_variable=0.5)
    assert ml.NSGA2().crossover == ml.MOGA().crossover == ml.SBX() == usual


def test_the_swarm_wins_only_with_the_optimum_in_the_middle(seen):
    assert 3 * seen.least["ZDT4", "swarm"] < seen.least["ZDT4", "SPEA2"]
    assert seen.least["shifted", "swarm"] > 3 * seen.least["shifted", "SPEA2"]
    x = np.linspace(0.3, 2, 10)
    h = 91 + np.sum(x[1:] ** 2 - 10 * np.cos(4 * np.pi * x[1:]))
    np.testing.assert_allclose(seen.zdt4.evaluate(x), [x[0], h * (1 - np.sqrt(x[0] / h))])


def test_moga_stops_far_from_the_front(seen):
    assert seen.early.message.startswith("Converged") and seen.early.F[:, 1].min() > 0.3
