"""The tasks of the sheet 17_costly_evaluations."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from moolab.algorithms.surrogate.one_click import chances
from moolab.algorithms.surrogate.parego import expected_improvement
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step
from moolab.grading.showing import show
from moolab.grading.stock import SCALES, TIES, TIES_OF_THREE, WHOLE, Cases, Stock
from moolab.trace.words import number

Array = NDArray[Any]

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
    see='lesson 17, "Is the model any good?"',
    hints=[
        "Cover one sample with your finger. Draw the line through the other two, and read its "
        "value at the covered x.",
        "For `prognosis` you need two sums of squares: that of the three prediction errors, and "
        "that of the distances of y from its mean.",
        "For `chances`, use the formula under the lesson's heading on OneClick. Your five chances "
        "must add up to 1.",
    ],
    tolerance=0.006,
    mistakes={
        "left_out": [
            shared("scored on its own samples", imitate=partial(fitted, X3, Y3)),
            Mistake(
                "errors in place of predictions",
                "Give the height of each line at the missing x, not its distance from the sample.",
                fits=lambda got: np.allclose(np.abs(got), np.abs(Y3 - left_out(X3, Y3))),
            ),
        ],
        "prognosis": [
            shared("scored on its own samples", imitate=lambda: score(Y3, fitted(X3, Y3))),
            shared("the unexplained share", imitate=lambda: 1 - score(Y3, left_out(X3, Y3))),
            shared("a negative coefficient cut off", imitate=lambda: 0.0),
        ],
        "chances": [
            Mistake(
                "percentages in place of chances",
                "Give each chance as a number from 0 to 1.",
                undo=lambda got: np.divide(got, 100),
                credit=1,
            ),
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


def samples(rng: Generator, F: Array) -> tuple[Array, Array, int]:
    return F[:, 0].copy(), F[:, 1].copy(), min(int(rng.choice([1, 1, 2, 2, 3])), len(F) - 2)


def is_well_posed(x: Array, y: Array, degree: int) -> bool:
    """Whether any way to fit gives the same polynomials, and a guard in the divisor is harmless."""
    if len(x) < degree + 2 or y.var() < 0.02:
        return False
    folds = [np.vander(np.delete(x, i), degree + 1) for i in range(len(x))]
    return bool(np.linalg.cond(folds).max() < 1e5 and score(y, left_out(x, y, degree)) > -100)


def trends(rng: Generator) -> Cases:
    x, noise = rng.permutation(9)[:7] - 3.0, rng.integers(-4, 5, 7) / 4
    return {"a model that predicts well": [(x, x**degree + noise, degree) for degree in (1, 2, 3)]}


def fewer_samples(x: Array, y: Array, degree: int) -> Iterator[tuple[Array, Array, int]]:
    return ((*rows.T.copy(), degree) for (rows,) in fewer_rows(np.column_stack([x, y]), least=3))


def predicting(x: Array, y: Array, degree: int) -> Iterator[Step]:
    predicted = left_out(x, y, degree)
    yield f"Left out in turn, the samples are predicted at {show(predicted.round(4).tolist())}."
    yield f"The squared errors add up to {number(np.sum((y - predicted) ** 2))}."
    yield f"The squared distances of y from its mean add up to {number(len(y) * y.var())}."


def scored(formula: Callable[[Array, Array], Any]) -> Callable[[Array, Array, int], Any]:
    """An answer with the right predictions, and this formula of the responses and the errors."""
    return lambda x, y, degree: formula(y, y - left_out(x, y, degree))


PROGNOSIS = Function(
    "prognosis",
    lambda x, y, degree: score(y, left_out(x, y, degree)),
    Stock(samples, rows=(3, 12), objectives=(2, 2), valid=is_well_posed, each=2, more=trends),
    points=3,
    see='lesson 17, "Is the model any good?"',
    hints=[
        "The polynomial that predicts a sample must not have seen that sample. How many fits does "
        "that take?",
        "For each sample, fit to all the others (`np.delete` leaves one out), and predict the "
        "sample. Add up the squared errors. Then compare this sum with the total variation, as in "
        "the formula.",
    ],
    shrink=fewer_samples,
    working=predicting,
    mistakes=[
        shared("scored on its own samples", imitate=lambda x, y, d: score(y, fitted(x, y, d))),
        shared("the unexplained share", undo=lambda got, *_: 1 - got, kind="mistake"),
        shared("variation about zero", imitate=scored(lambda y, e: 1 - e @ e / (y @ y))),
        shared(
            "a negative coefficient cut off",
            imitate=scored(lambda y, e: max(score(y, y - e), 0.0)),
            credit=0.5,
        ),
        Mistake(
            "a sum divided by a mean",
            "Add up both the squared errors and the squared deviations, or average both.",
            imitate=scored(lambda y, e: 1 - e @ e / y.var()),
        ),
        Mistake(
            "variances with different divisors",
            "Divide both sums by the same number, or neither.",
            imitate=scored(lambda y, e: 1 - np.mean(e**2) / y.var(ddof=1)),
            credit=0.5,
        ),
        Mistake(
            "always a straight line",
            "The polynomial's degree is an argument.",
            imitate=lambda x, y, degree: score(y, left_out(x, y)),
        ),
    ],
)


# ---- expected_gain


def forecast(rng: Generator, F: Array) -> tuple[float, float, float]:
    """The two rows are the prediction and the best value. The error is about their difference."""
    mean, best = F[:, 0].tolist()
    size = abs(best - mean) if abs(best - mean) > 0.01 else 1
    return mean, round(size * float(rng.choice([0.25, 0.5, 1, 2, 3])), 6), best


def sure_forecasts(rng: Generator) -> Cases:
    best = float(rng.integers(-3, 9))
    return {
        "a predicted error of 0": [(best + gap, 0.0, best) for gap in (-2.5, 0, 3)],
        SCALES: [(best + gap, 0.01, best) for gap in (-0.125, 0, 0.125)],
    }


def expecting(mean: float, error: float, best: float) -> Iterator[Step]:
    yield f"The best value less the prediction is {number(best - mean)}."
    if error == 0:
        yield "With no error the outcome is the prediction. A gain is never negative."
    else:
        first = exploiting(mean, error, best)
        second = expected_improvement(mean, error, best) - first
        yield f"Measured in predicted errors, that is z = {number((best - mean) / error)}."
        yield f"The term with Φ is {number(first)}, and the term with φ is {number(second)}."


def exploiting(mean: float, error: float, best: float) -> float:
    """The formula's first term alone."""
    z = (best - mean) / (error + 1e-100)
    return float(expected_improvement(mean, error, best) - error * density(z))


