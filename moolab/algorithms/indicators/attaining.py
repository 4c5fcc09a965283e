"""Attainment: how often the runs of a method reach a goal (Emmerich and Deutz, section 7)."""

from __future__ import annotations

import math

import moocore
import numpy as np

from moolab.algorithms.indicators import narration
from moolab.algorithms.indicators._sets import (
    Points,
    Sets,
    agreed,
    alike,
    distinct_front,
    named,
    shown,
)
from moolab.core.inputs import Flags, Floats, Mask, check_number, signs
from moolab.trace import OFF, Trace


def attainment(
    sets: Sets, points: Points, *, maximize: Flags = False, trace: Trace = OFF
) -> Floats:
    """For each of `points`, the share of the sets with a row that weakly dominates it.

    This is the empirical attainment function, for one set per run and any number of objectives.
    An empty set is a run that attains nothing.

    >>> attainment([[[1, 3], [3, 1]], [[2, 2]]], [[1, 1], [2, 2], [3, 3]]).tolist()
    [0.0, 0.5, 1.0]
    """
    tables = {**named(sets), "points": points}
    *runs, goals = alike(tables, maximize)
    reached = np.array([attains(F, goals) for F in runs])
    shown(points, agreed(tables, maximize), trace)[1].record(
        narration.goals_attained, goals=goals, reached=reached
    )
    return np.asarray(reached.mean(axis=0))


def attains(F: Floats, goals: Floats) -> Mask:
    """Whether some row of `F` weakly dominates each goal, all minimized."""
    front = distinct_front(F)
    if front.shape[1] == 2:
        return staircase_height(front, goals[:, 0]) <= goals[:, 1]
    return covered_by_some_point(front, goals)


def covered_by_some_point(front: Floats, goals: Floats) -> Mask:
    """`attains` for any number of objectives, by trying every point."""
    covered = np.zeros(len(goals), dtype=bool)
    goals = np.asfortranarray(goals)  # stored column by column, they compare faster
    for point in front:
        covered |= (point <= goals).all(axis=1)
    return covered


def staircase_height(front: Floats, f1: Floats) -> Floats:
    """The least f2 that a sorted front reaches without going over each value of `f1`."""
    corners_passed = np.searchsorted(front[:, 0], f1, side="right")
    heights = np.append(np.inf, front[:, 1])  # before the first corner, nothing is reached
    return heights[corners_passed]


def attainment_difference(A: Sets, B: Sets, points: Points, *, maximize: Flags = False) -> Floats:
    """For each of `points`, the share of the runs `A` that attain it less that of the runs `B`.

    It lies between -1 and 1, and is positive where `A` does better. The numbers of runs may differ.

    >>> attainment_difference([[[1, 3]]], [[[3, 1]], [[1, 2]]], [[1, 3], [3, 1]]).tolist()
    [0.5, -0.5]
    """
    first, second = named(A, "A"), named(B, "B")
    *runs, goals = alike({**first, **second, "points": points}, maximize)
    return attainment(runs[: len(first)], goals) - attainment(runs[len(first) :], goals)


def attainment_surface(sets: Sets, level: float = 0.5, *, maximize: Flags = False) -> Floats:
    """The best goals that a share of at least `level` of the sets attain: a staircase's corners.

    A level of 0.5 gives the median surface, 1 what every run attains, and 1 / len(sets) or less
    what any run does. The corners come best first in the first objective; there are none if too
    many sets are empty. moocore computes them, for up to three objectives.

    >>> attainment_surface([[[1, 3], [3, 1]], [[2, 2]]], level=1).tolist()
    [[2.0, 3.0], [3.0, 2.0]]
    """
    tables = named(sets)
    runs, maximize = alike(tables, maximize), agreed(tables, maximize)
    needed, m = runs_needed(level, len(runs)), runs[0].shape[1]
    if m > 3:
        raise ValueError(
            f"a surface needs at most three objectives, but sets has {m}; attainment takes any number"
        )
    runs = [distinct_front(F) for F in runs if len(F)]
    if len(runs) < needed:
        return np.empty((0, m))
    points = np.vstack(runs)
    if m == 1:
        corners = np.sort(points, axis=0)[[needed - 1]]
    else:
        run = np.repeat(np.arange(len(runs)), [len(F) for F in runs])
        corners = moocore.eaf(points, run, percentiles=[100 * needed / len(runs)])[:, :-1]
    return distinct_front(corners) * signs(maximize, m) + 0.0


def runs_needed(level: float, runs: int) -> int:
    """The fewest of `runs` that make up a share of `level`."""
    if not 0 < check_number(level, "level", -np.inf) <= 1:
        raise ValueError(f"level must be a share above 0 and at most 1, such as 0.5, not {level}")
    return max(1, math.ceil(level * runs - 1e-9))  # 0.28 * 25 is a little over 7
