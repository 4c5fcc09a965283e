"""The sheet on more Pareto methods names mistakes as students make them, and accepts any right way."""

import numpy as np
import pytest
from support.marking import assert_full_marks, assert_verdict, mark, verdicts

from moolab.grading.watching import GENERATOR

SHEET = "11_more_pareto_methods"
HAND = {
    "strength": [0, 2, 2, 1, 0, 0, 1, 0],
    "raw": [0, 0, 0, 0, 0, 0, 4, 6],
    "survivors": ["F", "D", "B", "A"],
}
CLAIMS = {"a": (False, 3), "b": (True, 2), "c": (True, 7), "d": (False, 5)}


def dominates(a, b):
    return all(a <= b) and any(a < b)


def raw(beats):
    return lambda F: [sum(sum(beats(a, c) for c in F) for a in F if beats(a, b)) for b in F]


def no_worse_than_another(F):
    table = (F[:, None] <= F).all(axis=2)
    np.fill_diagonal(table, False)
    return table.T @ table.sum(axis=1)


def particle(
    pull=lambda x, p, g, a, b: a * (p - x) + b * (g - x),
    cap=lambda v, low, high: np.clip(v, (low - high) / 2, (high - low) / 2),
    bounce=lambda v, hit: v * (1 - 2 * hit),
    step=lambda old, new: new,
    stop=np.clip,
):
    def fly(x, v, best, leader, w, a, b, lower, upper):
        new = cap(w * v + pull(x, best, leader, a, b), lower, upper)
        y = x + step(v, new)
        return stop(y, lower, upper), bounce(new, y != y.clip(lower, upper))

    return fly


def duel(violation, dominates=dominates):
    def wins(fa, ga, fb, gb):
        if violation(ga) == violation(gb) == 0:
            return dominates(fa, fb)
        return violation(ga) < violation(gb)

    return wins


MISTAKES = {
    "by_hand": [
        ("strength as the number of dominators", HAND | {"strength": [0] * 6 + [2, 4]}),
        ("counting the dominators", HAND | {"raw": [0] * 6 + [2, 4]}),
        ("only nondominated dominators", HAND | {"raw": [0] * 6 + [4, 5]}),
        ("truncating all at once", HAND | {"survivors": set("ADEF")}),
        ("the wrong one of a pair removed", HAND | {"survivors": set("ABDE")}),
    ],
    "disagreement": [("too few ranks", [[0, 0], [1, 2], [2, 1]])],
    "claims": [
        ("density outweighing dominance", CLAIMS | {"a": (True, 4)}),
        ("elitism taken as uncontrolled", CLAIMS | {"b": (False, 1)}),
        ("a penalty taken for a ban", CLAIMS | {"c": (False, 8)}),
        ("names treated as numbers", CLAIMS | {"d": (True, 6)}),
    ],
}
RIGHT = {
    "by_hand": HAND,
    "disagreement": [[0, 9], [1, 8], [2, 10], [2, 10], [5, 0], [6, 1], [7, 2]],
}


@pytest.mark.parametrize(
    ("task", "name", "answer"), [(task, *pair) for task in MISTAKES for pair in MISTAKES[task]]
)
def test_a_mistake_is_named(task, name, answer):
    assert_verdict(SHEET, task, answer, [name])


@pytest.mark.parametrize("task", RIGHT)
def test_another_right_answer_earns_full_marks(task):
    assert_full_marks(SHEET, task, RIGHT[task])


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("raw_fitness", lambda F: np.zeros(len(F))),
        ("disagreement", [[0, 0], [1, 1], [2, 2]]),
        ("disagreement", [1, 2]),
        ("fly", lambda x, v, *_: (x, v)),
        ("wins", lambda *_: False),
    ],
)
def test_an_empty_effort_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0


def test_survivors_that_no_truncation_gives_get_no_name():
    assert_verdict(SHEET, "by_hand", HAND | {"survivors": "ABCD"}, [])


def by_matrix(F):
    no_worse = (F[:, None] <= F).all(axis=2)
    table = (no_worse & ~no_worse.T).astype(float)
    return table.T @ table.sum(axis=1, keepdims=True)


def by_charging(F):
    fitness = [0] * len(F)
    for a in F:
        victims = [j for j, b in enumerate(F) if max(a - b) <= 0 and min(a - b) < 0]
        for j in victims:
            fitness[j] += len(victims)
    return fitness


