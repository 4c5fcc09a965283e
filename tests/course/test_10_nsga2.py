"""The sheet 10_nsga2: right answers earn full marks, and each mistake gets its own name only."""

from functools import partial

import numpy as np
import pytest
from support.marking import (
    assert_full_marks,
    assert_named,
    assert_verdict,
    mark,
    one_mark,
    verdicts,
)

import moolab as ml
from moolab.grading.watching import GENERATOR

SHEET = "10_nsga2"
INF = float("inf")

MAXIMIZING, STRICT = "maximizing", "strictly better everywhere"
WEAK, TWO = "equal points dominating each other", "only two objectives"
ZERO, FRONTS = "ranks starting at 0", "a list of fronts"
COUNT, CHANGED = "the number of dominators as the rank", "changing the caller's array"
RAW, WHOLE = "crowding not normalized", "crowding normalized by the whole population"
MEAN, LAST = "crowding divided by m", "crowding overwritten instead of summed"
SORTED, ENDS = "crowding left in sorted order", "ends given 0 or a large number"
CONSTANT, CUT = "a constant objective divided by", "values cut to whole numbers"
SHORT = "a loop one short"
CROWDED, EVERYONE = "keeping the most crowded", "crowding over the whole population"
PARENTS, FIRST_ROWS = "losing the parents", "always the first n rows"


# dominates


def dominates(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True)) and list(a) != list(b)


def strictly(a, b):
    return all(x < y for x, y in zip(a, b, strict=True))


def by_flag(a, b, sign=1, start=False):
    better = start
    for k in range(len(a)):
        if sign * a[k] > sign * b[k]:
            return False
        better = better or a[k] != b[k]
    return better


def first_two(a, b):
    return a[0] <= b[0] and a[1] <= b[1] and (a[0] < b[0] or a[1] < b[1])


def unpacking(a, b):
    (a1, a2), (b1, b2) = a, b
    return a1 <= b1 and a2 <= b2 and (a1, a2) != (b1, b2)


test_dominates = verdicts(
    SHEET,
    "dominates",
    (dominates, None),
    (by_flag, None),
    (lambda a, b: np.all(a <= b) & np.any(a < b), None),
    (lambda a, b: int(max(a - b) <= 0 < max(b - a)), None),
    (lambda a, b: np.all(a >= b) and np.any(a > b), [MAXIMIZING]),
    (partial(by_flag, sign=-1), [MAXIMIZING]),
    (strictly, [STRICT]),
    (lambda a, b: (a < b).all(), [STRICT]),
    (lambda a, b: (a <= b).all(), [WEAK]),
    (partial(by_flag, start=True), [WEAK]),
    (first_two, [TWO]),
    (unpacking, [TWO]),
    (lambda a, b: (a < b).any(), ["better in any one objective"]),
    (lambda a, b: a.sum() < b.sum(), []),
    (lambda a, b: True if dominates(a, b) else None, None),
    (lambda a, b: dominates(a.astype(int), b.astype(int)), [CUT]),
    (lambda a, b: dominates(a.round(6), b.round(6)), []),
    (lambda a, b: (a <= b).all() and not np.allclose(a, b), []),
    (lambda a, b: dominates(a[:4], b[:4]), []),
    (lambda a, b: dominates(abs(a), abs(b)), []),
    (lambda a, b: np.all(x <= y for x, y in zip(a, b, strict=True)) and any(a < b), [GENERATOR]),
    (lambda a, b: False, []),
)


# nondominated_ranks


def peel(F, beats=dominates):
    rows, fronts = F.tolist(), []
    left = list(range(len(rows)))
    while left:
        fronts.append([i for i in left if not any(beats(rows[j], rows[i]) for j in left)])
        left = [i for i in left if i not in fronts[-1]]
    return fronts


def peeled_ranks(F, first=1, beats=dominates):
    rank = {i: r for r, front in enumerate(peel(F, beats), first) for i in front}
    return [rank[i] for i in range(len(F))]


def matrix(F):
    return (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)


def deb_fronts(F):
    """As in the paper, which leaves an empty front at the end."""
    beats = matrix(F)
    count = beats.sum(axis=0)
    fronts = [[i for i in range(len(F)) if count[i] == 0]]
    while fronts[-1]:
        following = []
        for i in fronts[-1]:
            for j in np.flatnonzero(beats[i]):
                count[j] -= 1
                following += [j] * int(count[j] == 0)
        fronts.append(following)
    return fronts


def longest_chain(F):
    beats, rank = matrix(F), np.zeros(len(F))
    for i in np.lexsort(F.T):
        rank[i] = 1 + rank[beats[:, i]].max(initial=0)
    return rank


