"""The sheet on many objectives names mistakes as students write them, and accepts any right way."""

import numpy as np
import pytest
from support.marking import assert_full_marks, assert_named, mark

from moolab.algorithms.evolution import nsga3

SHEET = "14_many_objectives"
COUNTS = {"comparable": 3.13, "lattice": 126, "interior": 0, "two_layers": 77}
CLAIMS = {"a": (True, 3), "b": (False, 5), "c": (False, 1), "d": (False, 6)}
norm = np.linalg.norm


def by(cost, first=0):
    return lambda F, W: [first + np.argmin([cost(f, w) for w in W]) for f in F]


def angle(f, w):
    return -(f @ w) / norm(w)


def filling(start=lambda held: held.copy(), step=1, pick=min, nearest=True):
    def fill_niches(held, niche, distance, places):
        held, kept = start(held), []
        while len(kept) < places:
            left = [i for i in range(len(niche)) if i not in kept]
            j = pick(sorted({niche[i] for i in left}), key=lambda j: held[j])
            members = [i for i in left if niche[i] == j]
            empty = nearest and (held[j] == 0 or pick is max)
            kept.append(min(members, key=lambda i: distance[i]) if empty else members[-1])
            held[j] += step
        return kept

    return fill_niches


def the_packages_own(held, niche, distance, places):
    safe = np.repeat(np.arange(len(held)), held)
    n, rng = len(safe), np.random.default_rng(0)
    kept = nsga3.fill_niches(np.r_[safe, niche], np.r_[0 * safe, distance], n, n + places, rng)
    return (kept[n:] - n).tolist()


MISTAKES = {
    "counting": [
        ("dominance in one direction only", COUNTS | {"comparable": 1.56}),
        ("a share for a percentage", COUNTS | {"comparable": 1 / 32}),
        ("a full grid", COUNTS | {"lattice": 5**6}),
        ("objectives and divisions swapped", COUNTS | {"lattice": 84}),
        ("the centre taken for a lattice point", COUNTS | {"interior": 1}),
        ("layers multiplied or merged", COUNTS | {"two_layers": 252}),
    ],
    "associate": [
        ("niches numbered from 1", by(angle, first=1)),
        ("distance to the point, not the line", by(lambda f, w: norm(f - w))),
        ("directions not scaled to length 1", by(lambda f, w: -f @ w)),
        ("directions not scaled to length 1", by(lambda f, w: norm(f - (f @ w) * w))),
        ("the farthest line", by(lambda f, w: -angle(f, w))),
        (
            "a design for each direction",
            lambda F, W: by(lambda w, f: norm(f) ** 2 - angle(f, w) ** 2)(W, F),
        ),
    ],
    "fill_niches": [
        ("counts not updated", filling(step=0)),
        ("earlier survivors ignored", filling(start=np.zeros_like)),
        ("the fullest niche first", filling(pick=max)),
        ("an empty niche not given its nearest", filling(nearest=False)),
        ("the nearest candidates, whatever their niche", lambda h, n, d, k: d.argsort()[:k]),
    ],
    "hidden_conflict": [("only the front in the sample", [[0, 2], [1, 1], [2, 0]])],
    "claims": [
        ("a new objective taken to thin the front", CLAIMS | {"a": (False, 2)}),
        ("nondominated taken for converged", CLAIMS | {"b": (True, 4)}),
        ("counting objectives, not conflicts", CLAIMS | {"c": (True, 2)}),
        ("empty niches taken for failure", CLAIMS | {"d": (True, 7)}),
    ],
}
RIGHT = [
    ("counting", COUNTS),
    ("associate", by(angle)),
    ("fill_niches", filling()),
    ("hidden_conflict", [[1, 3], [3, 1], [2, 2], [90, 80]]),
    ("claims", CLAIMS),
]


@pytest.mark.parametrize(
    ("task", "name", "answer"), [(task, *case) for task in MISTAKES for case in MISTAKES[task]]
)
def test_a_mistake_is_named(task, name, answer):
    assert_named(SHEET, task, answer, name)


@pytest.mark.parametrize(("task", "answer"), RIGHT)
def test_another_right_answer_earns_full_marks(task, answer):
    assert_full_marks(SHEET, task, answer)


def test_the_sheet_asks_for_what_the_package_does():
    found = mark(SHEET, "fill_niches", the_packages_own)
    assert found.borrowed and found.withheld == found.points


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
def test_an_empty_answer_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0
