"""Finishing at a kink, such as that of a `max` or `abs` inside an objective: a bundle method.

No single tangent describes a kink, so a step that crosses one fails. But the tangents at the failed
step describe the other side. They are added to the quadratic program, as if they were more goals.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from moolab.algorithms.matlab.minimax import Exit, Parts
from moolab.algorithms.matlab.scaled import Scaled
from moolab.algorithms.matlab.sqp import Iterate, Merit, is_stuck_outside, propose
from moolab.algorithms.matlab.verdict import is_negligible
from moolab.core.inputs import Floats

KEPT = 4  #: sets of tangents, for each variable and one more
TRUSTED = 0.5  #: a step that delivers this share of its promise lets the next one be longer
BOLDER, WARIER = 3, 1.5  #: factors on the curvature, which holds the step back
STALE = 0.01  #: tangents from a distance d are lowered by at least this times d²
PATIENCE = 10  #: failed steps in a row, for each variable and one more
#: Slopes that change faster than this, by more than LEAST_JUMP, show a kink. Smooth ones change at 1.
SHARP, LEAST_JUMP = 30, 0.01
NEAR = 0.01  #: a row with less room than this matters

Tangents = tuple[Floats, Parts, Parts]  #: where they touch, the values there, and the slopes


def crosses_kink(problem: Scaled, ends: list[Floats]) -> bool:
    """Whether the slopes of a row that matters jump along a step."""
    before, after = ends[0], ends[-1]
    jumps = np.vstack(problem.gradients(after)) - np.vstack(problem.gradients(before))
    largest = np.abs(jumps[problem.at(after).gaps < NEAR]).max()
    return bool(largest > max(SHARP * np.linalg.norm(after - before), LEAST_JUMP, problem.blur))


def bundle(problem: Scaled, x: Floats) -> Generator[Iterate, None, int]:
    """Yield each iterate, and return MATLAB's exit flag."""
    n = len(x)
    known = [tangents_near(problem, x, 0)]
    merit, curvature, failures = Merit(problem, penalty=0.0), 1.0, 0
    while failures < PATIENCE * (n + 1):
        here = problem.at(x)
        values, slopes = gathered(known[-KEPT * (n + 1) :], x, here)
        proposal = propose(curvature * np.eye(n), values, slopes, problem.room(x))
        merit = merit.adjusted(proposal.multipliers)
        promise = merit.predicted_decrease(x, proposal)
        if problem.is_feasible(here):
            if is_negligible(problem, curvature * proposal.d, promise, at_kink=True):
                return Exit.SMALL_CHANGE
        elif is_stuck_outside(problem, here, proposal, promise):
            return Exit.INFEASIBLE

        trial = problem.clip(x + proposal.d)
        gain = merit(x) - merit(trial)
        if gain > 0 and merit.falls(x, trial, promise):
            x, failures = trial, 0
            curvature /= BOLDER if gain > TRUSTED * promise else 1
            yield Iterate(x, merit(x), 1.0)
        else:
            failures += 1
            curvature *= WARIER if np.isfinite(gain) else 1 / STALE
        if np.isfinite(gain):
            known.append(tangents_near(problem, trial, len(known)))
    return Exit.STALLED if problem.is_feasible(problem.at(x)) else Exit.INFEASIBLE


def tangents_near(problem: Scaled, x: Floats, turn: int) -> Tangents:
    """The tangents on one side of any kink that passes through x."""
    beside = problem.beside(x, turn)
    return beside, problem.at(beside), problem.gradients(beside, one_sided=True)


def gathered(known: list[Tangents], x: Floats, here: Parts) -> tuple[Parts, Parts]:
    """All the tangents as rows: their values at x, which are never above `here`, and their slopes."""
    values, slopes = [], []
    for place, there, slope in known:
        true, J = np.concatenate(here), np.vstack(slope)
        error = np.abs(np.concatenate(there) + J @ (x - place) - true)
        values.append(here.like(true - np.maximum(error, STALE * (x - place) @ (x - place))))
        slopes.append(slope)
    nearest = int(np.argmin([np.linalg.norm(x - place) for place, *_ in known]))
    values[nearest] = here  # and it alone speaks for the equalities

    def rows(parts: list[Parts]) -> Parts:
        soft, hard, equal = zip(*parts, strict=True)
        return Parts(np.concatenate(soft), np.concatenate(hard), equal[nearest])

    return rows(values), rows(slopes)
