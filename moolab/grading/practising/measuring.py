"""Topics on the quality of a set: its hypervolume, what each design adds, and its distances."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.indicators import distances
from moolab.algorithms.indicators.volume import hv_contributions
from moolab.algorithms.indicators.volume_by_hand import hypervolume_sweep
from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Floats
from moolab.grading.practising.drawing import (
    Draft,
    any_front,
    any_table,
    has_tie,
    leads_to,
    worked,
)
from moolab.trace.words import listing, number, point

HYPERVOLUME = (
    "Each design covers the rectangle between itself and the reference point. The hypervolume is "
    "the area that these rectangles cover together."
)
BOTH_MINIMIZED = "Both objectives are minimized."
#: From this size on, the relative tolerance allows for distances that were rounded on the way.
LEAST_MEAN_DISTANCE = 2


def _reference_point(rng: np.random.Generator, F: Floats) -> Floats:
    return F.max(axis=0) + rng.integers(1, 4, size=2)


def hypervolume(rng: np.random.Generator) -> Draft | None:
    """One of the five designs is dominated."""
    F = any_table(rng, 5, 2, largest=9)
    if nondominated(F).sum() != 4:
        return None
    ref = _reference_point(rng, F)
    solution = worked(hypervolume_sweep, F, ref)
    dominated = solution.legend.names(np.flatnonzero(~nondominated(F)))
    solution.note("The other design", f"{dominated} is dominated, so it adds no area.")
    f1, f2 = F[F[:, 0].argsort()].T
    return Draft(
        F=F,
        given=f"Here are five designs. {BOTH_MINIMIZED} The reference point is {point(ref)}.",
        task=f"Find the hypervolume of the five designs. {HYPERVOLUME}",
        form="Give one number.",
        due=round(solution.value),
        solution=solution,
        mistakes=[
            leads_to(
                (ref - F).prod(axis=1).sum(),
                "adding whole rectangles",
                "The rectangles overlap. Count each piece of area only once.",
            ),
            leads_to(
                np.diff([*f1, ref[0]]) @ (ref[1] - f2),
                "a step for the dominated design",
                "One design lies inside the rectangle of another. Remove it first.",
            ),
            leads_to(
                (ref - F.min(axis=0)).prod(),
                "one rectangle from the ideal point",
                "No design reaches that corner. The area has the shape of stairs.",
            ),
            leads_to(
                hypervolume_sweep(F, [0, 0], maximize=True),
                "measuring from the origin",
                "Each rectangle reaches from its design to the reference point.",
            ),
        ],
    )


def contributions(rng: np.random.Generator) -> Draft | None:
    F = rng.permutation(any_front(rng, 5, rng.integers(7, 12, size=2)))
    ref = _reference_point(rng, F)
    solution = worked(hv_contributions, F, ref)
    if has_tie(solution.value):
        return None
    corners = np.array([np.where(f < F, F, ref).min(axis=0) for f in F])
    solution.note(
        "A shorter way",
        "The area that only one design covers is a rectangle. It reaches from the design to the "
        "next larger f1 and the next larger f2, or to the reference point if there is none.",
        design=solution.legend.of(range(len(F))),
        width=[f"{number(c)} - {number(f)}" for f, c in zip(F[:, 0], corners[:, 0], strict=True)],
        height=[f"{number(c)} - {number(f)}" for f, c in zip(F[:, 1], corners[:, 1], strict=True)],
        contribution=solution.value,
    )
    is_end = (F.min(axis=0) == F).any(axis=1)
    return Draft(
        F=F,
        given=f"These five designs form one front. {BOTH_MINIMIZED} "
        f"The reference point is {point(ref)}.",
        task="Find the contribution of each design: the hypervolume that is lost if only this "
        f"design is removed. {HYPERVOLUME}",
        form="Give a list of five numbers, in the order A to E.",
        due=solution.value.round().astype(int).tolist(),
        solution=solution,
        mistakes=[
            leads_to(
                (ref - F).prod(axis=1),
                "whole rectangles",
                "Count only the area that no other design covers.",
            ),
            leads_to(
                hypervolume_sweep(F, ref) - solution.value,
                "the area that is left",
                "The contribution is the area that is lost, and not the area that is left.",
            ),
            leads_to(
                np.where(is_end, np.inf, solution.value),
                "infinity at the ends",
                "That is the rule for crowding. Here the reference point limits the ends' areas.",
            ),
        ],
    )


def igd(rng: np.random.Generator) -> Draft | None:
    """No point has two nearest points, and each design is worse than some point of the front."""
    front = any_front(rng, 4, rng.integers(6, 10, size=2), least=0)
    F = rng.choice(front, 3, replace=False) + rng.integers(1, 4, size=(3, 2))
    steps = F[:, None] - front
    length, blocks = np.linalg.norm(steps, axis=2), np.abs(steps).sum(axis=2)
    if has_tie(F) or has_tie(length) or has_tie(length.T) or not nondominated(F).all():
        return None
    solution = worked(distances.gd, F, front)
    due = {"gd": solution.value, "igd": distances.igd(F, front, trace=solution)}
    solution.value = due["igd"]
    solution.note("The two means", f"GD is {due['gd']:.2f}, and IGD is {due['igd']:.2f}.")
    if min(due.values()) < LEAST_MEAN_DISTANCE:
        return None
    swapped = "GD starts from each design. IGD starts from each point of the true front."
    return Draft(
        F=F,
        given=f"A run has found the three designs in the table. {BOTH_MINIMIZED} The true front "
        f"consists of the four points {listing(map(point, front))}.",
        task="Find GD and IGD, to two decimals. GD is the mean distance from a design to the "
        "nearest point of the true front. IGD is the mean distance from a point of the true front "
        "to the nearest design. Use straight-line (Euclidean) distances, with no scaling.",
        form='Use the form {"gd": ..., "igd": ...}.',
        due={name: round(value, 4) for name, value in due.items()},
        solution=solution,
        tolerance=0.005,
        mistakes={
            name: [
                leads_to(length.min(axis=1 - axis).mean(), "GD and IGD swapped", swapped),
                leads_to(
                    length.min(axis=axis).sum(),
                    "a sum in place of the mean",
                    "Divide by the number of distances.",
                ),
                leads_to(
                    blocks.min(axis=axis).mean(),
                    "adding the two differences",
                    "A distance is the square root of the sum of the squared differences.",
                ),
            ]
            for name, axis in [("gd", 1), ("igd", 0)]
        },
    )
