"""Measuring a problem, so that the solver never sees its units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.noise import LOUDEST, PRECISION, QUIET, estimate_noise
from moolab.core.inputs import Floats

#: A variable's size is tested by moving it by this share of that size.
PROBE = 0.1
#: The move should change a function by between these shares of its range.
TOO_LITTLE, TOO_MUCH = 0.02, 0.25
#: If it does not, the size is multiplied or divided, but only so often.
GROW, SHRINK, GROWTHS, SHRINKINGS = 10, 4, 12, 30
#: A variable's range is this many times its size at the anchors, unless its bounds are closer.
ROOM = 10
#: An objective does not vary if its range is below this share of the one that was expected.
FLAT = 1e-9
#: Ranges that differ by less than this factor serve equally well.
SIMILAR = 5
#: A value may be wrong by this many standard deviations of its noise.
SIGMAS = 5
SHORTEST_STEP = 1e-10  #: as a share of the variable's value, below which rounding would swallow it


@dataclass(frozen=True)
class Scales:
    """A typical range for each variable, objective, inequality and equality."""

    x: Floats
    f: Floats
    g: Floats
    h: Floats
    fine: Any = None  #: each variable's size where the objectives are most sensitive to it
    noise: float = PRECISION  #: of the noisiest function, as a share of its range

    @property
    def error(self) -> float:
        """How wrong a value may be, as a share of its range."""
        return SIGMAS * self.noise

    def steps(self, x: Floats) -> Floats:
        """Difference steps for which noise and curvature spoil a slope about equally."""
        size = self.x if self.fine is None else np.clip(np.abs(x), self.fine, self.x)
        return np.maximum(2 * np.sqrt(self.noise) * size, SHORTEST_STEP * np.abs(x))

    def tuned(self, model: Model) -> Model:
        """The model, with the differences that suit these scales."""
        return model.with_steps(self.steps, central=self.noise > QUIET)

    def resemble(self, other: Scales) -> bool:
        a, b = (np.concatenate([s.x, s.f, [np.sqrt(s.noise)]]) for s in (self, other))
        return bool(((a <= SIMILAR * b) & (b <= SIMILAR * a)).all())


def first_scales(model: Model, x: Floats, noise: float | None) -> Scales:
    """Scales from a single design, which may be far from the front."""
    width, values = model.space.width, _values(model, x)
    guess = np.where(np.isfinite(width), width, np.where(x == 0, 1, np.abs(x)))
    size = _grown(model, x, guess, np.abs(values))
    ranges = _local_ranges(model, x, size)
    f, g, h = np.split(ranges, np.cumsum([len(model.at(x).F), len(model.at(x).G)]))
    return Scales(size, f, g, h, noise=_share(_noise(model, x, size, ranges, noise), ranges))


def scales_at(model: Model, X: Floats, before: Scales, noise: float | None) -> Scales:
    """Scales from the anchors `X`, which were found on the scales `before`."""
    m, values = len(before.f), np.array([_values(model, x) for x in X])
    span = np.ptp(values[:, :m], axis=0)
    varies = span > (FLAT + 2 * before.error) * before.f
    yardsticks = np.full(values.shape[1], np.inf)
    if varies.any():
        yardsticks[:m][varies] = span[varies]
    else:  # either there is no conflict, or the scales were far too coarse to show it
        largest = np.argmax(np.abs(values[0, :m]) / before.f)
        yardsticks[largest] = abs(values[0, largest]) or np.inf

    sizes = np.array([_size(model, x, before.x, yardsticks) for x in X])
    local = np.array([_local_ranges(model, *place) for place in zip(X, sizes, strict=True)])
    # A constraint is measured at the anchor where it is nearest to being active.
    nearest = np.abs(values).argmin(axis=0), np.arange(values.shape[1])
    ranges = np.append(np.where(varies, span, local[:, :m].max(axis=0)), local[nearest][m:])
    heard = np.array([_noise(model, *place, ranges, noise) for place in zip(X, sizes, strict=True)])
    errors = np.append(heard[:, :m].max(axis=0), heard[nearest][m:])

    extent = np.minimum(ROOM * np.maximum(sizes.max(axis=0), np.ptp(X, axis=0)), model.space.width)
    f, g, h = np.split(ranges, [m, m + len(before.g)])
    return Scales(extent, f, g, h, sizes.min(axis=0), _share(errors, ranges))


def _size(model: Model, x: Floats, guess: Floats, yardsticks: Floats) -> Floats:
    """How far each variable must move from `x` for some objective to change by its yardstick."""
    size = _shrunk(model, x, _grown(model, x, guess, yardsticks, blindly=False), yardsticks)
    changes = _changes(model, x, size)
    felt = changes[:, np.isfinite(yardsticks)].any(axis=1)
    # A variable that only constraints feel should not move them far more than the others do.
    by_others = np.linalg.norm(changes[felt], axis=0) * ROOM / PROBE
    return _shrunk(model, x, size, np.where(by_others > 0, by_others, np.inf))


def _grown(
    model: Model, x: Floats, size: Floats, yardsticks: Floats, blindly: bool = True
) -> Floats:
    """Sizes raised while some function changes too little, but keeps changing more.

    `blindly` also raises that of a variable that changes nothing, in case rounding hides it.
    """
    guess, before = size, np.zeros((len(x), len(yardsticks)))
    for _ in range(GROWTHS):
        changes = _changes(model, x, size)
        faint = (changes > 2 * before) & (changes < TOO_LITTLE * yardsticks)
        unseen = ~changes.any(axis=1)
        grows = (faint & np.isfinite(yardsticks)).any(axis=1) | (unseen & blindly)
        grows &= size < model.space.width
        if not grows.any():
            break
        size, before = np.minimum(np.where(grows, GROW * size, size), model.space.width), changes
    return np.where(unseen, guess, size)


def _shrunk(model: Model, x: Floats, size: Floats, yardsticks: Floats) -> Floats:
    """Sizes lowered while some function changes too much, unless it jumps."""
    guess = size
    for _ in range(SHRINKINGS):
        shrinks = (_changes(model, x, size) > TOO_MUCH * yardsticks).any(axis=1)
        if not shrinks.any():
            break
        size = np.where(shrinks, size / SHRINK, size)
    return np.where(shrinks | (size < SHORTEST_STEP * np.abs(x)), guess, size)


def _changes(model: Model, x: Floats, size: Floats) -> Floats:
    """Row i is the most that each function changes when variable i moves up or down.

    A move stops halfway to a bound, where functions often have a pole.
    """
    room = (model.space.bounds.T - x) / 2
    moves = np.clip(PROBE * np.array([-size, size]), *room)
    with np.errstate(invalid="ignore"):
        changes = np.abs([model.rows(x + np.diag(move)) - _values(model, x) for move in moves])
    return np.where(np.isfinite(changes), changes, 0.0).max(axis=0)


def _local_ranges(model: Model, x: Floats, size: Floats) -> Floats:
    """How much each function changes over the variables' sizes; for a constant one, its value."""
    ranges = np.linalg.norm(_changes(model, x, size), axis=0) / PROBE
    values = np.nan_to_num(np.abs(_values(model, x)), posinf=0)
    return np.where(ranges > 0, ranges, np.where(values > 0, values, 1.0))


def _noise(model: Model, x: Floats, size: Floats, ranges: Floats, given: float | None) -> Floats:
    if given is None:
        return estimate_noise(model.rows, x, model.space.bounds, size)
    return max(given, PRECISION) * np.fmax(np.abs(_values(model, x)), ranges)


def _share(noise: Floats, ranges: Floats) -> float:
    return float(np.clip(np.max(noise / ranges), PRECISION, LOUDEST))


def _values(model: Model, x: Floats) -> Floats:
    return np.concatenate(model.at(x))
