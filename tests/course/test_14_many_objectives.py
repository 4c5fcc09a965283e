"""The sheet 14_many_objectives: right answers earn full marks, and each mistake gets its own name only."""

import math

import numpy as np
import pytest
from support.marking import mark, verdicts

from moolab.algorithms.evolution import nsga3

SHEET = "14_many_objectives"
COUNTS = {"comparable": 3.13, "lattice": 126, "interior": 0, "two_layers": 77}
CLAIMS = {"a": (True, 3), "b": (False, 5), "c": (False, 1), "d": (False, 6)}
UNSCALED, NOT_NEAREST = "directions not scaled to length 1", "an empty niche not given its nearest"
norm = np.linalg.norm

test_counting = verdicts(
    SHEET,
    "counting",
    (COUNTS, None),
    (COUNTS | {"comparable": 3.12}, None),
    (COUNTS | {"comparable": "25/8", "lattice": 126.0}, None),
    (COUNTS | {"comparable": 3.14}, []),
    (COUNTS | {"comparable": 1.56}, ["dominance in one direction only"]),
    (COUNTS | {"comparable": 1 / 32}, ["a share for a percentage"]),
    (COUNTS | {"lattice": 5**6}, ["a full grid"]),
    (COUNTS | {"lattice": 84}, ["objectives and divisions swapped"]),
    (COUNTS | {"interior": 1}, ["the centre taken for a lattice point"]),
    (COUNTS | {"two_layers": 252}, ["layers multiplied or merged"]),
    (COUNTS | {"two_layers": 56}, ["one layer only"]),
)


def by(cost):
    return lambda F, W: np.array([np.argmin([cost(f, w) for w in W]) for f in F])


def angle(f, w):
    return -(f @ w) / norm(w)


def by_cosines(F, W):
    return (F @ W.T / (np.outer(norm(F, axis=1), norm(W, axis=1)) + 1e-8)).argmax(axis=1)


def by_pythagoras(f, w):
    return math.sqrt(f @ f - (f @ w) ** 2 / (w @ w + 1e-9))


test_associate = verdicts(
    SHEET,
    "associate",
    (by(angle), None),
    (lambda F, W: by_cosines(F, W)[:, None], None),
    (lambda F, W: len(W) - 1 - by(by_pythagoras)(F, W[::-1]), None),
    (by(lambda f, w: round(norm(f - (f @ w) * w / (w @ w + 1e-6)), 4)), None),
    (lambda F, W: by_cosines(F, W) + 1, ["niches numbered from 1"]),
    (lambda F, W: W[by_cosines(F, W)], ["directions in place of indices"]),
    (by(lambda f, w: norm(f - w)), ["distance to the point, not the line"]),
    (by(lambda f, w: -f @ w), [UNSCALED]),
    (by(lambda f, w: norm(f - (f @ w) * w)), [UNSCALED]),
    (by(lambda f, w: -angle(f, w)), ["the farthest line"]),
    (lambda F, W: by(lambda w, f: f @ f - angle(f, w) ** 2)(W, F), ["a design for each direction"]),
    (lambda F, W: by_cosines(F[:, :3], W[:, :3]), []),
    (by(lambda f, w: -float(f @ w) / float(norm(f) * norm(w))), []),
)


def filling(start=np.copy, step=1, pick=min, first=min, passing_over=True):
    def fill_niches(held, niche, distance, places):
        held, kept = start(held), []
        while len(kept) < places:
            left = [i for i in range(len(niche)) if i not in kept]
            niches = sorted(set(niche[left]), reverse=True) if passing_over else range(len(held))
            j = pick(niches, key=lambda j: held[j])
            members = [i for i in left if niche[i] == j]
            kept.append(max(members) if held[j] else first(members, key=lambda i: distance[i]))
            held[j] += step
        return kept

    return fill_niches


def one_sort(held, niche, distance, places):
    order = distance.argsort()
    queued = [held[j] + np.sum(niche[order[:k]] == j) for k, j in enumerate(niche[order])]
    return order[np.argsort(queued)[:places]]


def at_random(held, niche, distance, places):
    rng, held, kept = np.random.default_rng(0), held.astype(float), set()
    while len(kept) < places:
        j = rng.choice(np.flatnonzero(held == held.min()))
        if members := [i for i in np.flatnonzero(niche == j) if i not in kept]:
            kept.add(rng.choice(members) if held[j] else members[distance[members].argmin()])
        held[j] += 1 if members else np.inf
    return kept


test_fill_niches = verdicts(
    SHEET,
    "fill_niches",
    (filling(), None),
    (one_sort, None),
    (at_random, None),
    (filling(start=np.asarray), ["changing the caller's array"]),
    (filling(step=0), ["counts not updated"]),
    (filling(start=np.zeros_like), ["earlier survivors ignored"]),
    (filling(pick=max), ["the fullest niche first"]),
    (filling(first=max), [NOT_NEAREST]),
    (lambda h, n, d, k: one_sort(h, n, d.round(), k), [NOT_NEAREST]),
    (filling(passing_over=False), ["a niche with no candidate"]),
    (lambda h, n, d, k: d.argsort()[:k], ["the nearest candidates, whatever their niche"]),
    (lambda h, n, d, k: n[one_sort(h, n, d, k)], ["niches in place of candidates"]),
    (lambda h, n, d, k: [list(d).index(d[i]) for i in one_sort(h, n, d, k)], []),
)


def test_the_sheet_asks_for_what_the_package_does():
    def fill_niches(held, niche, distance, places):
        safe = np.repeat(np.arange(len(held)), held)
        n, rng = len(safe), np.random.default_rng(0)
        kept = nsga3.fill_niches(np.r_[safe, niche], np.r_[0 * safe, distance], n, n + places, rng)
        return kept[n:] - n

    found = mark(SHEET, "fill_niches", fill_niches)
    assert found.borrowed and found.withheld == found.points


test_hidden_conflict = verdicts(
    SHEET,
    "hidden_conflict",
    ([[1, 3], [3, 1], [2, 2], [90, 80]], None),
    (np.array([[1, 3], [3, 1], [2, 2], [90, 80]]) * [1e-12, 1e9], None),
    ([[0, 2], [1, 1], [2, 0]], ["only the front in the sample"]),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (False, 2)}, ["a new objective taken to thin the front"]),
    (CLAIMS | {"b": (True, 4)}, ["nondominated taken for converged"]),
    (CLAIMS | {"c": (True, 2)}, ["counting objectives, not conflicts"]),
    (CLAIMS | {"d": (True, 7)}, ["empty niches taken for failure"]),
)


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("associate", lambda F, W: [0] * len(F)),
        ("fill_niches", lambda held, niche, distance, places: list(range(places))),
        ("hidden_conflict", [[0, 0], [0, 0], [0, 0], [5, 5]]),
        ("hidden_conflict", [[0, 2], [1, 1], [2, 0], [3, 3]]),
        ("hidden_conflict", [1, 2, 3]),
    ],
)
def test_an_idle_or_invalid_answer_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0
