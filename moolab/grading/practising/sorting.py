"""Topics on dominance: the front and its corners, ranks, and who survives."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.pareto import sorting
from moolab.algorithms.pareto.crowding import crowding_distance
from moolab.algorithms.pareto.dominance import (
    dominance_matrix,
    ideal_point,
    nadir_point,
    nondominated,
)
from moolab.algorithms.pareto.strength import spea2_fitness
from moolab.algorithms.pareto.survival import nsga2_survivors
from moolab.core.inputs import Floats
from moolab.grading.known_mistakes import MISREADINGS, RANKS_FROM_ZERO
from moolab.grading.practising.drawing import (
    DOMINANCE,
    Draft,
    any_front,
    any_table,
    has_tie,
    leads_to,
    letters,
    worked,
)
from moolab.trace.words import point

MAXIMIZING = ("maximizing", MISREADINGS["maximizing"][0])
NO_DIVISION = (
    "no division by the range",
    "Divide each gap by the range of its objective, so that the units do not matter.",
)
CROWDING = (
    "To find the distances, sort the front by one objective. The first and the last design get "
    "infinity. Each other design gets the gap between its two neighbours, divided by the range of "
    "that objective in this front (largest minus smallest value). Do this for each objective, and "
    "add the results."
)
RANKING = (
    f"{DOMINANCE} The designs that no other design dominates have rank 1. Remove them. The designs "
    "that nothing dominates now have rank 2, and so on."
)
SOME_LETTERS = 'Give their letters in any order, in the form ["A", "B", ...].'


def front(rng: np.random.Generator) -> Draft | None:
    F = any_table(rng, 8, 2, largest=12)
    solution = worked(nondominated, F, maximize=[False, True])
    if not 3 <= solution.value.sum() <= 5:
        return None
    return Draft(
        F=F,
        given="Here are eight designs. f1 is a cost: minimize it. f2 is a benefit: maximize it.",
        task=f"Find the designs that no other design dominates. {DOMINANCE}",
        form=SOME_LETTERS,
        due=letters(np.flatnonzero(solution.value)),
        solution=solution,
        mistakes=[
            leads_to(
                letters(np.flatnonzero(nondominated(F))),
                "minimizing both objectives",
                "f2 is maximized here, so its larger value is the better one.",
            ),
            leads_to(
                letters(np.flatnonzero(nondominated(F, maximize=True))),
                "maximizing both objectives",
                "f1 is minimized here, so its smaller value is the better one.",
            ),
            leads_to(
                letters([F[:, 0].argmin(), F[:, 1].argmax()]),
                "only the ends of the front",
                "A design can be nondominated even if it is not the best in any objective.",
            ),
            leads_to(
                letters(np.flatnonzero(~solution.value)),
                "the dominated designs",
                "The question asks for the designs that no other design dominates.",
            ),
        ],
    )


def ideal_nadir(rng: np.random.Generator) -> Draft | None:
    F = any_table(rng, 6, 3, largest=9)
    solution = worked(nondominated, F)
    if solution.value.sum() != 4:
        return None
    ideal, nadir = ideal_point(F), nadir_point(F)
    solution.note(
        "The corners",
        f"Among the nondominated designs, the smallest values give the ideal point {point(ideal)}, "
        f"and the largest give the nadir point {point(nadir)}.",
    )
    return Draft(
        F=F,
        given="Here are six designs. All three objectives are minimized.",
        task="Find the ideal point and the nadir point. The ideal point has the best value of each "
        "objective. The nadir point has the worst value of each objective among the designs that "
        f"no other design dominates. {DOMINANCE}",
        form='Use the form {"ideal": [f1, f2, f3], "nadir": [f1, f2, f3]}.',
        due={"ideal": ideal.astype(int).tolist(), "nadir": nadir.astype(int).tolist()},
        solution=solution,
        mistakes={
            "ideal": [leads_to(F.max(axis=0), *MAXIMIZING)],
            "nadir": [
                leads_to(
                    F.max(axis=0),
                    "the worst of all designs",
                    "Dominated designs do not count for the nadir point. Remove them first.",
                ),
                leads_to(
                    F[F.argmin(axis=0)].max(axis=0),
                    "only the designs that are best in one objective",
                    "With three objectives, the worst value can belong to any nondominated design.",
                ),
            ],
        },
    )


def ranks(rng: np.random.Generator) -> Draft | None:
    F = any_table(rng, 8, 2, largest=12)
    solution = worked(sorting.ranks, F)
    sizes = np.bincount(solution.value)[1:]
    if len(sizes) < 3 or sizes[:2].min() < 2:
        return None
    return Draft(
        F=F,
        given="Here are eight designs. Both objectives are minimized.",
        task=f"Find the rank of each design. {RANKING}",
        form="Give a list of eight ranks, in the order A to H.",
        due=solution.value.tolist(),
        solution=solution,
        mistakes=[
            RANKS_FROM_ZERO,
            leads_to(sorting.ranks(F, maximize=True), *MAXIMIZING),
            leads_to(
                dominance_matrix(F).sum(axis=0) + 1,
                "counting the dominators",
                "The rank counts layers. It does not count the designs that dominate this one.",
            ),
        ],
    )


def _front_of_six(rng: np.random.Generator, least: int) -> Floats:
    """Its ranges differ, so that dividing by them matters, and they leave two decimals at most."""
    return any_front(rng, 6, rng.permutation([10, rng.choice([20, 25])]), least)


def _inner(distance: Floats) -> Floats:
    return distance[np.isfinite(distance)]


def crowding(rng: np.random.Generator) -> Draft | None:
    F = rng.permutation(_front_of_six(rng, least=1))
    solution = worked(crowding_distance, F)
    distance = solution.value
    if has_tie(_inner(distance)):
        return None
    return Draft(
        F=F,
        given="These six designs form one front. Both objectives are minimized.",
        task=f"Find the crowding distance of each design, to two decimals. {CROWDING}",
        form='Give a list of six numbers, in the order A to F. Write infinity as "inf" or np.inf.',
        due=distance.round(2).tolist(),
        solution=solution,
        tolerance=0.001,
        mistakes=[
            leads_to(crowding_distance(F, normalize=False), *NO_DIVISION),
            leads_to(
                distance / 2, "the mean of the terms", "Add the terms, and do not halve them."
            ),
            leads_to(
                np.where(np.isinf(distance), 0, distance),
                "0 at the ends",
                "The two ends of a front get infinity, so that they are always kept.",
            ),
            leads_to(
                crowding_distance(F, ranges=F.max(axis=0)).round(2),
                "dividing by the largest value",
                "The range is the largest value minus the smallest.",
            ),
        ],
    )


def survivors(rng: np.random.Generator) -> Draft | None:
    """Rank 1 fits whole, and crowding must choose four of the six designs of rank 2."""
    places, step = 6, 4
    second = _front_of_six(rng, least=step)
    halves = np.split(second, [rng.integers(2, 5)])
    first = [half.min(axis=0) - rng.integers(1, step, 2) for half in halves]
    behind = rng.choice(second, 2, replace=False) + rng.integers(1, 2 * step, (2, 2))
    F = np.vstack([first, second, behind])
    distance = crowding_distance(second)
    if has_tie(F) or has_tie(_inner(distance)):
        return None
    F = rng.permutation(F)
    solution = worked(nsga2_survivors, F, places)
    rank = sorting.ranks(F)
    whole, contested = np.flatnonzero(rank == 1), np.flatnonzero(rank == 2)
    most_crowded_first = contested[crowding_distance(F[contested]).argsort()]
    ends, inner = most_crowded_first[-2:], most_crowded_first[:-2]
    return Draft(
        F=F,
        given="Parents and children together are these ten designs. Both objectives are minimized.",
        task=f"Find the {places} designs that NSGA-II keeps. {RANKING} Keep whole ranks, from rank "
        "1 on, while they fit. From the next rank, keep the designs with the largest crowding "
        f"distances. Compute these only once, with that rank alone as the front. {CROWDING}",
        form=SOME_LETTERS,
        due=letters(solution.value),
        solution=solution,
        mistakes=[
            leads_to(letters(nsga2_survivors(F, places, normalize=False)), *NO_DIVISION),
            leads_to(letters(nsga2_survivors(F, places, maximize=True)), *MAXIMIZING),
            leads_to(
                letters([*whole, *inner]),
                "losing the ends of the front",
                "The ends have an infinite distance, and a larger distance is better.",
            ),
            leads_to(
                letters([*whole, *ends, *inner[:2]]),
                "keeping the most crowded",
                "A small distance means close neighbours. Keep the designs with the most room.",
            ),
        ],
    )


def spea2(rng: np.random.Generator) -> Draft | None:
    F = any_table(rng, 7, 2, largest=10)
    beats = dominance_matrix(F)
    strength, dominators = beats.sum(axis=1), beats.sum(axis=0)
    if not (2 <= (dominators == 0).sum() <= 3 and 7 <= beats.sum() <= 11):
        return None
    solution = worked(spea2_fitness, F)
    raw = solution.value.astype(int)  # the density is less than 1
    solution.note(
        "Where the numbers come from",
        "The question asks only for the strength and the raw fitness.",
        **{
            "design": solution.legend.of(range(len(F))),
            "dominates": [solution.legend.names(np.flatnonzero(row)) for row in beats],
            "strength": strength,
            "dominated by": [solution.legend.names(np.flatnonzero(by)) for by in beats.T],
            "their strengths": [" + ".join(map(str, strength[by])) for by in beats.T],
            "raw fitness": raw,
        },
    )
    return Draft(
        F=F,
        given="Here are seven designs. Both objectives are minimized.",
        task="Find SPEA2's strength and raw fitness of each design. The strength of a design is the "
        "number of designs that it dominates. Its raw fitness is the sum of the strengths of the "
        f"designs that dominate it. Leave out the density. {DOMINANCE}",
        form='Use the form {"strength": [...], "raw": [...]}, with each list in the order A to G.',
        due={"strength": strength.tolist(), "raw": raw.tolist()},
        solution=solution,
        mistakes={
            "strength": [
                leads_to(
                    dominators,
                    "dominance the wrong way round",
                    "Count the designs that this one dominates. Smaller values are better.",
                )
            ],
            "raw": [
                leads_to(
                    dominators,
                    "counting the dominators",
                    "Each design that dominates this one adds its strength, and not just 1.",
                ),
                leads_to(
                    beats @ strength,
                    "the strengths of the designs that it dominates",
                    "Add the strengths of the designs that dominate this one.",
                ),
            ],
        },
    )
