"""The sheet 13_decomposition: right answers earn full marks, and each mistake gets its own name only."""

import math

import numpy as np
import pytest
from scipy.spatial import KDTree
from support.marking import mark, verdicts

import moolab as ml

SHEET = "13_decomposition"
HAND = {"values": [4, 3, 3, 4], "beaten": [2, 1], "aim": [0.46, 0.54]}
CLAIMS = {"a": (False, 4), "b": (False, 2), "c": (False, 6), "d": (True, 1)}
NO_IDEAL, STALE = "the ideal point left out", "the ideal point not updated"
LARGER, EUCLID = "the larger value preferred", "another distance than Euclid's"
norm = np.linalg.norm

test_by_hand = verdicts(
    SHEET,
    "by_hand",
    (HAND, None),
    (HAND | {"beaten": "1 and 2", "aim": ["6/13", "7/13"]}, None),
    (HAND | {"values": [5.6, 4.2, 3.6, 4.8]}, [NO_IDEAL]),
    (HAND | {"values": [5, 5, 5, 5]}, ["a weighted sum, or no weights"]),
    (HAND | {"beaten": [0, 3]}, [LARGER]),
    (HAND | {"beaten": [1]}, ["replacing only what the child dominates"]),
    (HAND | {"beaten": [False, True, True, False]}, ["a mask in place of indices"]),
    (HAND | {"beaten": [2, 3]}, ["rows numbered from 1"]),
    (HAND | {"aim": [0.54, 0.46]}, ["weights pointing at the design"]),
    (HAND | {"aim": [0.5, 0.5]}, [NO_IDEAL]),
    (HAND | {"aim": [6, 7]}, ["weights that do not sum to 1"]),
)


def neighbours(distance=lambda W, i, j: math.dist(W[i], W[j]), skip=0):
    def neighbourhoods(W, T):
        rows = range(len(W))
        return [sorted(rows, key=lambda j: (distance(W, i, j), -j))[skip : skip + T] for i in rows]

    return neighbourhoods


def by_products(W, T):
    squares = (W**2).sum(axis=1)
    return np.argpartition(squares[:, None] + squares - 2 * W @ W.T, T - 1)[:, :T]


def found_by_value(W, T):
    return [[W.tolist().index(list(W[j])) for j in row] for row in by_products(W, T)]


test_neighbourhoods = verdicts(
    SHEET,
    "neighbourhoods",
    (neighbours(), None),
    (by_products, None),
    (lambda W, T: KDTree(W).query(W, T)[1], None),
    (neighbours(lambda W, i, j: round(norm(W[i] - W[j]), 4)), None),
    (lambda W, T: [set(row) for row in by_products(W, T)], None),
    (lambda W, T: by_products(W, T) + 1, ["rows numbered from 1"]),
    (lambda W, T: KDTree(W).query(W, T)[0], ["distances in place of indices"]),
    (neighbours(skip=1), ["a subproblem left out of its own neighbourhood"]),
    (neighbours(lambda W, i, j: -norm(W[i] - W[j])), ["the farthest in place of the nearest"]),
    (neighbours(lambda W, i, j: abs(i - j)), ["neighbours by row number"]),
    (neighbours(lambda W, i, j: abs(W[i] - W[j]).sum()), [EUCLID]),
    (neighbours(lambda W, i, j: abs(W[i, 0] - W[j, 0])), [EUCLID]),
    (neighbours(lambda W, i, j: round(norm(W[i] - W[j]), 2)), []),
    (found_by_value, []),
)


def contest(ideal=np.minimum, row=lambda i: i, combine=max, wins=lambda a, b: a < b):
    def takes_over(child, F, W, z):
        z = ideal(z, child)
        return [
            i
            for i in reversed(range(len(F)))
            if wins(combine(W[row(i)] * (child - z)), combine(W[row(i)] * (F[i] - z)))
        ]

    return takes_over


def as_mask(child, F, W, z):
    z = np.where(child < z, child, z)
    return (W * child - W * z).max(axis=1) < (W * F - W * z).max(axis=1)


