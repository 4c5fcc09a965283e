"""Topics on the classical methods, each applied to a table in place of a solver."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.decision.choosing import region_of_interest
from moolab.algorithms.pareto.dominance import ideal_point, nondominated
from moolab.core.inputs import Floats
from moolab.grading.diagnosis import Mistake
from moolab.grading.practising.drawing import (
    Draft,
    any_front,
    any_table,
    has_tie,
    labels_of,
    leads_to,
    letters,
    worked,
)
from moolab.trace import Trace
from moolab.trace.words import number, point

FIVE_DESIGNS = "Here are five designs. Both objectives are minimized."


def _five_designs(rng: np.random.Generator) -> Floats:
    return rng.permutation(any_front(rng, 5, rng.integers(7, 12, size=2)))


def _weights(rng: np.random.Generator) -> Floats:
    """Two different tenths that add up to 1."""
    tenths = rng.choice([2, 3, 4, 6, 7, 8])
    return np.array([tenths, 10 - tenths]) / 10


def _lowest_score(
    F: Floats,
    scores: Floats,
    *,
    given: str,
    rule: str,
    working: str,
    terms: list[list[str]],
    mistakes: list[Mistake],
) -> Draft | None:
    """A problem that asks for each design's score, and for the best. `terms` show the arithmetic."""
    best, labels = int(scores.argmin()), labels_of(F)
    if has_tie(scores) or best in F.argmin(axis=0):  # an end of the front is too easy to guess
        return None
    solution = Trace("scores")
    solution.value = scores
    columns: dict[str, Any] = {f"f{k} term": term for k, term in enumerate(terms, 1)}
    solution.note(
        "Scores",
        f"{working} The lowest score is {number(scores[best])}, so {labels[best]} is the best.",
        design=list(labels),
        **columns,
        score=scores,
    )
    return Draft(
        F=F,
        given=f"{FIVE_DESIGNS} {given}",
        task=f"Find the score of each design, and the best design: the one with the lowest score. {rule}",
        form='Use the form {"scores": [...], "best": "A"}, with the scores in the order A to E.',
        due={"scores": scores.round(2).tolist(), "best": labels[best]},
        solution=solution,
        mistakes={
            "scores": mistakes,
            "best": [
                leads_to(labels[scores.argmax()], "the highest score", "The lowest one wins.")
            ],
        },
    )


def _terms(pattern: str, F: Floats, w: Floats, z: Floats, values: Floats) -> list[list[str]]:
    """For each objective, `pattern` with each design's numbers in it, and what that comes to."""
    return [
        [
            f"{pattern.format(f=number(f), w=number(w[k]), z=number(z[k]))} = {number(value)}"
            for f, value in zip(F[:, k], values[:, k], strict=True)
        ]
        for k in range(len(w))
    ]


def weighted_sum(rng: np.random.Generator) -> Draft | None:
    F, w = _five_designs(rng), _weights(rng)
    return _lowest_score(
        F,
        F @ w,
        given=f"The weights are w1 = {w[0]} and w2 = {w[1]}.",
        rule="The score is the weighted sum w1 × f1 + w2 × f2. Do not scale the objectives.",
        working="Each score is the sum of the two terms.",
        terms=_terms("{w} × {f}", F, w, np.zeros(2), w * F),
        mistakes=[
            leads_to(F @ w[::-1], "the weights swapped", "w1 belongs to f1, and w2 to f2."),
            leads_to(F.sum(axis=1), "no weights", "Multiply each objective by its weight first."),
        ],
    )


