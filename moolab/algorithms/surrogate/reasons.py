"""Why a design was picked for a real evaluation, in words."""

from __future__ import annotations

from moolab.core.inputs import Floats
from moolab.trace.words import number, point


def doubtful(error: float, tolerance: float) -> str:
    return f"its predicted error, {number(error)} of the range, is above the tolerance of {number(tolerance)}"


def in_a_gap(gap: float) -> str:
    return f"on the predicted front, {number(gap)} of the range from any evaluated point"


def a_compromise(chance: float) -> str:
    return f"the best chance, {number(chance)}, to be feasible and beat the best compromise"


def promising(gain: float, w: Floats) -> str:
    return f"the greatest expected improvement, {number(gain)}, for the weights {point(w)}"