def weakly_by_matrix(F):
    beats = (F[:, None] <= F).all(axis=2) & ~np.eye(len(F), dtype=bool)
    rank = np.zeros(len(F), dtype=int)
    while len(front := np.flatnonzero((rank == 0) & ~beats[rank == 0].any(axis=0))):
        rank[front] = rank.max() + 1
    return rank


def striking_out(F):
    rank = np.zeros(len(F), dtype=int)
    while not rank.all():
        front = (rank == 0) & ~matrix(F).any(axis=0)
        rank[front], F[front] = rank.max() + 1, INF
    return rank


def sorting_in_place(then):
    def answer(F, *others):
        F[:] = F[F[:, 0].argsort()]
        return then(F, *others)

    return answer


test_nondominated_ranks = verdicts(
    SHEET,
    "nondominated_ranks",
    (peeled_ranks, None),
    (longest_chain, None),
    (lambda F: striking_out(F.copy()), None),
    (partial(peeled_ranks, first=0), [ZERO]),
    (lambda F: longest_chain(F) - 1, [ZERO]),
    (peel, [FRONTS]),
    (deb_fronts, [FRONTS]),
    (lambda F: [set(front) for front in peel(F)], [FRONTS]),
    (lambda F: dict(enumerate(peel(F), 1)), [FRONTS]),
    (lambda F: [F[front] for front in peel(F)], [FRONTS]),
    (lambda F: [[tuple(F[i]) for i in front] for front in deb_fronts(F)], [FRONTS]),
    (lambda F: matrix(F).sum(axis=0) + 1, [COUNT]),
    (lambda F: [sum(dominates(a, b) for a in F) for b in F], [COUNT, ZERO]),
    (partial(peeled_ranks, beats=strictly), [STRICT]),
    (partial(peeled_ranks, beats=strictly, first=0), [STRICT, ZERO]),
    (partial(peel, beats=strictly), [STRICT, FRONTS]),
    (partial(peeled_ranks, beats=partial(by_flag, sign=-1)), [MAXIMIZING]),
    (partial(peeled_ranks, beats=first_two), [TWO]),
    (partial(peeled_ranks, beats=unpacking), [TWO]),
    (weakly_by_matrix, [WEAK]),
    (striking_out, [CHANGED]),
    (sorting_in_place(longest_chain), [CHANGED]),
    (lambda F: np.ones(len(F)), []),
    (lambda F: longest_chain(F)[:, None], None),
    (lambda F: longest_chain(F.astype(int)), [CUT]),
    (lambda F: longest_chain(F.astype(np.float32)), []),
    (lambda F: longest_chain(F[:, :4]), []),
    (lambda F: longest_chain(F).clip(max=10), []),
    (lambda F: longest_chain(np.unique(F, axis=0)), []),
    (lambda F: np.maximum(longest_chain(F) - 1, 1), ["fronts 1 and 2 sharing a rank"]),
    (lambda F: longest_chain(F) - (F.shape[1] == 2), []),
)


# crowding_distance


def with_lists(F, *, divisor=None, end=INF, add=True, by_row=True, guard="skip", tiny=True):
    rows, n = F.tolist(), len(F)
    if tiny and n <= 2:
        return [INF] * n
    distance = [0.0] * n
    for k in range(len(rows[0])):
        order = sorted(range(n), key=lambda i: rows[i][k])
        f = [rows[i][k] for i in order]
        if guard == "skip" and f[0] == f[-1]:
            continue
        owner = order if by_row else range(n)
        distance[owner[0]] = distance[owner[-1]] = end
        if guard == "late" and f[0] == f[-1]:
            continue
        for i in range(1, n - 1):
            term = (f[i + 1] - f[i - 1]) / (divisor(F, k) if divisor else f[-1] - f[0])
            distance[owner[i]] = term + (distance[owner[i]] if add else 0)
    return distance


def with_numpy(F, *, divisor=None, end=INF, add=True, by_row=True, guard="skip"):
    distance = np.zeros(len(F))
    for k, f in enumerate(F.T):
        order = f.argsort()
        span = np.ptp(f) + (1e-12 if guard == "late" else 0)
        if span == 0 and guard == "skip":
            continue
        term = np.full(len(F), float(end))
        term[1:-1] = (f[order[2:]] - f[order[:-2]]) / (divisor(F, k) if divisor else span)
        owner = order if by_row else np.arange(len(F))
        distance[owner] = term + (distance[owner] if add else 0)
    return distance


