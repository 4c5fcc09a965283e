"""The sheet on the hypervolume names mistakes as students make them, and accepts any right way."""

import itertools

import numpy as np
import pytest
from support.marking import assert_full_marks, assert_verdict, mark, verdicts

import moolab as ml
from moolab.indicators import hv_contributions

SHEET = "12_hypervolume_and_sms_emoa"
HAND = {"hypervolume": 48, "contributions": [4, 3, 6, 4], "volume": 20}
CLAIMS = {"a": (False, 2), "b": (True, 5), "c": (False, 1), "d": (True, 4)}
WIDE = [[0, 10], [2, 2], [10, 0]]


def sweep(order=sorted, counts=lambda f1, f2, right, top, last: f1 < right and f2 < last):
    def hypervolume_2d(F, ref):
        total, last = 0, ref[1]
        for f1, f2 in order(map(tuple, F)):
            if counts(f1, f2, *ref, last):
                total, last = total + (ref[0] - f1) * (last - f2), f2
        return total

    return hypervolume_2d


def by_columns(F, ref):
    F = F[(ref > F).all(axis=1)]
    edges = sorted({*F[:, 0], ref[0]})
    return sum((b - a) * (ref[1] - F[F[:, 0] <= a, 1].min()) for a, b in itertools.pairwise(edges))


def leaver(pick, which=max):
    def who_leaves(F, ref):
        rank = ml.ranks(F)
        return pick(np.where(rank == which(rank))[0], F, ref)

    return who_leaves


def last_of_the_least(rows, F, ref):
    return rows[::-1][hv_contributions(F[rows], ref)[::-1].argmin()]


MISTAKES = {
    "by_hand": [
        ("overlaps counted twice", HAND | {"hypervolume": 16 + 30 + 35 + 18}),
        ("overlaps counted twice", HAND | {"volume": 24}),
        ("the sum of the contributions", HAND | {"hypervolume": 17}),
        ("whole boxes as contributions", HAND | {"contributions": [16, 30, 35, 18]}),
        ("strips as contributions", HAND | {"contributions": [16, 18, 10, 4]}),
        ("the nadir as the reference point", HAND | {"contributions": [0, 3, 6, 0]}),
        ("the bounding box", HAND | {"volume": 36}),
    ],
    "moving_nadir": [
        ("no real progress", {"before": WIDE, "after": [[0, 10], [5, 5], [10, 0]]}),
        ("only ends", {"before": [[0, 9], [9, 0]], "after": [[0, 1], [1, 0]]}),
    ],
    "greedy_fails": [("relying on a tie", {"F": [[0, 2], [1, 1], [2, 0]], "ref": [3, 3]})],
    "claims": [
        ("the sum of the contributions", CLAIMS | {"a": (True, 7)}),
        ("a bad child taken to do harm", CLAIMS | {"b": (False, 3)}),
        ("units taken to matter", CLAIMS | {"c": (True, 6)}),
        ("whole boxes as contributions", CLAIMS | {"d": (False, 7)}),
    ],
}
RIGHT = {
    "by_hand": HAND,
    "moving_nadir": {"before": WIDE, "after": [[0, 0]]},
    "greedy_fails": {"F": [[2, 0], [1, 1], [0, 2]], "ref": [4, 4.5]},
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
        ("hypervolume_2d", lambda F, ref: 0),
        ("who_leaves", lambda F, ref: 0),
        ("moving_nadir", {"before": WIDE, "after": [[0, 10], [1, 1], [10, 0]]}),
        ("moving_nadir", {"before": [*WIDE, [20, 20]], "after": [[0, 0]]}),
        ("greedy_fails", {"F": WIDE, "ref": [11, 11]}),
        ("greedy_fails", {"F": WIDE, "ref": [10, 10]}),
        ("greedy_fails", WIDE),
    ],
)
def test_an_answer_that_shows_nothing_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0


def by_cells(F, ref):
    xs, ys = (np.unique([*f[f < end], end]) for f, end in zip(F.T, ref, strict=True))
    covered = ((F[:, 0] <= xs[:-1, None, None]) & (F[:, 1] <= ys[:-1, None])).any(axis=2)
    return round(np.diff(xs) @ covered @ np.diff(ys), 4)


