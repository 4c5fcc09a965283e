"""The problem as the algorithms see it: in units that are measured near one design.

In these units a large step is 1, and it changes γ and each constraint by about 1. So the user's units
do not matter. Every unit is a power of 2, so nothing is lost in converting.
"""

from __future__ import annotations

import numpy as np

from moolab.algorithms.matlab.minimax import Minimax, Parts
from moolab.algorithms.matlab.reach import survey
from moolab.algorithms.noise import GOLDEN, PRECISION, QUIET, estimate_noise
from moolab.core.inputs import Floats

#: γ's size is at least this share of 1, or of its first size. Where x and γ both tend to 0, the
#: units would otherwise shrink for ever.
LEAST_SIZE = 1e-4
STRICTER = 1e-3  #: a large unit tightens a tolerance by up to this factor, to keep it absolute
DISAGREEMENT = 3e-3  #: between finite differences and the far longer probes: a sign of noise
DEVIATIONS = 4  #: a difference of fewer standard deviations may be noise
COARSEST, COARSEST_CHOSEN = 1e-3, 1e-5  #: the most noise allowed for; that of the user's own step
ASIDE = 4  #: difference steps, for each variable, that lead clear of a kink
WIDE = 8  #: bounds that are more reaches apart than this say nothing about a variable's size
COARSEST_STEP = 0.05  #: as a share of the reach
OUTDATED = 30  #: units that are wrong by this factor are worth a fresh start


class Scaled:
    """A `Minimax` as a function of z = x / reach, with each row divided by its unit."""

    def __init__(self, problem: Minimax, x: Floats, before: Scaled | None = None) -> None:
        self.problem, self.options, self.origin = problem, problem.options, x
        here = problem.at(x)
        guess = np.where(x == 0, 1, np.abs(x)) if problem.typical is None else problem.typical
        self.least_size: float = before.least_size if before else 0.0
        found = survey(problem, x, before.reach if before else guess, self.least_size)
        if before is None and self.options.Algorithm == "slsqp":
            # It ends in poor local optima less often if its first steps are shaped like the bounds.
            width = np.ptp(problem.linear.bounds, axis=1)
            fitting = (width > 0) & (width < WIDE * found.reach)
            found = found._replace(reach=np.where(fitting, width, found.reach))

        changes = found.changes.max(axis=1)
        gamma = max((changes - here.gaps)[here.is_soft].max(), self.least_size)
        self.reach: Floats = _power_of_two(found.reach)
        self.units = _power_of_two(np.where(here.is_soft, gamma, changes))
        self.gamma_unit, self.start = float(self.units[0]), x / self.reach
        self.least_size = self.least_size or LEAST_SIZE * min(self.gamma_unit, 1)
        self.bounds = problem.linear.bounds / self.reach[:, None]
        self._sizes = self.units + here.gaps  # a row with room to spare need not be so exact

        #: The noise in each row, and γ's unit when that was measured. It is measured only if needed.
        self.measured: tuple[Floats, float] | None = None
        if before and before.measured and not _far_apart(before.measured[1], self.gamma_unit):
            self.measured = before.measured
        self._allow_for_noise()
        was_noisy = before is not None and before.noisy
        if not self.measured and (was_noisy or self._is_rough(found.slopes)):
            noise = estimate_noise(problem.explore, x, problem.linear.bounds, self.reach)
            self.measured = noise, self.gamma_unit
            self._allow_for_noise()

    def _allow_for_noise(self) -> None:
        noise = PRECISION * self.problem.magnitudes(self.origin)
        if self.measured:
            noise = np.maximum(noise, self.measured[0])
        #: The largest noise in any row, in these units.
        self.noise = float(np.clip((noise / self._sizes).max(), PRECISION, COARSEST))
        self.noisy: bool = self.noise > QUIET and self.measured is not None
        allowed = self.options.ConstraintTolerance * np.clip(1 / self.units, STRICTER, 1)
        doubt = np.minimum(DEVIATIONS * noise / self.units, COARSEST)
        self._allowed = np.maximum(allowed, 2 * doubt)
        self._margin = self.problem.at(self.origin).like(doubt).hard * self.noisy

    def _is_rough(self, probed: Floats) -> bool:
        """Whether there may be noise. A user who chooses the difference step expects some."""
        slopes = np.vstack(self.gradients(self.start)) * self.units[:, None]
        apart = np.abs(slopes - probed * self.reach).max(axis=1) > DISAGREEMENT * self._sizes
        return bool(apart.any()) or self.problem.has_own_steps

    def outdates(self, before: Scaled) -> bool:
        """Whether these units, or the noise, are quite unlike those measured `before`."""
        now, then = (np.array([*s.reach, s.gamma_unit, s.noise**0.5]) for s in (self, before))
        return _far_apart(now, then)

    def design(self, z: Floats) -> Floats:
        return z * self.reach

    def clip(self, z: Floats) -> Floats:
        return np.clip(z, *self.bounds.T)

    def room(self, z: Floats) -> Floats:
        """The bounds on a step from `z`."""
        return self.bounds - z[:, None]

    def at(self, z: Floats) -> Parts:
        values = self.problem.at(self.design(z))
        soft, hard, equal = values.like(np.concatenate(values) / self.units)
        return Parts(soft, hard + self._margin, equal)  # aim inside a noisy constraint

    def is_feasible(self, values: Parts) -> bool:
        return bool((values.excess <= self._allowed).all())

    def gradients(self, z: Floats, one_sided: bool = False) -> Parts:
        """With noise, central differences are the more exact. But they blur a kink more."""
        central = self.central and not one_sided
        slopes = self.problem.gradients(self.design(z), self.steps(z, central), central)
        return slopes.like(np.vstack(slopes) * self.reach / self.units[:, None])

    def steps(self, z: Floats, central: bool = False) -> Floats:
        """The difference steps in x that balance the error from noise against that from curvature."""
        noise = np.maximum(self.noise, PRECISION * np.abs(z))
        return self.problem.steps(
            self.design(z), self.reach * noise ** (1 / 3 if central else 1 / 2)
        )

    def beside(self, z: Floats, turn: int = 0) -> Floats:
        """A design just off `z`, each `turn` another way. On a kink, differences mix its two sides."""
        way = 2 * (GOLDEN * (turn + 1) * np.arange(1, len(z) + 1) ** 2 % 1) - 1
        step = ASIDE * len(z) * way * self.steps(z) / self.reach
        found = self.clip(np.where(self.clip(z + step) == z + step, z + step, z - step))
        return found if self.at(found).finite else z

    @property
    def central(self) -> bool:
        asked = self.options.FiniteDifferenceType == "central"
        return asked or (self.noisy and not self.problem.has_own_steps)

    @property
    def overstepped(self) -> bool:
        """Whether the user's difference steps are too long for their slopes to prove anything."""
        own = self.problem.has_own_steps
        return own and bool((self.steps(self.start) > COARSEST_STEP * self.reach).any())

    @property
    def blur(self) -> float:
        """A smaller slope cannot be told from 0."""
        chosen = (self.steps(self.start) / self.reach).max() ** 2
        return DEVIATIONS * max(self.noise, min(chosen, COARSEST_CHOSEN)) ** 0.5


def _power_of_two(sizes: Floats) -> Floats:
    return 2.0 ** np.floor(np.log2(np.where(sizes > 0, sizes, 1)))


def _far_apart(a: Floats | float, b: Floats | float) -> bool:
    return bool(np.max([a / b, b / a]) > OUTDATED)
