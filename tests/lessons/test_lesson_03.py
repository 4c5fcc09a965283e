"""What the prose of lesson 03 claims."""

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("03_finding_fronts")


def test_the_comparisons_on_the_twelve(seen):
    assert ml.explain(ml.pairwise_front, seen.F).comparisons == 64
    assert seen.kung_steps.comparisons == 18
    assert [seen.peeling[r : r + 1].comparisons for r in range(4)] == [18, 16, 12, 3]


def test_the_merges_by_hand(seen):
    def fronts(merge):
        return ["".join(seen.names[i] for i in merge.data[half]) for half in ("top", "bottom")]

    first, second, *_, last = seen.kung_steps.find("kung_merge")
    assert [fronts(m) for m in (first, second, last)] == [["E", "L"], ["D", "E"], ["DJ", "HK"]]
    assert seen.kung_steps[-1:].comparisons == 4


def test_the_ranks(seen):
    assert seen.agree and sorted(np.compress(ml.ranks(seen.F) <= 2, list(seen.names))) == [*"DEHJK"]
    assert "C: 4 dominators, rank 3\nG: 4 dominators, rank 4" in seen.printed


def test_the_cost_of_a_front(seen):
    n, costs = np.array(seen.sizes), seen.front_costs
    assert costs["pairwise, line"] == list(n * (n - 1))
    assert costs["Kung, line"] == list(n * (n - 1) // 2)
    assert np.polyfit(np.log(n), np.log(costs["Kung, cloud"]), 1)[0] < 1.3
    assert ml.nondominated(seen.sinks).sum() < 30


def test_the_cost_of_ranks(seen):
    counting, cloud, queue = seen.rank_costs.values()
    assert cloud[-1] < counting[-1] == 200 * 199 < queue[-1]
    assert np.log2(queue[-1] / queue[-2]) == pytest.approx(3, abs=0.15)
