"""The sheet 01_pareto_optimality, answered as students would answer it."""

import nbformat
import numpy as np
import pytest
from support.marking import assert_verdict, mark, verdicts

import moolab as ml
from moolab.course import ROOT

SHEET = "01_pareto_optimality"
COPIES, TWO = "equal points dominating each other", "only two objectives"
STRICT, CUT = "strictly better everywhere", "values cut to whole numbers"


def dominates(a, b):
    return all(a <= b) and any(a < b)


RULES = {
    "maximizing": lambda a, b: all(a >= b) and any(a > b),
    COPIES: lambda a, b: all(a <= b),
    TWO: lambda a, b: a[0] <= b[0] and a[1] <= b[1] and any(a[:2] < b[:2]),
    CUT: lambda a, b: dominates(a.astype(int), b.astype(int)),
    "better in any one objective": lambda a, b: any(a < b),
    "adding up the objectives": lambda a, b: sum(a) < sum(b),
}


def relation_from(beats, equal=np.array_equal):
    def relation(a, b):
        if beats(a, b):
            return "dominates"
        elif beats(b, a):
            return "dominated"
        return "equal" if equal(a, b) else "incomparable"

    return relation


relation = relation_from(dominates)


def by_signs(a, b):
    signs = tuple(sorted(set(np.sign(a - b)) - {0}))
    return {(): "equal", (-1,): "dominates", (1,): "dominated", (-1, 1): "incomparable"}[signs]


def by_counting(a, b):
    wins = losses = 0
    for i in range(len(a)):
        wins += a[i] < b[i]
        losses += a[i] > b[i]
    return [["Equal", "Dominated"], ["Dominates", "Incomparable"]][int(wins > 0)][int(losses > 0)]


test_relation = verdicts(
    SHEET,
    "relation",
    (relation, None),
    (by_signs, None),
    (by_counting, None),
    *((relation_from(rule), [name]) for name, rule in RULES.items()),
    (relation_from(lambda a, b: all(a < b)), [STRICT]),
    (lambda a, b: relation(a[:2], b[:2]), [TWO]),
    (relation_from(dominates, lambda a, b: False), ["equal points called incomparable"]),
    (
        lambda a, b: "equal" if np.allclose(a, b) else relation(a, b),
        ["close values taken as equal"],
    ),
    (lambda a, b: relation(a[:4], b[:4]), []),
    (lambda a, b: relation(abs(a), abs(b)), []),
    (lambda a, b: "equal", []),
)


def mask_from(beats, rivals=lambda i, n: range(n)):
    return lambda F: [
        not any(beats(F[j], F[i]) for j in rivals(i, len(F)) if j != i) for i in range(len(F))
    ]


front_mask = mask_from(dominates)


def by_culling(F):
    keep = np.ones(len(F), dtype=int)
    for f in F:
        keep[(f <= F).all(axis=1) & (f != F).any(axis=1)] = 0
    return keep[:, None]


test_front_mask = verdicts(
    SHEET,
    "front_mask",
    (front_mask, None),
    (lambda F: np.array([(F[(f >= F).all(axis=1)] == f).all() for f in F]), None),
    (by_culling, None),
    *((mask_from(rule), [name]) for name, rule in RULES.items()),
    (lambda F: [not any(all(rival <= f) for rival in F) for f in F], [COPIES]),
    (lambda F: [any(f == F.min(axis=0)) for f in F], ["only the best in each objective"]),
    (mask_from(dominates, lambda i, n: range(i + 1, n)), ["some rivals never tried"]),
    (lambda F: np.logical_not(front_mask(F)), ["True for the dominated rows"]),
    (lambda F: np.flatnonzero(front_mask(F)), ["indices in place of a mask"]),
    (lambda F: front_mask(F.astype(np.float32)), []),
    (mask_from(lambda a, b: all(a <= b) and not np.allclose(a, b)), []),
    (lambda F: [True] * len(F), []),
)


def test_the_unmended_function_is_not_an_attempt():
    found = mark(SHEET, "front_mask", mask_from(lambda a, b: all(a < b)))
    assert (found.verdict, found.score) == ("not attempted", 0)


def test_the_failing_input_of_a_numpy_answer_fails_again_when_pasted():
    def answer(F):
        return (F[:, None] >= F).all(axis=2).sum(axis=1) == 1

    call = mark(SHEET, "front_mask", answer).failure.call
    got, due = (eval(call, {"np": np, "front_mask": f}) for f in (answer, front_mask))
    assert (got.tolist(), due) == ([False, False], [True, True])


def corners(F, maximize, rows=None):
    front = F[ml.nondominated(F, maximize=maximize)] if rows is None else F[rows]
    low, high = front.min(axis=0), front.max(axis=0)
    return np.where(maximize, high, low), np.where(maximize, low, high)


