"""Awkward tables, kept out of the algorithms: infinities, constant objectives and lone points."""

from __future__ import annotations

import math

import numpy as np

from moolab.core.inputs import Floats, check_count, some

#: The difference of two larger numbers can overflow, so they count as infinite.
HUGE = 1e307


def has_range(f: Floats) -> bool:
    """Whether an objective takes two different values."""
    return len(f) > 1 and bool(f[0] != f[-1] or some(f != f[0]))


def values_and_range(ascending: Floats) -> tuple[Floats, float]:
    """Sorted values and their range. The nearest finite value stands in for an infinite one."""
    span = ascending.item(-1) - ascending.item(0)
    if math.isfinite(span):
        return ascending, span
    usable = ascending[np.abs(ascending) < HUGE]
    low, high = (usable[0], usable[-1]) if len(usable) else (0.0, 0.0)
    return ascending.clip(low, high), (high - low) or 1.0


def lone_point_terms(F: Floats) -> Floats:
    """The crowding terms of one point, perhaps with copies: the first and last rows are the ends."""
    terms = np.zeros(F.shape)
    terms[:1] = np.inf
    terms[-1:] = np.inf
    return terms


def clip_infinities(F: Floats) -> Floats:
    """`F` with each infinity replaced by the nearest finite value of its objective."""
    if not some(np.isinf(F)):
        return F
    known = np.where(np.isinf(F), np.nan, F)
    low, high = np.fmin.reduce(known, axis=0), np.fmax.reduce(known, axis=0)
    return F.clip(np.nan_to_num(low), np.nan_to_num(high))


def check_places(n: int, F: Floats) -> int:
    """`n` as a number of survivors that the rows of `F` can supply."""
    n = check_count(n, "n")
    if n > len(F):
        raise ValueError(f"n is {n}, but F has only {len(F)} rows to choose from")
    return n