test_raw_fitness = verdicts(
    SHEET,
    "raw_fitness",
    (raw(dominates), None),
    (by_matrix, None),
    (by_charging, None),
    (raw(lambda a, b: all(a <= b)), ["equal points dominating each other"]),
    (lambda F: by_matrix(F.astype(int)), ["values cut to whole numbers"]),
    (lambda F: by_matrix(F) + 0.3, ["the density included"]),
    (lambda F: by_matrix(F.round(6)), []),
    (lambda F: by_matrix(F[:, :4]), []),
    (lambda F: [sum(dominates(a, b) for a in F) for b in F], ["counting the dominators"]),
    (
        lambda F: [sum(dominates(a, b) for b in F) for a in F],
        ["strength in place of raw fitness"],
    ),
    (
        lambda F: [sum(dominates(a, b) and dominates(b, c) for b in F for c in F) for a in F],
        ["adding up the victims' strengths"],
    ),
    (raw(lambda a, b: dominates(b, a)), ["maximizing"]),
    (raw(lambda a, b: all(a < b)), ["strictly better everywhere"]),
    (no_worse_than_another, ["equal points dominating each other"]),
    (raw(lambda a, b: dominates(a[:2], b[:2])), ["only two objectives"]),
)


def in_loops(x, v, best, leader, w, a, b, lower, upper):
    moves = []
    for j, (low, high) in enumerate(zip(lower, upper, strict=True)):
        speed = w * v[j] + a * best[j] + b * leader[j] - (a + b) * x[j]
        speed = sorted([(low - high) / 2, speed, (high - low) / 2])[1]
        place = x[j] + speed
        moves.append(
            (place, speed) if low <= place <= high else (high if speed > 0 else low, -speed)
        )
    return np.round(moves, 4).T


def bouncing_on_touch(*args):
    x, v = particle(bounce=lambda v, hit: v)(*args)
    return x, np.where((x == args[-2]) | (x == args[-1]), -v, v)


test_fly = verdicts(
    SHEET,
    "fly",
    (particle(), None),
    (in_loops, None),
    (particle(cap=lambda v, lo, hi: np.sign(v) * np.minimum(abs(v), (hi - lo) / 2)), None),
    (particle(cap=lambda v, lo, hi: v.clip(lo - hi, hi - lo)), ["a limit of the whole range"]),
    (bouncing_on_touch, ["a bounce without passing the bound"]),
    (particle(cap=lambda v, lo, hi: v.clip(max(lo - hi) / 2, min(hi - lo) / 2)), []),
    (particle(cap=lambda v, lo, hi: v.clip(-((hi - lo) // 2), (hi - lo) // 2)), []),
    (particle(bounce=lambda v, hit: np.where(hit, -abs(v), v)), []),
    (particle(pull=lambda x, p, g, a, b: b * (p - x) + a * (g - x)), ["pulls swapped"]),
    (particle(pull=lambda x, p, g, a, b: a * (x - p) + b * (x - g)), ["pushed away"]),
    (particle(step=lambda old, new: old), ["moving by the old velocity"]),
    (particle(cap=lambda v, low, high: v), ["no speed limit"]),
    (particle(cap=lambda v, lo, hi: np.minimum(v, (hi - lo) / 2)), ["a speed limit one way only"]),
    (particle(cap=lambda v, lo, hi: v.clip(-hi / 2, hi / 2)), ["a limit from the upper bound"]),
    (particle(stop=lambda y, low, high: y), ["leaving the bounds"]),
    (particle(bounce=lambda v, hit: v), ["no bounce"]),
    (particle(bounce=lambda v, hit: -v if any(hit) else v), ["the whole velocity reversed"]),
    (lambda *args: particle()(*args)[::-1], ["velocity first"]),
)


def violation(g):
    return sum(g[g > 0])


def by_cases(fa, ga, fb, gb):
    a_holds, b_holds = max(ga) <= 1e-9, max(gb) <= 1e-9
    if a_holds != b_holds:
        return a_holds
    if a_holds:
        return dominates(fa, fb)
    if violation(ga) < violation(gb) and not np.isclose(violation(ga), violation(gb)):
        return True


def tie_by_dominance(fa, ga, fb, gb):
    return dominates(fa, fb) if violation(ga) == violation(gb) else violation(ga) < violation(gb)


def with_numpys_all(a, b):
    return np.all(a[k] <= b[k] for k in range(len(a))) and any(a < b)


test_wins = verdicts(
    SHEET,
    "wins",
    (duel(violation), None),
    (by_cases, None),
    (duel(lambda g: round(np.sum(g + abs(g)) / 2, 6)), None),
    (duel(lambda g: sum(g[g > 0] ** 2)), ["squared violations"]),
    (duel(lambda g: np.linalg.norm(g.clip(0))), ["squared violations"]),
    (duel(lambda g: violation(-g)), ["the constraints' sign reversed"]),
    (tie_by_dominance, ["a winner between equal violations"]),
    (duel(violation, lambda a, b: all(a < b)), ["strictly better everywhere"]),
    (duel(violation, lambda a, b: dominates(a[:2], b[:2])), ["only two objectives"]),
    (duel(violation, with_numpys_all), [GENERATOR]),
    (duel(lambda g: violation(g[:2])), []),
    (duel(lambda g: violation(g.round(2))), []),
    (duel(lambda g: sum(abs(g))), ["slack counted as violation"]),
    (duel(lambda g: max(0, *g)), ["only the worst constraint"]),
    (duel(lambda g: sum(g > 0)), ["counting broken constraints"]),
)
