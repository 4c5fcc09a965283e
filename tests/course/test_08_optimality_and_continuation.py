"""The sheet on optimality names each mistake, and accepts every right answer."""

import numpy as np
import pytest
from support.marking import assert_full_marks, assert_verdict, mark, verdicts

SHEET = "08_optimality_and_continuation"
HAND = {"multipliers": [0.25, 0.75], "direction": [-0.5, -1.5], "predicted": [0.8, 2.1]}
CLAIMS = {"a": (False, 5), "b": (True, 4), "c": (False, 1), "d": (True, 2)}
TROUGH = {"f1": [1, 2, 3, 4], "f2": [0, 5, 0, 1], "x": [0, 1], "better": [2.5, 1]}
BOWLS = {"f1": [1, 1, 0, 0], "f2": [1, 1, 2, 0], "x": [0, 0], "better": [1, 0]}


def descending(limit=lambda t: min(max(t, 0), 1), finish=np.negative, guard=True):
    def descent_direction(g1, g2):
        if guard and np.array_equal(g1, g2):
            return finish(g1)
        with np.errstate(all="ignore"):
            t = limit(np.dot(g1, g1 - g2) / np.sum((g1 - g2) ** 2))
        return finish((1 - t) * g1 + t * g2)

    return descent_direction


def edges(F, ref):
    return np.array(
        [
            [b - min([ref[1], *F[F[:, 0] < a, 1]]), a - min([ref[0], *F[F[:, 1] < b, 0]])]
            for a, b in F
        ]
    )


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("by_hand", HAND),
        ("by_hand", HAND | {"predicted": np.array([[0.8], [2.1]]), "multipliers": ["1/4", "3/4"]}),
        ("counterexample", TROUGH),
        ("counterexample", {key: 1e-9 * np.array(value) for key, value in TROUGH.items()}),
        ("counterexample", BOWLS | {"f1": [0, 0, 0, 0]}),
        ("claims", CLAIMS),
    ],
)
def test_right_answers_earn_full_marks(task, answer):
    assert_full_marks(SHEET, task, answer)


MISTAKES = {
    "by_hand": [
        ("multipliers swapped", HAND | {"multipliers": [0.75, 0.25]}),
        ("the plain average", HAND | {"direction": [-2, -1]}),
        ("uphill", HAND | {"direction": [0.5, 1.5]}),
        ("rescaled to length 1", HAND | {"direction": [-0.32, -0.95]}),
        ("the step in place of the design", HAND | {"predicted": [-0.2, 0.1]}),
        ("predicting the wrong way", HAND | {"predicted": [1.2, 1.9]}),
        ("the Hessian misapplied", HAND | {"predicted": [0.6, 2.8]}),
    ],
    "counterexample": [
        ("an objective that is not convex", BOWLS | {"f1": [-1, 1, 0, 0]}),
        ("every multiplier positive", BOWLS | {"x": [0.5, 0]}),
        ("strictly convex objectives", BOWLS),
    ],
    "claims": [
        ("conflict taken for efficiency", CLAIMS | {"a": (True, 5)}),
        ("necessary and sufficient confused", CLAIMS | {"b": (False, 3)}),
        ("local taken for global", CLAIMS | {"c": (True, 3)}),
        ("the dimension of the efficient set", CLAIMS | {"d": (False, 6)}),
    ],
}


@pytest.mark.parametrize(
    ("task", "name", "answer"), [(task, *row) for task, rows in MISTAKES.items() for row in rows]
)
def test_each_mistake_is_named(task, name, answer):
    assert_verdict(SHEET, task, answer, [name])


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("descent_direction", lambda g1, g2: 0 * g1),
        ("residual", lambda f, J, lam: 0),
        ("residual", lambda f, J, lam: np.linalg.norm(lam @ f)),
        ("hypervolume_slopes", lambda F, ref: -np.ones(F.shape)),
        ("counterexample", TROUGH | {"x": [0, 0]}),
        ("counterexample", TROUGH | {"better": [0, 1]}),
        ("counterexample", {"x": [0, 1]}),
    ],
)
def test_empty_answers_earn_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0


def guarded(g1, g2):
    lam = np.clip((g2 - g1) @ g2 / (np.sum((g1 - g2) ** 2) + 1e-6), 0, 1)
    return -(lam * g1 + (1 - lam) * g2).round(4)


def by_cases(g1, g2):
    if g1 @ g2 >= min(g1 @ g1, g2 @ g2) or np.allclose(g1, g2, rtol=1e-9):
        return -min(g1, g2, key=np.linalg.norm)
    along = (g2 - g1) / np.linalg.norm(g2 - g1)
    return list((g1 @ along) * along - g1)


