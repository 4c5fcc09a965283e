"""The sheet on finding fronts knows right answers, and names the usual wrong ones."""

import numpy as np
from support.marking import mark, verdicts

import moolab as ml

SHEET = "03_finding_fronts"

HAND = {
    "dominators": (2, 0, 1, 0, 4, 0, 2, 5),
    "ranks": np.array([2, 1, 2, 1, 3, 1, 2, 3]),
    "comparisons": 13,
}
CLAIMS = {"a": (False, 3), "b": (True, 5), "c": (False, 1), "d": (False, 6)}


def dominates(a, b):
    return all(a <= b) and any(a < b)


def recursion(key=tuple, beats=dominates):
    def answer(F):
        def front(rows):
            if len(rows) == 1:
                return rows
            top, bottom = front(rows[: len(rows) // 2]), front(rows[len(rows) // 2 :])
            return top + [j for j in bottom if not any(beats(F[i], F[j]) for i in top)]

        return sorted(front(sorted(range(len(F)), key=lambda i: key(F[i]))))

    return answer


def sweep(keep=lambda row, last: not dominates(last, row), key=tuple, previous=False):
    def answer(F):
        front, last = [], None
        for i in sorted(range(len(F)), key=lambda i: key(F[i])):
            if last is None or keep(F[i], last):
                front.append(i)
                last = F[i]
            elif previous:
                last = F[i]
        return front

    return answer


def peeled(beats):
    left, fronts = set(range(len(beats))), []
    while left:
        fronts.append([j for j in left if not any(beats[i, j] for i in left)])
        left -= set(fronts[-1])
    return fronts


def ranked(beats, first=1):
    rank = {j: r for r, front in enumerate(peeled(beats), first) for j in front}
    return [rank[j] for j in range(len(beats))]


def hasty(beats):
    counts, rank, r = beats.sum(axis=0), [0] * len(beats), 0
    while 0 in rank:
        r += 1
        for i in range(len(beats)):
            if counts[i] == 0 and rank[i] == 0:
                rank[i] = r
                counts -= beats[i]
    return rank


def longest_chains(beats):
    def depth(j):
        if j not in found:
            found[j] = 1 + max(map(depth, np.flatnonzero(beats[:, j])), default=0)
        return found[j]

    found = {}
    return map(depth, range(len(beats)))


def by_powers(beats):
    rank, reached = np.zeros(len(beats)), np.ones(len(beats), dtype=bool)
    while reached.any():
        rank, reached = rank + reached, reached @ beats
    return rank


def running_minimum(F):
    rows, copy_of = np.unique(F, axis=0, return_inverse=True)
    best_before = np.minimum.accumulate([np.inf, *rows[:-1, 1]])
    return np.flatnonzero((rows[:, 1] < best_before)[copy_of.ravel()])


ZERO, COUNTED = "ranks starting at 0", "the number of dominators as the rank"
F1, COPIES = "sorting by f1 alone", "equal points dominating each other"
STRICT, SECOND = "strictly better everywhere", "a second objective assumed"

test_by_hand = verdicts(
    SHEET,
    "by_hand",
    (HAND, None),
    (HAND | {"ranks": "2 1 2 1 3 1 2 3", "comparisons": [13.0]}, None),
    (HAND | {"ranks": [1, 0, 1, 0, 2, 0, 1, 2]}, [ZERO]),
    (HAND | {"ranks": [list("QSU"), list("PRV"), list("TW"), []]}, ["a list of fronts"]),
    (HAND | {"ranks": [3, 1, 2, 1, 5, 1, 3, 6]}, [COUNTED]),
    (HAND | {"ranks": HAND["dominators"]}, [COUNTED, ZERO]),
    (HAND | {"ranks": [2, 3, 2, 3, 1, 3, 2, 1]}, ["maximizing"]),
    (HAND | {"dominators": [1, 0, 1, 0, 4, 0, 1, 5]}, [STRICT]),
    (HAND | {"dominators": [2, 2, 1, 4, 0, 4, 1, 0]}, ["counting the dominated"]),
    (HAND | {"comparisons": 15}, ["scanning on after a dominator is found"]),
    (HAND | {"comparisons": 7}, ["counting merges"]),
)

test_divide_and_conquer = verdicts(
    SHEET,
    "divide_and_conquer",
    (recursion(beats=ml.dominates), None),
    (recursion(key=sum), None),
    (recursion(key=lambda row: row[::-1].tolist()), None),
    (lambda F: [j for j, f in enumerate(F) if not any(dominates(g, f) for g in F)], None),
    (recursion(lambda row: tuple(row[:2])), ["ties broken by f2 only"]),
    (recursion(lambda row: (row[0], row[1])), ["ties broken by f2 only", SECOND]),
    (recursion(lambda row: (row[0], *-row[1:])), [F1]),
    (recursion(beats=lambda a, b: all(a < b)), [STRICT]),
    (recursion(beats=lambda a, b: all(a <= b)), [COPIES]),
    (recursion(np.linalg.norm), []),
    (recursion(lambda row: (row[0], row[-1])), []),
    (recursion(lambda row: tuple(row[:4])), []),
    (lambda F: [0], []),
)


def test_the_failing_input_shows_the_tie_and_not_a_table_of_one_objective():
    found = mark(SHEET, "divide_and_conquer", recursion(lambda row: (row[0], row[1])))
    assert found.failure.got == "[0, 1]"


def test_the_unmended_recursion_is_not_attempted():
    found = mark(SHEET, "divide_and_conquer", recursion(lambda row: row[0]))
    assert found.verdict == "not attempted"


test_sweep_front = verdicts(
    SHEET,
    "sweep_front",
    (sweep(lambda row, last: row[1] < last[1] or all(row == last)), None),
    (sweep(key=lambda row: (row[1], row[0])), None),
    (running_minimum, None),
    (sweep(key=lambda row: row[0]), [F1]),
    (sweep(lambda row, last: row[1] < last[1]), [COPIES]),
    (sweep(lambda row, last: row[1] < last[1], key=lambda row: row[0]), [F1, COPIES]),
    (sweep(lambda row, last: row[1] <= last[1]), ["a tie in f2 let through"]),
    (sweep(previous=True), ["comparing with the previous row"]),
    (lambda F: sweep()(-F), ["maximizing"]),
    (lambda F: sweep()(F.astype(int)), ["values cut to whole numbers"]),
    (lambda F: sweep()(F[np.lexsort(F.T[::-1])]), ["positions in the sorted order"]),
    (lambda F: F[sweep()(F)], ["rows in place of indices"]),
    (lambda F: [F.tolist().index(F[i].tolist()) for i in sweep()(F)], []),
    (lambda F: [i for i in sweep()(F) if F[i, 1] < 1e9], []),
    (sweep(key=lambda row: 1000 * row[0] + row[1]), []),
)

test_count_down = verdicts(
    SHEET,
    "count_down",
    (ranked, None),
    (longest_chains, None),
    (lambda beats: dict(enumerate(ranked(beats))), ["a dict in place of a list"]),
    (by_powers, None),
    (lambda beats: ranked(beats, first=0), [ZERO]),
    (peeled, ["a list of fronts"]),
    (lambda beats: [*peeled(beats), []], ["a list of fronts"]),
    (lambda beats: beats.sum(axis=0) + 1, [COUNTED]),
    (lambda beats: ranked(beats.T), ["rows and columns swapped"]),
    (hasty, ["counts lowered too early"]),
    (lambda beats: np.minimum(ranked(beats), 2), ["a design released by its first dominator"]),
    (lambda beats: np.minimum(ranked(beats), 10), []),
    (lambda beats: [1] * len(beats), []),
)

test_fewer_but_worse = verdicts(
    SHEET,
    "fewer_but_worse",
    ([(0, 0), (0, 0), (0, 0), (1, 1), (-3, 5), (-2, 6), (-1, 7)], None),
    (np.array([[0, 10], [1, 11], [2, 12], [5, 2], [6, 1], [7, 0], [8, 3]]) * 1e-12, None),
    ([[0, 0], [1, 1], [2, 2]], [COUNTED]),
    ([[0, 2], [2, 0], [3, 3], [0, 5]], []),
    ([1, 2, 3], []),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (True, 5)}, ["a better rank taken for dominance"]),
    (CLAIMS | {"b": (False, 3)}, ["the dropped designs thought necessary"]),
    (CLAIMS | {"c": (True, 2)}, ["halving taken to guarantee n log n"]),
    (CLAIMS | {"d": (True, 4)}, ["the counting sort thought to stop early"]),
)