def by_columns(F, maximize, mask=front_mask):
    front = F[
        mask(np.array([[-v if up else v for v, up in zip(f, maximize, strict=True)] for f in F]))
    ]
    ends = [sorted(column, reverse=up) for column, up in zip(front.T, maximize, strict=True)]
    return [[end[0] for end in ends], [end[-1] for end in ends]]


def by_negating(F, maximize):
    signs = 1 - 2 * np.array(maximize)
    G = F * signs
    return (np.array([G.min(axis=0), G[ml.nondominated(G)].max(axis=0)]) * signs).round(4)


def in_place(F, maximize):
    F[:, maximize] *= -1
    return np.where(maximize, -1, 1) * corners(F, False)


test_ideal_and_nadir = verdicts(
    SHEET,
    "ideal_and_nadir",
    (corners, None),
    (by_columns, None),
    (by_negating, None),
    (lambda F, up: corners(F, up)[::-1], ["ideal and nadir swapped"]),
    (lambda F, up: corners(F, up, slice(None)), ["the nadir taken over all designs"]),
    (lambda F, up: corners(F, False), ["ignoring maximize"]),
    (lambda F, up: corners(F, up, front_mask(F)), ["the front found without maximize"]),
    (lambda F, up: corners(np.where(up, -F, F), False), ["signs not restored"]),
    (
        lambda F, up: corners(F, up, np.where(up, F.argmax(axis=0), F.argmin(axis=0))),
        ["the nadir from the best in each objective"],
    ),
    (lambda F, up: by_columns(F, up, mask_from(lambda a, b: all(a < b))), [STRICT]),
    (in_place, ["changing the caller's array"]),
    (lambda F, up: np.abs(corners(F, up)), []),
    (lambda F, up: np.trunc(corners(F, up)), []),
)


def test_the_sheet_imports_the_function_that_task_4_allows():
    cells = nbformat.read(ROOT / "exercises" / f"{SHEET}.ipynb", as_version=4).cells
    exec(next(cell.source for cell in cells if cell.cell_type == "code"), names := {})
    assert eval("moolab.nondominated", names) is ml.nondominated


FOUR = {"nondominated": "CBA", "ideal": (18, 2), "nadir": np.array([34, 5])}

test_problem_2 = verdicts(
    SHEET,
    "problem_2",
    (FOUR, None),
    (FOUR | {"nondominated": "a, b and c", "ideal": [[18.0], [2.0]]}, None),
    (FOUR | {"nondominated": ["A, B, C"]}, None),
    (FOUR | {"nondominated": "ACD"}, ["maximizing"]),
    (FOUR | {"nondominated": "BC"}, ["only the best in each objective"]),
    (FOUR | {"ideal": [34, 6]}, ["maximizing"]),
    (FOUR | {"ideal": [18, 5]}, ["the ideal point taken for a design"]),
    (FOUR | {"ideal": [34, 5], "nadir": [18, 2]}, ["ideal and nadir swapped"]),
    (FOUR | {"nadir": [34, 6]}, ["the nadir taken over all designs"]),
    (FOUR | {"nadir": [34.1, 5]}, []),
)

test_wins_mislead = verdicts(
    SHEET,
    "wins_mislead",
    ([(9, 0), (1, 1), (1, 2), (1, 3)], None),
    (np.array([[1, 9], [2, 2], [3, 3], [4, 4]]) * [1e-12, 1e9], None),
    ([[9, 2], [8, 8], [7, 7], [6, 6], [1, 1]], ["maximizing"]),
    ([[1, 2], [2, 1]], []),
    ([[1, 1], [2, 2], [3, 3]], []),
    ([[1, 9], [2, 2], [3, 3], [3, 3]], []),  # a copy is no win
    ([1, 2, 3], []),
)

VERDICTS = [True, False, True, True, False, False, False, True, False, True, False, False]
REASONS = [9, 4, 13, 1, 11, 6, 15, 3, 8, 14, 8, 12]
CLAIMS = dict(zip("abcdefghijkl", zip(VERDICTS, REASONS, strict=True), strict=True))


def test_either_reason_refutes_claim_k():
    for reason in (3, 8):
        assert_verdict(SHEET, "problem_1", CLAIMS | {"k": (False, reason)}, None)


@pytest.mark.parametrize("key", CLAIMS)
def test_each_misjudged_claim_gets_its_own_advice(key):
    truth, reason = CLAIMS[key]
    found = mark(SHEET, "problem_1", CLAIMS | {key: (not truth, reason)})
    [(_, advice)] = found.mistakes
    assert advice.startswith(f"({key})") and found.score == 5.5