test_descent_direction = verdicts(
    SHEET,
    "descent_direction",
    (descending(), None),
    (guarded, None),
    (by_cases, None),
    (descending(lambda t: max(t, 0)), ["a negative multiplier"]),
    (descending(lambda t: t, guard=False), ["a negative multiplier", "equal gradients divided by"]),
    (lambda g1, g2: guarded(g1, g2) * any(g1 != g2), ["equal gradients taken as stationary"]),
    (lambda g1, g2: guarded(g1[:2], g2[:2]), []),
    (descending(lambda t: np.clip(t, 0, 1).round(2)), []),
    (descending(finish=lambda v: v), ["uphill"]),
    (lambda g1, g2: -0.5 * (g1 + g2), ["the plain average"]),
    (descending(lambda t: 1 - np.clip(t, 0, 1)), ["multipliers swapped"]),
    (descending(finish=lambda v: -v / (np.linalg.norm(v) or 1)), ["rescaled to length 1"]),
    (descending(lambda t: t), ["a negative multiplier"]),
    (descending(guard=False), ["equal gradients divided by"]),
)


def in_loops(f, J, lam):
    return sum(sum(w * g for w, g in zip(lam, column, strict=True)) ** 2 for column in J.T) ** 0.5


test_residual = verdicts(
    SHEET,
    "residual",
    (in_loops, None),
    (lambda f, J, lam: np.sqrt(((J.T * lam).sum(axis=1) ** 2).sum()), None),
    (lambda f, J, lam: round(np.hypot.reduce([0, *np.average(J, 0, lam)]), 4), None),
    (lambda f, J, lam: lam @ J, ["the vector in place of its length"]),
    (lambda f, J, lam: np.linalg.norm(lam[:, None] * J), ["lengths added instead of vectors"]),
    (lambda f, J, lam: in_loops(f, J[:3], lam[:3]), []),
    (lambda f, J, lam: in_loops(f, J[:, :4], lam), []),
    (lambda f, J, lam: abs(lam @ J).sum(), []),
    (lambda f, J, lam: lam @ np.linalg.norm(J, axis=1), ["lengths added instead of vectors"]),
    (lambda f, J, lam: np.linalg.norm(sum(J)), ["multipliers left out"]),
    (lambda f, J, lam: np.linalg.norm(J @ lam), ["gradients taken as columns"]),
    (lambda f, J, lam: np.sum((lam @ J) ** 2), ["the squared length"]),
)


def by_sorting(F, ref, order=lambda F: F[:, 0].argsort()):
    rows, slopes = order(F), np.zeros(F.shape)
    chain = [ref, *F[rows], ref]
    for place, i in enumerate(rows):
        slopes[i] = F[i, 1] - chain[place][1], F[i, 0] - chain[place + 2][0]
    return slopes


def by_differences(F, ref, h=1e-6):
    def area(P):
        P = P[P[:, 0].argsort()]
        return np.diff([*P[:, 0], ref[0]]) @ (ref[1] - P[:, 1])

    nudges = h * np.eye(F.size).reshape(-1, *F.shape)
    return np.reshape([(area(F + nudge) - area(F)) / h for nudge in nudges], F.shape)


test_hypervolume_slopes = verdicts(
    SHEET,
    "hypervolume_slopes",
    (edges, None),
    (by_sorting, None),
    (by_differences, None),
    (lambda F, ref: by_sorting(F, ref, lambda F: range(len(F))), ["not sorted"]),
    (lambda F, ref: by_differences(F, ref, 0.01), []),
    (lambda F, ref: edges(F, ref).astype(int), []),
    (lambda F, ref: edges(F, ref)[(o := F[:, 0].argsort())][o], ["the sorting applied twice"]),
    (lambda F, ref: edges(abs(F), ref), []),
    (lambda F, ref: -edges(F, ref), ["area gained by getting worse"]),
    (lambda F, ref: edges(F, ref)[:, ::-1], ["width and height swapped"]),
    (lambda F, ref: [[b - ref[1], a - ref[0]] for a, b in F], ["neighbours ignored"]),
    (lambda F, ref: edges(np.array(sorted(F.tolist())), ref), ["slopes left in sorted order"]),
)


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("descent_direction", descending(finish=lambda v: v)),
        ("hypervolume_slopes", lambda F, ref: -edges(F, ref)),
        ("hypervolume_slopes", lambda F, ref: edges(F, ref)[:, ::-1]),
    ],
)
def test_a_real_mistake_is_not_called_a_convention(task, answer):
    assert "logic is right" not in str(mark(SHEET, task, answer))
