"""Deciding which of a sweep's solutions belong to the front, although each is slightly inexact."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.scalarization.scales import SIGMAS, Scales
from moolab.algorithms.scalarization.solver import ALIKE, ROUNDING
from moolab.core.inputs import Floats, Mask

#: To dominate, a point must lead by this share of some objective's range.
CLEAR_LEAD = 1e-4


def pareto_filter(F: Floats, status: list[str], witnesses: Floats, scales: Scales) -> Any:
    """The statuses, with solutions marked that are dominated, or if the last repeats an earlier one.

    `witnesses` are other feasible points that may dominate. The solver's noise does not count.
    """
    marked = np.array(status, dtype="U13")  # room for the longest status, "insignificant"
    solved = np.flatnonzero(marked == "solved")
    if marked[-1] == "solved" and repeats(F[-1], F[solved[:-1]], scales):
        marked[-1] = "repeated"
    beaten = dominated(F[solved], np.vstack([F[solved], witnesses]), scales)
    marked[solved[beaten]] = "dominated"
    return marked


def repeats(f: Floats, earlier: Floats, scales: Scales) -> bool:
    alike = np.abs(f - earlier) / scales.f <= ALIKE + blur(scales)
    return bool(alike.all(axis=1).any())


def dominated(F: Floats, rivals: Floats, scales: Scales) -> Mask:
    lead = (F[:, None] - rivals) / scales.f  # [i, j, k]: rival j's lead over row i in objective k
    no_worse_in_all = (lead > -ROUNDING).all(axis=2)
    better_in_one = (lead > CLEAR_LEAD + SIGMAS * blur(scales)).any(axis=2)
    return np.any(no_worse_in_all & better_in_one, axis=1)


def blur(scales: Scales) -> float:
    """How far noise lets a solution drift: near a minimum, a move d changes the value by only d²."""
    return float(np.sqrt(scales.noise))
