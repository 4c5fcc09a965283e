"""How inexact a function's values are: float32, printed to six digits, or left by an iteration."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from moolab.core.inputs import Floats, check_number

#: Where the samples lie on their line. Even spacing could fall in step with the rounding.
PLACES = np.array([-1, -0.79, -0.53, -0.31, -0.07, 0.17, 0.38, 0.61, 0.83, 1])
DEGREE = 5  #: of the polynomial that stands for the smooth part
#: Half the line's length, as a share of each variable's size. Coarse rounding needs the longer.
LENGTHS = (5e-4, 2e-2)
#: The line's middle lies this far from the design, which may sit on a kink or a steep bound.
CLEARANCE = 0.03
GOLDEN = (5**0.5 - 1) / 2  #: its multiples give a direction that no problem favours
PRECISION = float(np.finfo(float).eps)
#: Noise below this share of a function's range is that of ordinary arithmetic.
QUIET = 1e-12
LOUDEST = 1e-3  #: gradients are of little use beyond this


def check_noise(noise: float | None) -> None:
    """Check the setting that stands in for the estimate."""
    if noise is not None:
        check_number(noise, "noise", 0, LOUDEST)


def estimate_noise(
    function: Callable[[Floats], Floats], x: Floats, bounds: Floats, size: Floats
) -> Floats:
    """The standard deviation of the error in each of a function's values, near `x`.

    On a short line a smooth function is a polynomial, so what a fit leaves over is noise; Moré and
    Wild's ECnoise does the like with differences. A kink also leaves something over, so a second
    line must confirm it. It costs 10 evaluations for an exact function, and at most 40.

    Args:
        function: Takes a table of designs and returns a row of values for each.
        bounds: A row (lower, upper) per variable. No design outside them is evaluated.
        size: Each variable's typical range, which is finite.

    >>> x, bounds, size = np.array([2.0]), np.array([[0, 5.0]]), np.array([5.0])
    >>> noise = estimate_noise(lambda X: np.hstack([X**2, (X**2).round(4)]), x, bounds, size)
    >>> bool(noise[0] < 1e-14), bool(1e-5 < noise[1] < 5e-5)
    (True, True)
    """
    lower, upper = bounds.T
    inwards = np.where(upper - x >= x - lower, 1, -1) * np.minimum(size, upper - lower)
    shares = (1 + GOLDEN * np.arange(1, len(x) + 1) % 1) / 2
    noise, change = _along(function, x, inwards * shares)
    if (noise > QUIET * change).any():
        noise = np.minimum(noise, _along(function, x, 2 * inwards * shares**2)[0])
    return noise


def _along(
    function: Callable[[Floats], Floats], x: Floats, direction: Floats
) -> tuple[Floats, Floats]:
    """Each value's noise on one line, and how much it would change over the whole `direction`."""
    short, long = LENGTHS
    noise, change, stairs = _fit(function(x + np.outer(CLEARANCE + short * PLACES, direction)))
    if stairs.any():
        wider, *_ = _fit(function(x + np.outer(CLEARANCE + long * PLACES, direction)))
        noise = np.where(stairs, wider, noise)
    return noise, change / (2 * short)


def _fit(values: Floats) -> tuple[Floats, Floats, Floats]:
    """For each column: what a polynomial leaves over, its range, and whether it mostly repeats."""
    values = np.where(np.isfinite(values).all(axis=0), values, 0.0)
    powers, changes = np.vander(PLACES, DEGREE + 1), values - values[0]
    left = changes - powers @ np.linalg.lstsq(powers, changes, rcond=None)[0]
    noise = np.linalg.norm(left, axis=0) / np.sqrt(len(PLACES) - DEGREE - 1)
    stairs = (np.diff(values, axis=0) == 0).mean(axis=0) > 1 / 2
    return np.maximum(noise, PRECISION * np.abs(values[0])), np.ptp(values, axis=0), stairs