def density(z: float) -> float:
    return float(np.exp(-z * z / 2) / np.sqrt(2 * np.pi))


GAIN = Function(
    "expected_gain",
    lambda mean, error, best: float(expected_improvement(mean, error, best)),
    Stock(forecast, rows=(2, 2), objectives=(1, 1), each=4, more=sure_forecasts),
    points=3,
    see='lesson 17, "Expected improvement"',
    hints=[
        "Compute z first, and then the two terms of the lesson's formula. Test your function on "
        "the lesson's two designs.",
        "With an error of 0 you cannot compute z, so treat that case first. The response is then "
        "known exactly. How much do you gain if it is below `best`, and how much if it is above?",
    ],
    working=expecting,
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
            "the second term not scaled by the error",
            "Both terms must have the units of the objective, and a density has none.",
            imitate=lambda m, e, b: exploiting(m, e, b) + density((b - m) / e),
        ),
        Mistake(
            "a certain prediction mishandled",
            "With an error of 0 there is no z, but the outcome is known. How much does it gain?",
            recognise=lambda got, mean, error, best: error == 0,
        ),
    ],
)


# ---- fill_gaps


def apart(P: Array, Q: Array) -> Array:
    return np.linalg.norm(P[:, None] - Q, axis=2)


#: `gaps(candidates, front, picked)` gives each candidate's gap.
Gaps = Callable[[Array, Array, Array], Array]


def to_nearest(candidates: Array, front: Array, picked: Array) -> Array:
    return apart(candidates, np.vstack([front, picked])).min(axis=1)


def to_front(candidates: Array, front: Array, picked: Array) -> Array:
    return apart(candidates, front).min(axis=1)


def from_mean(candidates: Array, front: Array, picked: Array) -> Array:
    to_picks = apart(candidates, picked).min(axis=1, initial=np.inf)
    return np.minimum(apart(candidates, front).mean(axis=1), to_picks)


def rounds(candidates: Array, front: Array, n: int, gaps: Gaps = to_nearest) -> Iterator[Array]:
    """The gaps before each pick. A candidate that is picked has none."""
    picks: list[int] = []
    for _ in range(n):
        gap = gaps(candidates, front, candidates[picks])
        gap[picks] = 0
        picks.append(int(gap.argmax()))
        yield gap


def farthest(candidates: Array, front: Array, n: int, gaps: Gaps = to_nearest) -> list[int]:
    return [int(gap.argmax()) for gap in rounds(candidates, front, n, gaps)]


