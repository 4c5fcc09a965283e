"""One scale and one reference point for all the sets of a comparison."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from moolab.algorithms.indicators._sets import (
    Points,
    Sets,
    agreed,
    alike,
    distinct_front,
    named,
    table_of,
)
from moolab.core.inputs import Flags, Floats, signs
from moolab.trace.words import point

MARGIN = 0.1  #: how far the reference point lies beyond the nadir, as a share of the range


@dataclass(frozen=True, eq=False)
class Scale:
    """What `shared_scale` returns. All four vectors are in the user's units and signs."""

    ideal: Floats
    nadir: Floats
    ref: Floats
    span: Floats  #: nadir - ideal, so negative where maximized; never 0

    def normalize(self, F: Points) -> Floats:
        """`F` with the ideal at 0, the nadir at 1 and so `ref` at 1.1. Every column is minimized."""
        _, table = alike({"the scale": [self.ideal], "F": table_of(F)}, False)
        flags = (self.span < 0).tolist()
        if (own := agreed({"F": F}, False)) and own != flags:
            raise ValueError(f"F has maximize={own}, but the scale was made with maximize={flags}")
        return 1 + (table - self.nadir) / self.span

    def __str__(self) -> str:
        return f"ideal {point(self.ideal)}, nadir {point(self.nadir)}, reference {point(self.ref)}"


def shared_scale(sets: Sets, front: Points | None = None, maximize: Flags = False) -> Scale:
    """The ideal, nadir and reference point with which to measure several sets alike.

    Given the true `front`, they come from it alone, and do not depend on who competes. Otherwise
    they are the best and worst values among each set's own nondominated rows, so that even the
    poorest set has a hypervolume. The reference point is a tenth of the range beyond the nadir.
    An objective that does not vary takes its own size, or else 1, as its range.

    >>> scale = shared_scale([[[0, 30], [4, 10]], [[10, 20]]])
    >>> print(scale)
    ideal (0, 10), nadir (10, 30), reference (11, 32)
    >>> scale.normalize([[5, 30]]).tolist()
    [[0.5, 1.0]]
    """
    given = named(sets) | ({} if front is None else {"front": front})
    tables, maximize = alike(given, maximize), agreed(given, maximize)
    points = np.vstack([distinct_front(F) for F in (tables if front is None else tables[-1:])])
    if not len(points):
        raise ValueError(f"{'sets' if front is None else 'front'} has no rows to take a scale from")
    ideal, nadir = points.min(axis=0), points.max(axis=0)
    size = np.where(nadir == 0, 1.0, np.abs(nadir))
    span = np.where(nadir - ideal > 1e-14 * np.abs(nadir), nadir - ideal, size)
    own = np.array([ideal, nadir, nadir + MARGIN * span, span]) * signs(maximize, len(span)) + 0.0
    return Scale(*own)
