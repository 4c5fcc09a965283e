"""Which design SMS-EMOA discards (Emmerich and Deutz, section 6.2)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from moolab.algorithms.indicators.volume import contributions
from moolab.algorithms.pareto.sorting import pareto_ranks
from moolab.core.inputs import Floats, some

#: In place of a number of rivals, when rank and hypervolume had no say.
BY_VIOLATION, BY_OWN_RULE = 0, -1
#: Added to a range, so that it can divide.
TINY = 1e-300


class Discard(NamedTuple):
    row: int
    rivals: int  #: how many share the worst rank
    contribution: float = np.nan


def least_valuable(F: Floats, violation: Floats, ref: Floats | None = None) -> Discard:
    """The most violating row, or else the least contributor of the worst rank."""
    if some(violation):
        return Discard(int(violation.argmax()), rivals=BY_VIOLATION)
    rank = pareto_ranks(F)
    (worst,) = np.nonzero(rank == rank.max())
    if len(worst) == 1:
        return Discard(worst[0], rivals=1)
    contribution = contributions_in_rank(F[worst], ref)
    least = contribution.argmin()
    return Discard(worst[least], len(worst), contribution[least])


def contributions_in_rank(front: Floats, ref: Floats | None) -> Floats:
    """What the rank's hypervolume loses without each row. By default `ref` is one range beyond it.

    A row that does not beat `ref` has none, so to order such rows it gets minus its excess.
    """
    if ref is not None and some(outside := np.any(front >= ref, axis=1)):
        excess = ((front - ref) / (np.ptp(front, axis=0) + TINY)).max(axis=1)
        return np.where(outside, -excess, np.inf)  # the rows inside are safe meanwhile
    if front.shape[1] == 2:
        return rectangles(front, ref)
    if ref is None:
        worst, span = front.max(axis=0), np.ptp(front, axis=0)
        ref = worst + np.where(span > 0, span, np.abs(worst) + 1)
    return contributions(front, ref)


def rectangles(front: Floats, ref: Floats | None) -> Floats:
    """With two objectives, a row alone covers the rectangle between it and its two neighbours."""
    order = front[:, 0].argsort()
    f1, f2 = front[:, 0][order], front[:, 1][order]  # f1 rises, so f2 falls
    one_range_beyond = 2 * f1[-1] - f1[0], 2 * f2[0] - f2[-1]  # worst + (worst − best)
    right, top = one_range_beyond if ref is None else ref
    width = np.concatenate([f1[1:], [right]]) - f1
    height = np.concatenate([[top], f2[:-1]]) - f2
    area = np.empty(len(front))
    area[order] = width * height
    return area
