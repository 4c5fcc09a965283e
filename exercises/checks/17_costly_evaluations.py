"""The tasks of the sheet 17_costly_evaluations."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.algorithms.surrogate.one_click import chances
from moolab.algorithms.surrogate.parego import expected_improvement
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value

Array = NDArray[Any]
Cases = dict[str, list[tuple[Any, ...]]]

ADVICE = {
    "scored on its own samples": "Each sample must be predicted by a model that has not seen it.",
    "the unexplained share": "That is the share that the model misses. A perfect model scores 1.",
    "variation about zero": "The total variation is measured from the mean of the responses.",
    "a negative coefficient cut off": "A model can be worse than the mean. Let the score say so.",
}


def shared(name: str, **how: Any) -> Mistake:
    return Mistake(name, ADVICE[name], **how)


def left_out(x: Array, y: Array, degree: int = 1) -> Array:
    """Each sample's prediction by the polynomial that is fitted to the others."""
    fits = [np.polyfit(np.delete(x, i), np.delete(y, i), degree) for i in range(len(x))]
    return np.array([np.polyval(fit, at) for fit, at in zip(fits, x, strict=True)])


def fitted(x: Array, y: Array, degree: int = 1) -> Array:
    return np.asarray(np.polyval(np.polyfit(x, y, degree), x))


def score(y: Array, predicted: Array) -> float:
    return float(1 - np.mean((y - predicted) ** 2) / y.var())


# ---- by_hand

X3, Y3 = np.array([0.0, 1, 2]), np.array([2.0, 6, 7])
FACTORS = np.array([0.006, 0.003, 0, 0.001, 0])

BY_HAND = Value(
    "by_hand",
    {
        "left_out": left_out(X3, Y3),
        "prognosis": score(Y3, left_out(X3, Y3)),
        "chances": chances(FACTORS),
    },
    points=3,
    tolerance=0.006,
    mistakes={
        "left_out": [
            shared("scored on its own samples", imitate=partial(fitted, X3, Y3)),
            Mistake(
                "errors in place of predictions",
                "Give the height of each line at the missing x, not its distance from the sample.",
                recognise=lambda got: np.allclose(np.abs(got), np.abs(Y3 - left_out(X3, Y3))),
            ),
        ],
        "prognosis": [
            shared("scored on its own samples", imitate=lambda: score(Y3, fitted(X3, Y3))),
            shared("the unexplained share", imitate=lambda: 1 - score(Y3, left_out(X3, Y3))),
            shared("a negative coefficient cut off", imitate=lambda: 0.0),
        ],
        "chances": [
            Mistake(
                "no chance for the unsuccessful",
                "A method with no chance could never show that it has become useful.",
                imitate=lambda: FACTORS / FACTORS.sum(),
            ),
            Mistake(
                "chances that add up to more than 1",
                "Only what is left after the five guarantees can be shared out.",
                imitate=lambda: 0.02 + FACTORS / FACTORS.sum(),
            ),
        ],
    },
)


# ---- prognosis


def cross_validated(x: Array, y: Array, degree: int) -> ml.Trace:
    model = ml.surrogate.Polynomial(degree)
    return ml.explain(ml.surrogate.coefficient_of_prognosis, model, x[:, None], y, folds=len(x))


def curves(rng: Generator) -> Cases:
    def noisy(n: int, degree: int) -> tuple[Array, Array, int]:
        x = rng.permutation(n + 2)[:n].astype(float)
        return x, x**degree + rng.permutation(n) + 3, degree

    def zigzag(n: int) -> tuple[Array, Array, int]:
        return np.arange(float(n)), np.arange(n) % 2.0 * rng.integers(2, 9) + rng.integers(1, 5), 1

    return {
        "straight lines": [noisy(n, 1) for n in (4, 5, 7, 9)],
        "higher degrees": [noisy(6, 2), noisy(7, 2), noisy(7, 3)],
        "a model worse than the mean": [zigzag(3), zigzag(6)],
    }


def scored(formula: Callable[[Array, Array], Any]) -> Callable[[Array, Array, int], Any]:
    """An answer with the right predictions, and this formula of the responses and the errors."""
    return lambda x, y, degree: formula(y, y - left_out(x, y, degree))


PROGNOSIS = Function(
    "prognosis",
    lambda x, y, degree: score(y, left_out(x, y, degree)),
    curves,
    points=3,
    explain=cross_validated,
    mistakes=[
        shared("scored on its own samples", imitate=lambda x, y, d: score(y, fitted(x, y, d))),
        shared("the unexplained share", undo=lambda got, *_: 1 - got),
        shared("variation about zero", imitate=scored(lambda y, e: 1 - e @ e / (y @ y))),
        shared(
            "a negative coefficient cut off", imitate=scored(lambda y, e: max(score(y, y - e), 0))
        ),
        Mistake(
            "a sum divided by a mean",
            "Add up both the squared errors and the squared deviations, or average both.",
            imitate=scored(lambda y, e: 1 - e @ e / y.var()),
        ),
        Mistake(
            "always a straight line",
            "The polynomial's degree is an argument.",
            imitate=lambda x, y, degree: score(y, left_out(x, y)),
        ),
    ],
)


# ---- expected_gain


