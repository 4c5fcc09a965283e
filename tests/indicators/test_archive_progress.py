"""The archive metrics by hand and by sets, and the rule that stops on them."""

import pickle
import statistics
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from support.points import beats, tables

import moolab as ml
from moolab.indicators import Consolidation, archive_metrics

FON, METHOD = ml.get_problem("fon"), ml.NSGA2(pop_size=20)


def test_all_ten_by_hand():
    now, earlier = [[0, 8], [-1, 4], [-3, 2], [-6, 0]], [[0, 8], [-2, 5], [-4, 4]]
    steps = ml.explain(archive_metrics, now, earlier, [-7, 9], maximize=[True, False])
    crowding = [2 / 6 + 8 / 8, 3 / 6 + 6 / 8, 5 / 6 + 4 / 8, 6 / 6 + 4 / 8]
    uniformity = pytest.approx(statistics.pstdev(crowding))
    assert steps.value == (4, 10, uniformity, ((-6, 0), (0, 8)), 41, 1, 3, 2, 0.25, 0.5)
    assert steps.tables["Archive metrics"].loc["ranges", "value"] == "(-6, 0), (0, 8)"


@given(tables(rows=(0, 9), columns=(3, 3)), tables(rows=(0, 9), columns=(3, 3)))
def test_counts_equal_set_arithmetic(now, earlier):
    A, B = ({tuple(a) for a in F if not any(beats(b, a) for b in F)} for F in (now, earlier))
    found = archive_metrics(now, earlier, [8, 8, 8])
    lost = sum(any(beats(a, b) for a in A) for b in B)
    assert (found.size, found.common, found.new) == (len(A), len(A & B), len(A - B))
    assert (found.dominated, found.improvement) == (lost, lost / max(len(A), 1))
    assert found.consolidation == len(A & B) / max(len(A), 1)
    assert np.isfinite(found.uniformity)


def test_an_even_archive_is_uniform():
    assert archive_metrics(np.linspace([0, 9], [1, 0], 7), [], [9, 9]).uniformity < 1e-12


def run(rule, seed, problem=FON, **options):
    return ml.minimize(problem, METHOD, **{"generations": 200, **options}, stop=rule, seed=seed)


def test_the_rule_stops_at_the_first_consolidated_generation():
    seen = []
    result = run(Consolidation(0.7, 5), 1, callback=lambda r: seen.append(r.F))
    archives = [np.vstack(seen[: g + 1]) for g in range(len(seen))]
    pairs = zip(archives[5:], archives, strict=False)
    ratios = [archive_metrics(now, earlier, [1, 1]).consolidation for now, earlier in pairs]
    assert max(ratios[:-1]) < 0.7 <= ratios[-1]
    assert result.message == "The stopping rule was met."


def test_one_rule_serves_many_runs():
    alone = [run(Consolidation(), seed).generations for seed in range(3)]
    rule = Consolidation()
    assert [run(rule, seed).generations for seed in range(3)] == alone
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda seed: run(rule, seed).generations, range(3))) == alone
    assert run(pickle.loads(pickle.dumps(rule)), 0).generations == alone[0]
    begun = run(rule, 0, generations=alone[0] - 3)
    run(rule, 1)
    assert run(rule, 0, resume=begun).generations == alone[0]


def test_the_rule_knows_directions_and_waits_for_a_feasible_design():
    flipped = ml.Problem(lambda X: -FON.evaluate(X), FON.bounds, maximize=True, vectorized=True)
    assert run(Consolidation(), 1, flipped).generations == run(Consolidation(), 1).generations
    hopeless = ml.Problem(lambda x: [x[0], -x[0]], [(0, 1)], inequalities=lambda x: 1)
    assert run(Consolidation(interval=2), 1, hopeless, generations=6).generations == 6


@pytest.mark.parametrize("settings", [{"ratio": 80}, {"interval": 0}])
def test_bad_settings_are_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        Consolidation(**settings)
