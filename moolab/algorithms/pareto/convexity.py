"""The convex parts of a front (Emmerich and Deutz, section 4.1; Martins and Ning, section 9.3.1)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Flags, Mask, minimized

#: A blend that gains less than this share of the ranges is the linear program's rounding error.
ROUNDING = 1e-7


def supported(F: ArrayLike, *, maximize: Flags = False) -> Mask:
    """A mask of the rows that have the lowest weighted sum for some positive weights, ties included.

    These are the rows that no blend of rows dominates, to within 1e-7 of the front's ranges. Points
    of a convex front are all supported; those of a concave front are, once every direction is
    reversed. It costs a linear program for each nondominated row.

    >>> supported([[0, 4], [1, 1], [3, 0.9], [4, 0]]).tolist()
    [True, True, False, True]
    """
    from scipy.optimize import linprog

    F = minimized(F, maximize)
    if np.isinf(F).any():
        raise ValueError(f"F has an infinite value in row {np.isinf(F).any(axis=1).argmax()}")
    mask = nondominated(F)
    if not mask.any():
        return mask
    front, span = F[mask], np.ptp(F[mask], axis=0)
    for i in np.flatnonzero(mask):
        steps = (front - F[i]) / np.where(span > 0, span, 1)
        best_blend = linprog(  # of those that are no worse than row i in any objective
            steps.sum(axis=1), steps.T, np.zeros(len(span)), np.ones((1, len(front))), [1]
        )
        mask[i] = best_blend.fun > -ROUNDING
    return mask