test_takes_over = verdicts(
    SHEET,
    "takes_over",
    (contest(), None),
    (lambda *args: np.where(as_mask(*args)), None),
    (contest(combine=lambda d: norm(d, np.inf), wins=lambda a, b: a - b < -1e-9), None),
    (contest(combine=lambda d: round(max(d), 4)), None),
    (as_mask, ["a mask in place of indices"]),
    (lambda child, F, W, z: F[as_mask(child, F, W, z)], ["rows in place of indices"]),
    (contest(ideal=lambda z, child: z), [STALE]),
    (
        contest(ideal=lambda z, f: f if all(f <= z) else z),
        ["the ideal point moved only as a whole"],
    ),
    (contest(ideal=lambda z, f: np.minimum(z, f, out=z)), ["changing the caller's array"]),
    (contest(row=lambda i: 0), ["one weight vector for every contest"]),
    (contest(wins=lambda a, b: a <= b), ["replacing on a tie"]),
    (contest(ideal=lambda z, child: 0), [NO_IDEAL]),
    (contest(combine=sum), ["a weighted sum"]),
    (contest(wins=lambda a, b: a > b), [LARGER]),
    (contest(combine=lambda d: max(d[:2])), []),
    (contest(wins=lambda a, b: a < b - 0.01), []),
)


def penalty(total=lambda d1, d2, theta: d1 + theta * d2, length=norm, shift=1):
    def pbi(f, w, z, theta):
        d, u = f - shift * z, w / length(w)
        return total(d @ u, norm(d - (d @ u) * u), theta)

    return pbi


def by_pythagoras(f, w, z, theta):
    d1 = sum(w * (f - z)) / (math.hypot(*w) + 1e-6)
    return round(d1 + theta * math.sqrt(math.dist(f, z) ** 2 - d1**2), 4)


def by_angle(f, w, z, theta, guard=0):
    cosine = (f - z) @ w / (norm(f - z) * norm(w) + guard)
    return norm(f - z) * (cosine + theta * np.sin(np.arccos(cosine)))


test_pbi = verdicts(
    SHEET,
    "pbi",
    (penalty(), None),
    (penalty(length=lambda w: norm(w) + 1e-6), None),
    (by_pythagoras, None),
    (lambda *args: by_angle(*args, guard=1e-8), None),
    (np.errstate(all="ignore")(by_angle), ["a design at the ideal point"]),
    (penalty(length=sum), ["weights not scaled to length 1"]),
    (penalty(shift=0), [NO_IDEAL]),
    (penalty(lambda d1, d2, theta: theta * d1 + d2), ["the penalty on the wrong distance"]),
    (penalty(lambda d1, d2, theta: d1 + theta * d2**2), ["a squared distance"]),
    (penalty(lambda d1, d2, theta: d1 + 5 * d2), ["theta fixed at 5"]),
    (penalty(lambda d1, d2, theta: d1 + (theta or 5) * d2), []),
    (penalty(lambda d1, d2, theta: d1 + int(theta) * d2), []),
)


def test_the_sheets_pbi_is_the_packages():
    def pbi(f, w, z, theta):
        return ml.MOEAD(scalarizer="pbi", theta=theta).scalarize(f - z, w[None])

    assert mark(SHEET, "pbi", pbi).withheld == 2


test_pbi_prefers_dominated = verdicts(
    SHEET,
    "pbi_prefers_dominated",
    ({"a": (0.9, 0.1), "b": (1, 1)}, None),
    ({"A": np.array([1e-12, 3e-12]), "B": np.array([3e-12, 3e-12])}, None),
    ({"a": [3, 3], "b": [1, 3]}, ["a and b swapped"]),
    ({"a": [2, 2], "b": [1, 1]}, []),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (True, 7)}, ["neighbours in objective space"]),
    (CLAIMS | {"b": (True, 3)}, ["evolution as a cure for the weighted sum"]),
    (CLAIMS | {"c": (True, 5)}, ["even weights taken for even points"]),
    (CLAIMS | {"d": (False, 5)}, ["one place for each child"]),
)


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("neighbourhoods", lambda W, T: [[i] * T for i in range(len(W))]),
        ("takes_over", lambda *args: []),
        ("takes_over", lambda child, F, W, z: range(len(F))),
        ("pbi", lambda *args: 0),
        ("pbi_prefers_dominated", {"a": [1, 1], "b": [2, 2]}),
        ("pbi_prefers_dominated", {"a": [-9, 3], "b": [3, 3]}),
        ("pbi_prefers_dominated", {"a": [0, 4], "b": [1, 1]}),
        ("pbi_prefers_dominated", [1, 3]),
    ],
)
def test_an_idle_or_invalid_answer_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0
