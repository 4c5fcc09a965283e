"""The sheet 15_measuring_quality: right answers earn full marks, and each mistake gets its own name only."""

import numpy as np
import pytest
from support.marking import mark, verdicts

SHEET = "15_measuring_quality"
RIGHT = {"gd": 3.62, "igd": 3.41, "igd_plus": 3}
CLAIMS = {"a": (False, 3), "b": (True, 5), "c": (False, 1), "d": (False, 6)}
TWO, CUT = "only two objectives", "values cut to whole numbers"
POINTS, TIES, SWAPPED = "counting points, not runs", "ties not counted", "the sets swapped"

test_distances = verdicts(
    SHEET,
    "distances",
    (RIGHT, None),
    ({"GD": (5**0.5 + 5) / 2, "IGD": (5**0.5 + 8) / 3, "igd_plus": 3}, None),
    (RIGHT | {"gd": 3.6}, []),
    (RIGHT | {"gd": 3.41, "igd": 3.62}, ["GD and IGD swapped"]),
    (RIGHT | {"igd": 10.24}, ["a sum in place of a mean"]),
    (RIGHT | {"igd": 5.12}, ["dividing by the size of the other set"]),
    (RIGHT | {"igd_plus": 3.41}, ["being better counted as distance"]),
    (RIGHT | {"igd_plus": 0.67}, ["the wrong differences dropped"]),
)


def covers(A, B):
    return all(any((a <= b).all() for a in A) for b in B)


def better(A, B):
    return covers(A, B) and not covers(B, A)


def dominates(a, b):
    return (a <= b).all() and (a < b).any()


def epsilon(A, B):
    return (A[:, None] - B).max(axis=2).min(axis=0).max()


def none_for_false(A, B):
    if covers(A, B) and not covers(B, A):
        return True


test_is_better = verdicts(
    SHEET,
    "is_better",
    (none_for_false, None),
    (lambda A, B: covers(A, B) and set(map(tuple, A)) != set(map(tuple, B)), None),
    (lambda A, B: epsilon(A, B) <= 0 < epsilon(B, A), None),
    (covers, ["a set better than itself"]),
    (
        lambda A, B: covers(A, B) and A.tolist() != B.tolist(),
        ["the order of the rows taken to matter"],
    ),
    (
        lambda A, B: covers(A, B) and any(dominates(a, b) for a in A for b in B),
        ["an extra point not counted as better"],
    ),
    (lambda A, B: all((b > A).all(axis=1).any() for b in B), ["strictly better everywhere"]),
    (lambda A, B: better(-A, -B), ["maximizing"]),
    (lambda A, B: better(B, A), [SWAPPED]),
    (lambda A, B: better(A[:, :2], B[:, :2]), [TWO]),
    (lambda A, B: better(A.astype(int), B.astype(int)), [CUT]),
    (lambda A, B: epsilon(A, B) <= 1e-9 < epsilon(B, A), []),
)


def shift(gap):
    return lambda A, B: max(min(gap(a, b) for a in A) for b in B)


def by_trying(A, B):
    """The least difference that occurs, and that is enough."""
    gaps = A[:, None] - B
    return next(e for e in np.unique(gaps) if (gaps <= e).all(axis=2).any(axis=0).all())


test_additive_epsilon = verdicts(
    SHEET,
    "additive_epsilon",
    (epsilon, None),
    (shift(lambda a, b: round(max(a - b), 4)), None),
    (by_trying, None),
    (lambda A, B: epsilon(B, A), [SWAPPED]),
    (lambda A, B: -epsilon(A, B), ["the sign reversed"]),
    (shift(lambda a, b: max(b - a)), ["maximizing"]),
    (shift(lambda a, b: max(0, *(a - b))), ["never below zero"]),
    (shift(lambda a, b: max(abs(a - b))), ["absolute differences"]),
    (lambda A, B: min((a - B).max() for a in A), ["one design for all targets"]),
    (lambda A, B: max(min(max(a - b) for b in B) for a in A), ["a target for each design"]),
    (shift(lambda a, b: min(a - b)), ["the easiest objective deciding"]),
    (shift(lambda a, b: max((a - b)[:2])), [TWO]),
    (shift(lambda a, b: max(a[0] - b[0], a[1] - b[1])), [TWO]),
    (lambda A, B: epsilon(A.astype(int), B.astype(int)), [CUT]),
    (lambda A, B: min(epsilon(A, B), 999), []),
)