def batch(rng: Generator, F: Array) -> tuple[Array, Array, int]:
    """The table, scaled down to 2 or less. About a third of its rows are evaluated."""
    F = F / 10 ** np.ceil(np.log10(max(np.abs(F).max() / 2, 1)))
    front, candidates = np.split(F, [(len(F) + 2) // 3])
    return candidates, front, int(rng.integers(1, min(len(candidates), 5) + 1))


def has_no_ties(candidates: Array, front: Array, n: int) -> bool:
    """Whether each pick is clear, also for those who have fixed only one of the faults."""
    return n <= len(candidates) and all(
        np.ptp(np.sort([0, *gap])[-2:]) > 2e-4
        for gaps in (to_nearest, to_front, from_mean)
        for gap in rounds(candidates, front, n, gaps)
    )


def smaller_batches(candidates: Array, front: Array, n: int) -> Iterator[tuple[Any, ...]]:
    yield from [(candidates, front, n - 1)] * (n > 1)
    yield from fewer_rows(candidates, front, n)
    yield from ((candidates, fewer, n) for (fewer,) in fewer_rows(front, least=1))


def picking(candidates: Array, front: Array, n: int) -> Iterator[Step]:
    for k, gap in enumerate(rounds(candidates, front, n)):
        yield f"The gaps are {show(gap.round(4).tolist())}, so row {gap.argmax()} is picked.", [k]


MEAN_GAP = partial(
    Mistake,
    "the mean distance as the gap",
    "A candidate right beside a known point fills no gap, however far off the others are.",
    credit=0.5,
)
FILL = Function(
    "fill_gaps",
    farthest,
    Stock(
        batch,
        rows=(2, 16),
        front=True,
        without=(WHOLE, SCALES, TIES, TIES_OF_THREE),
        valid=has_no_ties,
        near=0.125,
    ),
    points=3,
    see='lesson 17, "AMOP: fill the gaps"',
    hints=[
        "Read the definition of a gap word by word, and compare it with the line that first "
        "computes `gap`.",
        "Imagine two candidates that are almost equal, and far from the front. After one is "
        "picked, what should the gap of the other be?",
        "After each pick, measure every candidate's distance to the picked point. That point now "
        "counts just like an evaluated one.",
    ],
    starter=partial(farthest, gaps=lambda C, front, picked: apart(C, front).mean(axis=1)),
    shrink=smaller_batches,
    working=picking,
    mistakes=[
        known.rows_for_indices(0),
        known.INDICES_FROM_ONE,
        Mistake(
            "a whole batch in one gap",
            "Once a candidate is picked, its neighbours no longer lie in a gap.",
            imitate=partial(farthest, gaps=to_front),
            credit=0.5,
        ),
        MEAN_GAP(imitate=partial(farthest, gaps=from_mean)),
        MEAN_GAP(
            imitate=partial(farthest, gaps=lambda C, *seen: apart(C, np.vstack(seen)).mean(1))
        ),
        Mistake(
            "only the last pick counted",
            "Every candidate that is picked narrows the gaps, for the whole rest of the batch.",
            imitate=partial(farthest, gaps=lambda C, F, picked: to_nearest(C, F, picked[-1:])),
            credit=0.5,
        ),
        Mistake(
            "the picks sorted",
            "Return the row numbers in the order of picking.",
            imitate=lambda *args: sorted(farthest(*args)),
            credit=0.75,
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
    x = (x - x.mean()) / x.std()  # which changes no score, and keeps the fits exact in any units
    fit, prognosis = score(y, fitted(x, y)), score(y, left_out(x, y))
    if fit <= 0.9:
        return f"On its own samples the line scores {fit:.3g}, which is not above 0.9."
    if prognosis >= 0:
        advice = f"The coefficient is {prognosis:.3g}. Could the slope hang on one sample alone?"
        return "every sample backed by the others", advice
    return None


FLATTERING = Example(
    "flattering_fit",
    flattery,
    "a list of [x, y] rows",
    points=2,
    see='lesson 17, "Is the model any good?"',
    hints=[
        "Cross-validation takes away one sample at a time. What if one sample alone decides the "
        "slope of the line?",
        "Put most samples close together, with no trend or the opposite trend. Put the last one "
        "where it makes nearly all of the total variation. Your `prognosis` from task 2 can test "
        "the result.",
    ],
)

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
    see='lesson 17, "What to remember"',
    hints=[
        "For each claim, look for an example in the lesson that tests it. Some of the reasons are "
        "true, but settle no claim.",
        'For a and e, read "Where metamodels fail". For b, look at the two terms of EI. For c, '
        "ask what NSGA-II converges to. For d, ask which of ParEGO's steps need the simulator.",
    ],
)

TASKS = [BY_HAND, PROGNOSIS, GAIN, FILL, FLATTERING, CLAIMS]