def upright_strips(F, ref):
    F = F[(ref >= F).all(axis=1)]
    F = F[F[:, 0].argsort()]
    return np.diff([*F[:, 0], ref[0]]) @ (ref[1] - F[:, 1])


def without_copies(F):
    return F[(F[:, None] == F).all(axis=2).sum(axis=1) == 1]


test_hypervolume_2d = verdicts(
    SHEET,
    "hypervolume_2d",
    (sweep(), None),
    (by_columns, None),
    (by_cells, None),
    (upright_strips, ["dominated rows counted"]),
    (lambda F, ref: int(by_columns(F, ref)), []),
    (lambda F, ref: by_columns(F.astype(int), ref), []),
    (lambda F, ref: by_columns(F.clip(0), ref), []),
    (lambda F, ref: by_columns(without_copies(F), ref), []),
    (sweep(order=lambda rows: sorted(dict(rows).items())), []),
    (lambda F, ref: sum(np.prod(ref - f) for f in F), ["overlaps counted twice"]),
    (lambda F, ref: sweep()(F, F.max(axis=0)), ["the nadir as the reference point"]),
    (sweep(order=list), ["not sorted"]),
    (sweep(counts=lambda x, y, right, top, _: x < right and y < top), ["dominated rows counted"]),
    (sweep(counts=lambda x, y, r, t, last: y < last), ["rows beyond the reference point counted"]),
)


def by_what_is_left(rows, F, ref):
    return max(rows, key=lambda i: ml.indicators.hypervolume(F[rows[rows != i]], ref))


def by_one_sort(F, ref):
    rank, lost = ml.ranks(F), np.zeros(len(F))
    for r in set(rank):
        lost[rank == r] = hv_contributions(F[rank == r], ref)
    return np.lexsort((lost, -rank))[:1]


test_who_leaves = verdicts(
    SHEET,
    "who_leaves",
    (leaver(last_of_the_least), None),
    (leaver(by_what_is_left), None),
    (by_one_sort, None),
    (lambda F, ref: F[by_one_sort(F, ref)[0]], ["rows in place of indices"]),
    (leaver(lambda i, F, r: i[(r - F[i]).prod(axis=1).argmin()]), ["whole boxes as contributions"]),
    (leaver(last_of_the_least, lambda rank: min(2, max(rank))), []),
    (lambda F, ref: by_one_sort(F[:, :2], ref[:2]), []),
    (lambda F, ref: by_one_sort(F.astype(int), ref), []),
    (leaver(lambda i, F, r: hv_contributions(F[i], r).argmin()), ["an index within the rank"]),
    (
        leaver(lambda i, F, r: i[hv_contributions(F[i], r).argmin()], min),
        ["discarding from the best rank"],
    ),
    (
        leaver(lambda i, F, r: i[hv_contributions(F[i], r).argmax()]),
        ["discarding the largest contributor"],
    ),
    (
        leaver(lambda i, F, r: i[hv_contributions(F, r)[i].argmin()]),
        ["a tie at zero in the worst rank"],
    ),
    (
        leaver(lambda i, F, r: i[hv_contributions(F[i], F[i].max(axis=0)).argmin()]),
        ["the nadir as the reference point"],
    ),
)


def test_an_index_within_the_rank_is_a_real_mistake():
    found = mark(SHEET, "who_leaves", leaver(lambda i, F, r: hv_contributions(F[i], r).argmin()))
    assert found.score == 1.5 and "logic is right" not in str(found)


@pytest.mark.parametrize("unit", [1e-9, 0.1, 1e9])
def test_examples_are_judged_alike_in_any_units(unit):
    def score(task, **tables):
        return mark(SHEET, task, {key: unit * np.array(F) for key, F in tables.items()}).score

    assert score("moving_nadir", before=WIDE, after=[0, 0]) == 2
    assert score("moving_nadir", before=WIDE, after=np.subtract(WIDE, 3)) == 0
    assert score("greedy_fails", F=[[0, 6], [3, 3], [6, 0]], ref=[[10], [10]]) == 2
    assert score("greedy_fails", F=[[0, 2], [1, 1], [2, 0]], ref=[3, 3]) == 0