def per_run(test):
    return lambda runs, z: sum(test(F, z) for F in runs) / len(runs)


def pooled(runs, z):
    run = np.repeat(range(len(runs)), [len(F) for F in runs])
    return len(set(run[(np.vstack(runs) <= z).all(axis=1)])) / (len(runs) + 1e-6)


test_attained_share = verdicts(
    SHEET,
    "attained_share",
    (per_run(lambda F, z: covers(F, [z])), None),
    (lambda runs, z: np.mean([epsilon(F, z[None]) <= 0 for F in runs]).round(4), None),
    (pooled, None),
    (lambda runs, z: sum(covers(F, [z]) for F in runs), ["a count in place of a share"]),
    (lambda runs, z: 100 * pooled(runs, z), ["a percentage in place of a share"]),
    (lambda runs, z: (np.vstack(runs) <= z).all(axis=1).mean(), [POINTS]),
    (per_run(lambda F, z: (z >= F).all(axis=1).sum()), [POINTS]),
    (per_run(lambda F, z: any(all(f < z) for f in F)), [TIES]),
    (per_run(lambda F, z: any(dominates(f, z) for f in F)), [TIES]),
    (per_run(lambda F, z: (z >= F).any(axis=0).all()), ["a different design for each objective"]),
    (per_run(lambda F, z: np.all(z >= F)), ["every point asked to attain the goal"]),
    (per_run(lambda F, z: np.any(z >= F)), ["one objective taken as enough"]),
    (per_run(lambda F, z: covers(-F, [-z])), ["maximizing"]),
    (per_run(lambda F, z: covers(F[:, :2], [z[:2]])), [TWO]),
    (per_run(lambda F, z: any((F[:, 0] <= z[0]) & (F[:, 1] <= z[1]))), [TWO]),
    (per_run(lambda F, z: covers(F, [z + 1e-9])), []),
)

test_fool_gd = verdicts(
    SHEET,
    "fool_gd",
    ({"A": [(4, 9)], "B": [(4, 10)]}, None),
    ({"a": np.array([[4, 4], [0.001, 10]]), "b": [4, 4]}, None),
    ({"A": [[0, 0]], "B": [[4, 4]]}, ["a point beyond the front"]),
    ({"A": [[4, 4]], "B": [[4, 4], [1, 12]]}, [SWAPPED]),
    ({"A": [[1, 12]], "B": [[4, 4]]}, ["a set that is not better"]),
    ({"A": [[5, 5]], "B": [[4, 4]]}, ["a set that is not better"]),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (True, 2)}, ["complete taken for compatible"]),
    (CLAIMS | {"b": (False, 3)}, ["binary epsilon taken for a unary indicator"]),
    (CLAIMS | {"c": (True, 4)}, ["the median surface taken for a run"]),
    (CLAIMS | {"d": (True, 7)}, ["a still archive taken for an optimal one"]),
)


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("is_better", lambda A, B: True),
        ("is_better", lambda A, B: False),
        ("additive_epsilon", lambda A, B: 0),
        ("attained_share", lambda runs, z: 0.5),
        ("fool_gd", {"A": [[4, 4]], "B": [[5, 5]]}),
        ("fool_gd", {"A": [[4, 4], [9, 9]], "B": [[5, 5]]}),
        ("fool_gd", {"A": [[4, 4], [1, 12]], "B": [[4, 4], [4, 4], [1, 13]]}),
        ("fool_gd", [[4, 4]]),
    ],
)
def test_an_idle_or_invalid_answer_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0
