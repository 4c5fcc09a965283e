"""The sheet 16_benchmarking: right answers earn full marks, and each mistake gets its own name only."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata
from support.marking import assert_full_marks, mark, verdicts

import moolab as ml

SHEET = "16_benchmarking"
HAND = {"a12": 0.89, "p": 0.2, "runs": 5}
CLAIMS = {"a": (False, 3), "b": (False, 6), "c": (True, 1), "d": (False, 5), "e": (True, 2)}
LARGER, PAIRED = "larger scores preferred", "runs paired by seed"
OVERTAKING, BETTER = "a weaker result overtaking a stronger one", "ties given the better rank"


def test_the_answers_by_hand_are_the_packages():
    runs = pd.DataFrame({"problem": 1, "method": [*"PPPQQQ"], "igd": [11, 14, 19, 16, 22, 25]})
    [test] = ml.study.rank_sum_tests(runs, "igd").itertuples()
    assert_full_marks(SHEET, "by_hand", {"a12": test.a12, "p": test.p, "runs": 5})


test_by_hand = verdicts(
    SHEET,
    "by_hand",
    (HAND, None),
    (HAND | {"a12": "8/9", "p": "4/20"}, None),
    (HAND | {"a12": 0.11}, [LARGER]),
    (HAND | {"a12": 1}, [PAIRED]),
    (HAND | {"p": 0.1}, ["a one-sided test"]),
    (HAND | {"p": 0.11}, ["p as the share of pairings lost"]),
    (HAND | {"runs": 4}, ["no correction for several tests"]),
)


def pairings(won, guard=0):
    return lambda a, b: sum(won(x, y) for x in a for y in b) / (len(a) * len(b) + guard)


def half(x, y):
    return (np.sign(y - x) + 1) / 2


def by_rank_sum(a, b):
    return rankdata([*b, *a])[: len(b)].sum() - len(b) * (len(b) + 1) / 2


test_effect_size = verdicts(
    SHEET,
    "effect_size",
    (pairings(half), None),
    (pairings(half, guard=1e-8), None),
    (pairings(half, guard=1e-6), None),
    (lambda a, b: half(a[:, None], b).mean().round(4), None),
    (lambda a, b: by_rank_sum(a, b) / a.size / b.size, None),
    (pairings(lambda x, y: half(y, x)), [LARGER]),
    (pairings(lambda x, y: x > y), [LARGER]),
    (by_rank_sum, ["a count in place of a share"]),
    (pairings(lambda x, y: x < y), ["ties as losses"]),
    (pairings(lambda x, y: x <= y), ["ties as wins"]),
    (lambda a, b: np.mean(list(map(half, a, b))), [PAIRED]),
    (lambda a, b: half(a, b).mean(), [PAIRED, "arrays of the same length assumed"]),
    (pairings(lambda x, y: 0.5 if abs(x - y) < 1e-9 else x < y), []),
    (lambda a, b: pairings(half)(set(a), set(b)), []),
)


def stepwise(factor=lambda m, k: m - k, rise=max, cap=1):
    def adjust(p):
        adjusted, last = {}, 0
        for k, i in enumerate(sorted(range(len(p)), key=lambda i: (p[i], -i))):
            adjusted[i] = last = min(rise(last, p[i] * factor(len(p), k)), cap)
        return [adjusted[i] for i in range(len(p))]

    return adjust


def unsorted(p, factor=lambda p: (p[:, None] <= p).sum(axis=1)):
    return np.where(p[:, None] >= p, p * factor(p), 0).max(axis=1).clip(max=1)


def hochberg(p):
    return [min(1, *(q * (1 + sum(p > q)) for q in p[p >= own])) for own in p]


test_holm = verdicts(
    SHEET,
    "holm",
    (stepwise(), None),
    (unsorted, None),
    (lambda p: unsorted(p, lambda p: rankdata(-p, "max")).round(4)[:, None], None),
    (lambda p: stepwise()(sorted(p)), ["left in sorted order"]),
    (stepwise(rise=lambda last, v: v), [OVERTAKING]),
    (hochberg, ["lowered in place of raised"]),
    (lambda p: np.sort(unsorted(p))[p.argsort()], ["the sorting applied twice"]),
    (stepwise(factor=lambda m, k: m), ["Bonferroni's correction"]),
    (stepwise(cap=99), ["a probability above 1"]),
    (stepwise(factor=lambda m, k: m - k - 1), ["factors off by one"]),
    (lambda p: unsorted(p, lambda p: rankdata(-p)), []),
    (lambda p: unsorted(p).round(2), []),
)


def by_positions(table):
    def rank(x, row):
        return np.mean([place for place, y in enumerate(sorted(row), 1) if y == x])

    return [sum(rank(row[j], row) for row in table) / len(table) for j in range(len(table[0]))]


def mean(table, method="average"):
    return rankdata(table, method, axis=1).mean(axis=0)


test_mean_ranks = verdicts(
    SHEET,
    "mean_ranks",
    (mean, None),
    (by_positions, None),
    (
        lambda t: (half(t[:, None], t[:, :, None]).sum(2) + 0.5).mean(0, keepdims=True).round(3),
        None,
    ),
    (lambda t: mean(-t), [LARGER]),
    (lambda t: mean(t) - 1, ["ranks starting at 0"]),
    (lambda t: mean(t) * len(t), ["a sum in place of a mean"]),
    (lambda t: rankdata(t.mean(0)), ["ranking the means"]),
    (lambda t: mean(t, "ordinal"), ["ties broken by position"]),
    (lambda t: mean(t, "min"), [BETTER]),
    (lambda t: mean(t, "dense"), [BETTER]),
    (lambda t: mean(t, "max"), ["ties given the worse rank"]),
    (
        lambda t: np.minimum(rankdata(t, axis=1), rankdata(t, "min", axis=1) + 0.5).mean(0),
        ["only ties of two"],
    ),
    (lambda t: t.argsort().mean(0) + 1, ["the order in place of the ranks"]),
    (lambda t: mean(t.T), ["problems ranked, not methods"]),
    (lambda t: mean(t.round(6)), []),
)

test_misleading_median = verdicts(
    SHEET,
    "misleading_median",
    (([4, 4, 4, 9, 9], np.array([0, 0, 5, 5, 5])), None),
    ({"a": [3e-20, 4e-20, 9e-20], "b": [1e-20, 5e-20, 6e-20]}, None),
    (([1, 5, 6], [3, 4, 9]), [LARGER]),
    (([4, 5, 6], [1, 2, 99]), ["the mean in place of the median"]),
    (([0.1, 0.1, 0.7, 9], [0, 0.4, 0.4, 0.5]), []),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (True, 3)}, ["generations as a budget"]),
    (CLAIMS | {"b": (True, 6)}, ["no evidence as evidence of no difference"]),
    (CLAIMS | {"c": (False, 1)}, ["a winner at every budget"]),
    (CLAIMS | {"d": (True, 4)}, ["dropping failed runs"]),
    (CLAIMS | {"e": (False, 2)}, ["gradients as free"]),
)


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("effect_size", lambda a, b: 0.5),
        ("holm", lambda p: p),
        ("mean_ranks", lambda table: [2] * table.shape[1]),
        ("misleading_median", ([1, 2, 3], [4, 5, 6])),
        ("misleading_median", "no"),
    ],
)
def test_an_idle_or_invalid_answer_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0