def by_searching(F):
    def term(f, value):
        gap = f[f > value].min(initial=INF) - f[f < value].max(initial=-INF)
        return gap / np.ptp(f) if np.ptp(f) else 0

    return [sum(map(term, F.T, row)) for row in F]


def averaged(crowding):
    return lambda F, **options: np.divide(crowding(F, **options), F.shape[1])


def presorted(crowding, k=0):
    return lambda F, **options: crowding(F[F[:, k].argsort()], **options)


def raw(F, k):
    return 1


def flawed(crowding):
    """One way of writing the crowding distance, with each of the table's mistakes in turn."""
    return [
        (partial(crowding, divisor=raw), [RAW]),
        (partial(crowding, divisor=lambda F, k: F.max() - F.min()), [WHOLE]),
        (averaged(crowding), [MEAN]),
        (partial(crowding, add=False), [LAST]),
        (partial(crowding, by_row=False), [SORTED]),
        (presorted(crowding), [SORTED]),
        (partial(crowding, end=0), [ENDS]),
        (partial(crowding, end=1e9), [ENDS]),
    ]


def columns_sorted_in_place(F):
    F.sort(axis=0)
    return with_numpy(F)


def textbook(F, low=0, last=1, gap=None, owner=None, guard=1e-9):
    """The published loop, with room for the slips that are made in copying it."""
    distance = np.zeros(len(F))
    for k in range(F.shape[1]):
        order = np.argsort(F[:, k])
        to = order if owner is None else np.argsort(F[:, owner])
        distance[to[0]] = distance[to[-1]] = INF
        for i in range(1, len(F) - last):
            above, below = order[i + 1], order[i - 1]
            width = gap(F, distance, k, above, below) if gap else F[above, k] - F[below, k]
            distance[to[i]] += width / (F[order[-1], k] - F[order[low], k] + guard)
    return distance


def indexed_by_the_order(F):
    return sum(np.array(with_lists(np.sort(f)[:, None]))[f.argsort()] for f in F.T)


test_crowding_distance = verdicts(
    SHEET,
    "crowding_distance",
    (with_lists, None),
    (partial(with_lists, tiny=False), None),
    (with_numpy, None),
    (by_searching, None),
    *flawed(with_lists),
    *flawed(with_numpy),
    (partial(with_lists, end=999, tiny=False), [ENDS]),
    (partial(with_numpy, end=np.finfo(float).max), [ENDS]),
    (partial(with_lists, guard=None), [CONSTANT]),
    (partial(with_numpy, guard=None), [CONSTANT]),
    (partial(with_lists, guard="late"), None),
    (partial(with_numpy, guard="late"), None),
    (partial(with_numpy, divisor=raw, end=0), [RAW, ENDS]),
    (partial(averaged(with_numpy), divisor=raw), [RAW, MEAN]),
    (
        partial(with_lists, divisor=lambda F, k: F[:, k].max()),
        ["crowding divided by the largest value"],
    ),
    (lambda F: with_numpy(F[:, :2]), [TWO]),
    (indexed_by_the_order, [SORTED]),
    (columns_sorted_in_place, [SORTED, CHANGED]),
    (sorting_in_place(with_lists), [SORTED, CHANGED]),
    (partial(with_numpy, divisor=lambda F, k: F[:, k].std()), []),
    (lambda F: np.zeros(len(F)), []),
    (lambda F: np.full(len(F), INF), []),
    (textbook, None),
    (partial(textbook, guard=1e-6), None),
    (lambda F: textbook(F, guard=1e-8).round(4), None),
    (lambda F: with_numpy(F).reshape(-1, 1), None),
    (partial(with_numpy, divisor=lambda F, k: max(np.ptp(F[:, k]), 1)), []),
    (lambda F: with_numpy(F[:, :4]), []),
    (lambda F: with_numpy(abs(F)), []),
    (lambda F: with_numpy(F * ~np.isclose(F.min(axis=0), F.max(axis=0))), []),
    (lambda F: dict(enumerate(with_numpy(F))), ["a dict in place of a list"]),
    (partial(textbook, low=1), ["a range that leaves out an end"]),
    (partial(textbook, last=2), [SHORT]),
    (partial(textbook, owner=0), ["gaps credited in the first objective's order"]),
    (
        partial(textbook, gap=lambda F, d, k, above, below: F[above, 0] - F[below, 1]),
        ["a gap that mixes two objectives"],
    ),
    (
        partial(textbook, gap=lambda F, d, k, above, below: d[above] - d[below]),
        ["gaps between the neighbours' distances"],
    ),
)


