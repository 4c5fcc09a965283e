"""The sheet on bounds and Chebyshev scores names each mistake, and accepts any right answer."""

import operator

import numpy as np
import pytest
from support.marking import mark, verdicts

SHEET = "05_epsilon_constraint_and_chebyshev"
HAND = {"bounded": "SR", "scores": [4, 2.8, 2.4, 3.6, 5.4], "aim": [7 / 9, 2 / 9]}
F2 = [81, 34.4049, 20.9524, 12.9474, 7.7557, 4.3517, 2.1979, 0.9484, 0.3214, 0.0633, 0]
CLAIMS = {"a": (True, 4), "b": (False, 6), "c": (False, 1), "d": (False, 3)}


def within(meets=operator.le, combine=all, ties=tuple, none=-1, renumber=False):
    def best_within(F, k, epsilons):
        rows = [i for i, f in enumerate(F) if combine(map(meets, np.delete(f, k), epsilons))]
        if not rows:
            return min(rows) if none is None else none
        best = min(rows, key=lambda i: (F[i, k], ties(F[i])))
        return rows.index(best) if renumber else best

    return best_within


def scores(z=lambda F: F.min(axis=0), total=lambda D, F, w: D.sum(axis=1)):
    return lambda F, w, rho: np.max(w * (F - z(F)), axis=1) + rho * total(F - z(F), F, w)


NO_UTOPIA = "the utopia point left out"

test_by_hand = verdicts(
    SHEET,
    "by_hand",
    (HAND, None),
    (HAND | {"bounded": "R and S", "aim": ["7/9", "2/9"]}, None),
    (HAND | {"bounded": ["R"]}, ["a tie left out"]),
    (HAND | {"bounded": list("PQRS")}, ["every allowed design"]),
    (HAND | {"scores": [5.2, 4, 3.6, 4.8, 6.6]}, [NO_UTOPIA]),
    (HAND | {"scores": [4, 4, 4.8, 6, 5.4]}, ["a sum in place of the maximum"]),
    (HAND | {"aim": [0.714, 0.286]}, [NO_UTOPIA]),
    (HAND | {"aim": [0.222, 0.778]}, ["weights taken as the direction"]),
    (HAND | {"aim": [1 / 2, 1 / 7]}, ["weights that do not add up to 1"]),
)


@pytest.mark.parametrize("bounded", ["R or S", [2, 3]])
def test_a_slip_of_form_is_called_one(bounded):
    assert "The form is the trouble" in mark(SHEET, "by_hand", HAND | {"bounded": bounded}).notes[0]


def by_sorting(F, k, epsilons):
    order = np.lexsort([*F.T, F[:, k]])
    fits = order[(F[order] <= np.insert(epsilons, k, np.inf) + 1e-6).all(axis=1)]
    return fits[:1] if len(fits) else -1


def in_one_pass(F, k, epsilons):
    best = -1
    for i, f in enumerate(F):
        if all(np.delete(f, k) <= epsilons) and (
            best < 0 or f[k] < F[best, k] or all(f <= F[best])
        ):
            best = i
    return best


WEAK, NO_ROW = "a weakly efficient answer", "infeasible bounds not handled"
RENUMBERED = "a row number among the allowed rows"

test_best_within = verdicts(
    SHEET,
    "best_within",
    (within(), None),
    (within(ties=sum), None),
    (by_sorting, None),
    (in_one_pass, None),
    (within(ties=len), [WEAK]),
    (within(ties=lambda f: f @ f), [WEAK]),
    (within(ties=lambda f: tuple(f[:2])), [WEAK]),
    (within(none=None), [NO_ROW]),
    (within(none=0), [NO_ROW]),
    (within(ties=len, none=None), [WEAK, NO_ROW]),
    (within(meets=operator.lt), ["a strict bound"]),
    (within(combine=any), ["one bound is enough"]),
    (within(meets=operator.ge), ["bounds from below"]),
    (within(renumber=True), [RENUMBERED]),
    (within(renumber=True, ties=len), [RENUMBERED]),
    (lambda F, k, e: F[i] if (i := within()(F, k, e)) >= 0 else -1, ["rows in place of indices"]),
    (lambda F, k, e: within()(F.round(), k, e.round()), []),
    (lambda F, k, e: -1, []),
)


def looped(F, w, rho):
    z = [min(column) for column in F.T]
    return [
        max(w[i] * abs(f[i] - z[i]) for i in range(len(w))) + rho * (sum(f) - sum(z)) for f in F
    ]


test_augmented_scores = verdicts(
    SHEET,
    "augmented_scores",
    (scores(), None),
    (looped, None),
    (scores(z=lambda F: F.min(axis=0) - 1e-6), None),
    (lambda F, w, rho: scores()(F, w, rho).round(4), None),
    (scores(z=lambda F: 0), [NO_UTOPIA]),
    (scores(z=np.min), ["one best value for the whole table"]),
    (scores(total=lambda D, F, w: D[:, :2].sum(1)), ["a sum over the variables"]),
    (scores(total=lambda D, F, w: D[:, :3].sum(1)), ["a sum over three objectives"]),
    (scores(total=lambda D, F, w: F.sum(1)), ["the utopia point in the maximum only"]),
    (scores(total=lambda D, F, w: D @ w), ["weights in the sum"]),
    (scores(z=lambda F: abs(F).min(axis=0)), []),
    (lambda F, w, rho: scores()(F, w, rho or 0.001), []),
)

BOWLS = {"epsilons": [i / 2 for i in range(11)], "f2": np.round(F2, 3)}

test_problem_4 = verdicts(
    SHEET,
    "problem_4",
    (BOWLS, None),
    (BOWLS | {"f2": F2[::-1]}, ["the bounds in reverse order"]),
    (BOWLS | {"f2": np.linspace(0, 81, 11)}, ["bounds on the wrong objective"]),
    (BOWLS | {"epsilons": np.linspace(0, 1, 11)}, ["bounds from 0 to 1"]),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (False, 7)}, ["bounds need convexity"]),
    (CLAIMS | {"b": (True, 2)}, ["positive weights prevent ties"]),
    (CLAIMS | {"c": (True, 5)}, ["bounds checked one at a time"]),
    (CLAIMS | {"d": (True, 6)}, ["more augmentation is better"]),
)