def forecasts(rng: Generator) -> Cases:
    def at(z: float) -> tuple[float, float, float]:
        """A prediction that is `z` errors better than the best so far."""
        best, error = float(rng.integers(3, 9)), float(rng.choice([0.5, 2, 3]))
        return best - z * error, error, best

    return {
        "a prediction better than the best": [at(z) for z in (0.5, 1, 2)],
        "a prediction no better than the best": [at(z) for z in (0, -0.5, -1, -2)],
        "a predicted error of 0": [(at(0)[2] + gap, 0.0, 5.5) for gap in (-6, 3)] + [(4.0, 0.0, 4)],
    }


def exploiting(mean: float, error: float, best: float) -> float:
    """The formula's first term alone."""
    z = (best - mean) / (error + 1e-100)
    return float(expected_improvement(mean, error, best) - error * density(z))


def density(z: float) -> float:
    return float(np.exp(-z * z / 2) / np.sqrt(2 * np.pi))


GAIN = Function(
    "expected_gain",
    lambda mean, error, best: float(expected_improvement(mean, error, best)),
    forecasts,
    points=3,
    mistakes=[
        Mistake(
            "maximizing",
            "An improvement is a value below the best so far.",
            imitate=lambda mean, error, best: expected_improvement(best, error, mean),
        ),
        Mistake(
            "trusting the prediction",
            "A design that is predicted to be worse may still turn out better. Use its error.",
            imitate=lambda mean, error, best: max(best - mean, 0),
        ),
        Mistake(
            "no reward for uncertainty",
            "The formula has two terms. Which one is left when the prediction equals the best?",
            imitate=exploiting,
        ),
        Mistake(
            "the variance in place of the error",
            "The predicted error is a standard deviation already. Use it as it is.",
            imitate=lambda mean, error, best: expected_improvement(mean, error**2, best),
        ),
        Mistake(
            "a certain prediction mishandled",
            "With an error of 0 there is no z, but the outcome is known. How much does it gain?",
            recognise=lambda got, mean, error, best: error == 0,
        ),
    ],
)


# ---- fill_gaps


def farthest(
    candidates: Array,
    front: Array,
    n: int,
    apart: Callable[..., Array] = np.min,
    learn: bool = True,
) -> list[int]:
    """The rule on the sheet. `apart` makes a gap of distances; `learn` lets the picks count."""
    picks: list[int] = []
    for _ in range(n):
        known = np.vstack([front, candidates[picks]]) if learn else front
        gap = apart(np.linalg.norm(candidates[:, None] - known, axis=2), axis=1)
        gap[picks] = -np.inf
        picks.append(int(gap.round(9).argmax()))
    return picks


def faulty(candidates: Array, front: Array, n: int) -> list[int]:
    return farthest(candidates, front, n, np.mean, learn=False)


def fronts(rng: Generator) -> Cases:
    def case(size: int, m: int, n: int) -> tuple[Array, Array, int]:
        """Points with no tie, on which either fault would change the picks."""
        while True:
            points = rng.dirichlet(np.ones(m), size + 3).round(2)
            args = points[3:], points[:3], n
            rules = (farthest, partial(farthest, learn=False), faulty)
            right, huddled, both = picks = [rule(*args) for rule in rules]
            backwards = [[size - 1 - i for i in rule(points[:2:-1], *args[1:])] for rule in rules]
            if picks == backwards and (n == 1 or right != huddled) and right[0] != both[0]:
                return args

    return {
        "one pick": [case(3, 2, 1), case(6, 2, 1), case(6, 3, 1)],
        "several picks": [case(4, 2, 2), case(7, 2, 3), case(9, 3, 4), case(9, 3, 3)],
    }


FILL = Function(
    "fill_gaps",
    farthest,
    fronts,
    points=3,
    starter=faulty,
    mistakes=[
        Mistake(
            "a whole batch in one gap",
            "Once a candidate is picked, its neighbours no longer lie in a gap.",
            imitate=partial(farthest, learn=False),
        ),
        Mistake(
            "the mean distance as the gap",
            "A candidate right beside a known point fills no gap, however far off the others are.",
            recognise=lambda got, F, front, n: got[0] == faulty(F, front, 1)[0],
        ),
    ],
)


# ---- flattering_fit


def flattery(got: Any) -> str | tuple[str, str] | None:
    points = np.array(got, dtype=float)
    x, y = points.T
    if points.ndim != 2 or not np.isfinite(points).all():
        raise ValueError("not a table of samples")
    if len(set(x)) < max(len(x), 5) or not np.ptp(y):
        return "It takes at least five samples, each with its own x, and not all with the same y."
    fit, prognosis = score(y, fitted(x, y)), score(y, left_out(x, y))
    if fit <= 0.9:
        return f"On its own samples the line scores {fit:.3g}, which is not above 0.9."
    if prognosis >= 0:
        advice = f"The coefficient is {prognosis:.3g}. Could the slope hang on one sample alone?"
        return "every sample backed by the others", advice
    return None


FLATTERING = Example("flattering_fit", flattery, "a list of [x, y] rows", points=2)

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(False, 4, "the predicted error as a guarantee", "What is the band made from?"),
        "b": Claim(True, 6, "improvement needs a good prediction", "Recall the second hump."),
        "c": Claim(False, 1, "predictions as results", "Which errors does an optimizer favour?"),
        "d": Claim(True, 2, "one model for all weights", "What does ParEGO's Kriging predict?"),
        "e": Claim(False, 7, "metamodels are free", "What does one step take besides evaluating?"),
    },
    points=2,
)

TASKS = [BY_HAND, PROGNOSIS, GAIN, FILL, FLATTERING, CLAIMS]