test_crowding_with_the_textbooks_ends = verdicts(
    SHEET,
    "crowding_distance",
    *((partial(f, guard="late"), names) for f, names in flawed(with_lists)),
)
test_crowding_with_no_guard_either = verdicts(
    SHEET,
    "crowding_distance",
    (partial(with_lists, add=False, guard=None), [LAST, CONSTANT]),
    (partial(with_numpy, end=1e9, guard=None), [ENDS, CONSTANT]),
)


def test_the_textbooks_ends_in_a_constant_objective_get_a_remark():
    found = one_mark(SHEET, "crowding_distance", partial(with_lists, guard="late"))
    assert found and "Like the textbook's algorithm" in str(found) and not found.failure


def test_an_unknown_fault_is_shown_by_its_step_and_what_its_values_share():
    said = str(one_mark(SHEET, "crowding_distance", lambda F: with_numpy(F) / 3))
    assert "every finite value is too small by the same factor, 3" in said
    assert "Step 1: The ends are" in said and "Your answer first differs at this step" in said


# select_survivors


def filling(F, n, crowding=with_lists, fronts=deb_fronts, sign=-1):
    kept = []
    for front in fronts(F):
        if len(kept) + len(front) > n:
            distance = crowding(F[front])
            order = sorted(range(len(front)), key=lambda i: sign * distance[i])
            return kept + [front[i] for i in order[: n - len(kept)]]
        kept += front
    return kept


def one_sort(F, n, crowding=with_numpy, ranks=longest_chain, sign=-1):
    rank, distance = ranks(F), np.zeros(len(F))
    for r in set(rank):
        distance[rank == r] = crowding(F[rank == r])
    return np.lexsort((sign * distance, rank))[:n]


def from_the_back(F, n):
    return set(len(F) - 1 - one_sort(F[::-1], n))


def whole_range(select, crowding):
    return lambda F, n: select(F, n, partial(crowding, divisor=lambda _, k: np.ptp(F[:, k])))


def crowding_of_everyone(F, n):
    rank, distance = peeled_ranks(F), with_lists(F)
    return sorted(range(len(F)), key=lambda i: (rank[i], -distance[i]))[:n]


def one_at_a_time(F, n):
    left = np.arange(len(F))
    while len(left) > n:
        left = left[np.sort(one_sort(F[left], len(left) - 1))]
    return left


def normalizing_in_place(F, n):
    F -= F.min(axis=0) - 1
    return one_sort(F, n)


def found_by_value(F, n):
    return [F.tolist().index(row) for row in F[one_sort(F, n)].tolist()]


def first_rows_for_few_places(F, n):
    kept = []
    for front in peel(F):
        if n - len(kept) <= 2 <= len(front):
            return kept + front[: n - len(kept)]
        if len(kept) + len(front) >= n:
            return filling(F, n)
        kept += front


def wrong_inside(select, crowding):
    return [
        (partial(select, crowding=partial(crowding, divisor=raw)), [RAW]),
        (whole_range(select, crowding), [WHOLE]),
        (partial(select, crowding=partial(crowding, add=False)), [LAST]),
        (partial(select, crowding=partial(crowding, by_row=False)), [SORTED]),
        (partial(select, crowding=presorted(crowding)), [SORTED]),
        (partial(select, crowding=presorted(crowding, -1)), [SORTED]),
        (partial(select, crowding=partial(crowding, end=0)), [ENDS]),
        (partial(select, sign=1), [CROWDED]),
    ]