def chebyshev(rng: np.random.Generator) -> Draft | None:
    F, w = _five_designs(rng), _weights(rng)
    z = ideal_point(F)
    terms = w * (F - z)
    if has_tie(terms.T):
        return None
    return _lowest_score(
        F,
        terms.max(axis=1),
        given=f"The weights are w1 = {w[0]} and w2 = {w[1]}.",
        rule="The Chebyshev score is the larger of w1 × (f1 - z1) and w2 × (f2 - z2). Here z is the "
        "ideal (utopia) point: z1 is the smallest f1 in the table, and z2 is the smallest f2. Do "
        "not scale the objectives.",
        working=f"The ideal point is z = {point(z)}. Each score is the larger of the two terms.",
        terms=_terms("{w} × ({f} - {z})", F, w, z, terms),
        mistakes=[
            leads_to(terms.sum(axis=1), "adding the terms", "Only the larger term counts."),
            leads_to(terms.min(axis=1), "the smaller term", "The larger term is the score."),
            leads_to(
                (w * F).max(axis=1),
                "measuring from the origin",
                "Subtract the ideal point before you multiply by the weights.",
            ),
        ],
    )


def goal_attainment(rng: np.random.Generator) -> Draft | None:
    F, w = _five_designs(rng), rng.choice([1.0, 2.0, 4.0], 2, replace=False)
    goal = ideal_point(F) + rng.integers(1, 7, size=2)
    misses = (F - goal) / w
    if has_tie(misses.T) or (goal == F).any():
        return None
    return _lowest_score(
        F,
        misses.max(axis=1),
        given=f"The goals are g1 = {goal[0]:g} and g2 = {goal[1]:g}. "
        f"The weights are w1 = {w[0]:g} and w2 = {w[1]:g}.",
        rule="In goal attainment, the score of a design is the smallest γ for which both "
        "f1 - w1 × γ ≤ g1 and f2 - w2 × γ ≤ g2. It may be negative. Give it to two decimals.",
        working="Each inequality says that γ is at least (f - g)/w. So the score is the larger of "
        "the two terms.",
        terms=_terms("({f} - {z})/{w}", F, w, goal, misses),
        mistakes=[
            leads_to(
                ((F - goal) * w).max(axis=1),
                "multiplying by the weights",
                "Solve each inequality for γ. The weight then divides the miss.",
            ),
            leads_to(misses.min(axis=1), "the smaller miss", "γ must satisfy both inequalities."),
            leads_to(
                np.abs(misses).max(axis=1),
                "absolute values",
                "A goal that is beaten gives a negative term. Keep its sign.",
            ),
        ],
    )


def epsilon_constraint(rng: np.random.Generator) -> Draft | None:
    """Each bound shuts out a design that the other allows, and that would win without it."""
    F, bounds = any_table(rng, 7, 3, largest=15), rng.integers(7, 13, size=2)
    meets = F[:, :2] <= bounds
    allowed = np.flatnonzero(meets.all(axis=1))
    if len(allowed) < 3 or (F[:, :2] == bounds).any():
        return None
    best = allowed[F[allowed, 2].argmin()]
    both_matter = all(F[within, 2].min() < F[best, 2] for within in meets.T)
    if not both_matter or not nondominated(F).all():
        return None
    labels = labels_of(F)
    solution = worked(region_of_interest, F, [*bounds, None])
    solution.note(
        "The best of those",
        f"{labels[best]} has the smallest f3 of the designs that are allowed.",
        design=solution.legend.of(allowed),
        **{f"f{k}": f for k, f in enumerate(F[allowed].T, 1)},
    )
    return Draft(
        F=F,
        given="Here are seven designs. All three objectives are minimized.",
        task=f"Use the ε-constraint method: minimize f3, subject to f1 ≤ {bounds[0]} and "
        f"f2 ≤ {bounds[1]}. Find the designs that are allowed, and the best of them.",
        form='Use the form {"allowed": ["A", "B", ...], "best": "A"}.',
        due={"allowed": letters(allowed), "best": labels[best]},
        solution=solution,
        mistakes={
            "allowed": [
                leads_to(
                    letters(np.flatnonzero(meets.any(axis=1))),
                    "one bound is enough",
                    "A design must meet both bounds.",
                )
            ],
            "best": [
                leads_to(
                    labels[F[:, 2].argmin()],
                    "ignoring the bounds",
                    "Choose only among the designs that are allowed.",
                ),
                leads_to(labels[allowed[F[allowed, 2].argmax()]], "maximizing", "f3 is minimized."),
            ],
        },
    )
