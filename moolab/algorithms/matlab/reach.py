"""Finding out how large a step in each variable is, whatever its unit.

A variable's reach is how far it must move to change γ by about as much as γ's own size. Two probes
along each variable give every function a slope and a bend, and the reach follows from those.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from moolab.algorithms.matlab.minimax import Minimax
from moolab.algorithms.noise import PRECISION
from moolab.core.inputs import Floats

PROBE = 0.01  #: a probe's length, as a share of the reach: enough to show in six digits
TRIES, CLOSE_ENOUGH = 6, 16  #: probe again if the reach was guessed wrong by more than this factor
LEAP = 1e3  #: the factor on a probe that shows no change, or a value that is not finite
LEAST_SHARE = 1e-3  #: of a large value, the part that counts as its size
NEAR_THE_TOP = 0.1  #: a goal counts for γ's size if it is this share of its own size from the worst
ROUNDING = 100 * PRECISION


class Survey(NamedTuple):
    """Near a design, row i changes by slopes[i, j] d + bends[i, j] d² if variable j moves by d."""

    reach: Floats
    slopes: Floats
    bends: Floats

    @property
    def changes(self) -> Floats:
        """How much each row may change within each variable's reach."""
        return np.abs(self.slopes) * self.reach + np.abs(self.bends) * self.reach**2

    def distances(self, change: Floats) -> Floats:
        """How far each variable must move to change each row by so much; inf if it has no effect."""
        slopes, bends, change = np.abs(self.slopes), np.abs(self.bends), change[:, None]
        with np.errstate(all="ignore"):
            found = 2 * change / (slopes + np.sqrt(slopes**2 + 4 * bends * change))
        return np.where(found > 0, found, np.inf)


def survey(problem: Minimax, x: Floats, guess: Floats, least_size: float) -> Survey:
    """Probe each variable, and again wherever the `guess` of its reach proves far off."""
    width = np.ptp(problem.linear.bounds, axis=1)
    least, most = LEAST_SHARE * np.abs(x), np.where(width > 0, width, guess)
    values = np.concatenate(problem.at(x))
    reach, doubtful = guess.clip(least, most), width > 0
    slopes, bends = np.zeros((2, len(values), len(x)))
    too_short, too_long = np.zeros(len(x)), np.full(len(x), np.inf)
    violated = problem.at(x).excess > problem.options.ConstraintTolerance
    for tries_left in reversed(range(TRIES)):
        failed = np.zeros(len(x), dtype=bool)
        for j in np.flatnonzero(doubtful).tolist():
            if (found := _probe(problem, x, j, PROBE * reach[j])) is None:
                failed[j] = True
            else:
                slopes[:, j], bends[:, j] = found
        due = _reach(problem, x, Survey(reach, slopes, bends), least_size)
        unfelt = np.isinf(due) | (violated & ~slopes.any(axis=1)).any()
        due = np.select([failed, unfelt], [reach / LEAP, reach * LEAP], due).clip(least, most)
        too_short = np.where(due > CLOSE_ENOUGH * reach, reach, too_short)
        too_long = np.where(due < reach / CLOSE_ENOUGH, reach, too_long)
        doubtful = (too_short == reach) | (too_long == reach)
        reach = due
        if tries_left:  # a steep function can make the guesses swing, so halve the interval
            swings = doubtful & (too_short > 0) & (too_long < np.inf)
            reach[swings] = np.sqrt(too_short[swings] * too_long[swings])
        if not doubtful.any():
            break
    idle = ~(slopes.any(axis=0) | bends.any(axis=0))
    return Survey(np.where(idle, guess.clip(least, most), reach), slopes, bends)


def _probe(problem: Minimax, x: Floats, j: int, length: float) -> tuple[Floats, Floats] | None:
    """Each row's slope and bend along variable j, or None where the functions are not defined."""
    lower, upper = problem.linear.bounds[j]
    step = np.copysign(length, x[j] + 0.0)  # away from zero, where many formulas end
    step = step if lower <= x[j] + 2 * step <= upper else -step
    here, near, far = problem.explore(x + np.outer([0, step, 2 * step], np.arange(len(x)) == j))
    if not np.isfinite([near, far]).all():
        return None
    first, second = near - here, far - 2 * near + here
    for difference in (first, second):
        difference[np.abs(difference) <= ROUNDING * problem.magnitudes(x)] = 0
    return (first - second / 2) / step, second / (2 * step**2)


def _reach(problem: Minimax, x: Floats, found: Survey, least_size: float) -> Floats:
    """By the goals; or by the constraints, for a variable that no goal depends on."""
    here = problem.at(x)
    values, is_goal = np.concatenate(here), here.is_soft
    straight = 2 * np.abs(found.bends) * PROBE * found.reach < np.abs(found.slopes)
    slopes = np.abs(found.slopes) * straight  # a probe that was too long gives a wild slope
    sizes = np.abs(values) + LEAST_SHARE * problem.magnitudes(x) + slopes @ np.abs(x)
    size = max((sizes - here.gaps / NEAR_THE_TOP)[is_goal].max(), least_size)
    by_goals = found.distances(size + here.gaps)[is_goal].min(axis=0)
    if size == 0:  # all is zero here, so nothing tells a large step from a small one
        by_goals = np.where(found.changes[is_goal].any(axis=0), found.reach, np.inf)

    sizes += slopes @ np.where(np.isfinite(by_goals), by_goals, 0)
    by_constraints = found.distances(sizes)[~is_goal].min(axis=0, initial=np.inf)
    return np.where(np.isfinite(by_goals), by_goals, by_constraints)