test_select_survivors = verdicts(
    SHEET,
    "select_survivors",
    (filling, None),
    (one_sort, None),
    (from_the_back, None),
    (partial(filling, crowding=averaged(partial(with_numpy, end=1e9, guard=None))), None),
    *wrong_inside(filling, with_lists),
    *wrong_inside(one_sort, with_numpy),
    (crowding_of_everyone, [EVERYONE]),
    (lambda F, n: np.lexsort((-with_numpy(F), longest_chain(F)))[:n], [EVERYONE]),
    (lambda F, n: [n + i for i in filling(F[n:], n)], [PARENTS]),
    (lambda F, n: len(F) // 2 + one_sort(F[len(F) // 2 :], n), [PARENTS]),
    (lambda F, n: range(len(F) - n, len(F)), [PARENTS]),
    (lambda F, n: one_sort(F[-n:], n), [FIRST_ROWS]),
    (normalizing_in_place, [CHANGED]),
    (sorting_in_place(filling), [CHANGED]),
    (lambda F, n: longest_chain(F).argsort(kind="stable")[:n], ["ignoring crowding"]),
    (partial(one_sort, ranks=lambda F: matrix(F).sum(axis=0)), [COUNT]),
    (lambda F, n: one_sort(-F, n), [MAXIMIZING]),
    (one_at_a_time, ["crowding recomputed after each removal"]),
    (lambda F, n: F[one_sort(F, n)], ["rows in place of indices"]),
    (lambda F, n: F[one_sort(F, n, sign=1)], ["rows in place of indices", CROWDED]),
    (lambda F, n: np.isin(range(len(F)), filling(F, n)), ["a mask in place of indices"]),
    (lambda F, n: F.sum(axis=1).argsort()[:n], []),
    (lambda F, n: one_sort(F, n + 1), []),
    (partial(one_sort, crowding=textbook), None),
    (partial(one_sort, crowding=lambda F: textbook(F, guard=1e-6).round(4)), None),
    (partial(filling, crowding=by_searching), None),
    (partial(filling, fronts=partial(peel, beats=strictly)), [STRICT]),
    (found_by_value, ["rows found again by their values"]),
    (first_rows_for_few_places, []),
    (lambda F, n: one_sort(F[:, :2], n), [TWO]),
    (partial(one_sort, crowding=lambda F: with_numpy(F[:, :2])), [TWO]),
    (lambda F, n: one_sort(F, n) + 1, ["rows numbered from 1"]),
)


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("dominates", ml.dominates),
        ("nondominated_ranks", ml.ranks),
        ("crowding_distance", ml.crowding_distance),
        ("select_survivors", ml.nsga2_survivors),
    ],
)
def test_leaving_the_work_to_moolab_earns_nothing(task, answer):
    found = mark(SHEET, task, answer)
    assert found.borrowed and found.score == 0


# problem_6 and units_matter

RANKS = [3, 2, 2, 2, 3, 1, 2, 3, 4, 3, 1, 4, 1, 2, 1, 2]
CROWDING = {2: 1.1, 3: 0.83, 4: INF, 7: INF, 14: 0.63, 16: 0.53}
PROBLEM_6 = {"ranks": RANKS, "crowding": CROWDING, "survivors": [6, 11, 13, 15, 4, 7, 2, 3]}


def test_problem_6_has_the_textbooks_answer():
    assert_full_marks(SHEET, "problem_6", PROBLEM_6)


@pytest.mark.parametrize(
    ("part", "value", "name"),
    [
        ("ranks", [r - 1 for r in RANKS], ZERO),
        ("crowding", CROWDING | {2: 6, 3: 4.5, 14: 3.5, 16: 3}, RAW),
        ("crowding", CROWDING | {2: 0.686, 3: 0.516, 14: 0.399, 16: 0.340}, WHOLE),
        ("crowding", CROWDING | {2: 0.55, 3: 0.417, 14: 0.317, 16: 0.267}, MEAN),
        ("crowding", CROWDING | {2: 0.6, 3: 0.5, 14: 0.3, 16: 0.2}, LAST),
        ("crowding", CROWDING | {4: 0, 7: 0}, ENDS),
        ("crowding", {row - 1: d for row, d in CROWDING.items()}, "rows numbered from 0"),
        ("survivors", [5, 10, 12, 14, 3, 6, 1, 2], "rows numbered from 0"),
        ("survivors", [6, 11, 13, 15, 16, 14, 3, 2], CROWDED),
    ],
)
def test_mistakes_in_problem_6(part, value, name):
    assert_verdict(SHEET, "problem_6", PROBLEM_6 | {part: value}, [name])


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_any_front_on_which_units_matter_passes(unit):
    for front in [[0, 100], [1, 40], [2, 30], [10, 0]], [[0, 5], [300, 1], [400, 0.5], [1000, 0]]:
        assert_full_marks(SHEET, "units_matter", unit * np.array(front))


@pytest.mark.parametrize(
    ("front", "said"),
    [
        ([[0, 100], [1, 40], [10, 0]], "at least four"),
        ([[0, 100], [1, 40], [2, 50], [10, 0]], "Row 2 is dominated"),
        ([[0, 100], [1, 90], [2, 80], [10, 0]], "Row 1 is the most crowded"),
        ([1, 2, 3, 4], "a list of [f1, f2] rows"),
    ],
)
def test_a_front_that_shows_nothing_is_told_why(front, said):
    found = mark(SHEET, "units_matter", front)
    assert found.score == 0 and said in found.notes[0]


def test_equal_ranges_are_named():
    front = [[0, 10], [1, 4], [2, 3], [10, 0]]
    assert_named(SHEET, "units_matter", front, "objectives on the same scale")


def test_a_plot_inside_a_right_answer_costs_nothing():
    def plotting(F):
        ml.plots.front(F)
        return longest_chain(F)

    assert mark(SHEET, "nondominated_ranks", plotting)
