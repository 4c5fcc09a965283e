"""The best designs of a population, and an archive of the best ever seen."""

from __future__ import annotations

import moocore
import numpy as np

from moolab.algorithms.pareto import narration
from moolab.algorithms.pareto.crowding import thin
from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.pareto.fronts import lexicographic_order
from moolab.core.population import Population
from moolab.trace import OFF, Trace


def best_of(population: Population) -> Population:
    """The feasible, nondominated members, each design once, in the order of their objectives."""
    feasible = population[population.feasible]
    front = feasible[nondominated(feasible.F)]
    front = front[np.sort(np.unique(front.X, axis=0, return_index=True)[1])]
    return front[lexicographic_order(front.F)]


def update_archive(
    archive: Population, newcomers: Population, limit: int | None = None, trace: Trace = OFF
) -> Population:
    """The feasible, nondominated designs of both, one for each objective vector.

    Without a `limit`, nothing in the archive is ever dominated by a design that it has seen: it is
    the cure for Pareto drift (Ansys, section 4.3.5.4). With one, the most crowded members go.
    """
    pool = archive + newcomers[newcomers.feasible]
    kept = pool[moocore.is_nondominated(pool.F, keep_weakly=False)]
    if limit is not None and len(kept) > limit:
        kept = kept[thin(kept.F, limit)]
    narration.record_archive(trace, before=archive, after=kept)
    return kept
