"""Evenly spread weights: vectors of non-negative numbers that sum to 1."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from moolab.core.inputs import Floats, as_table, check_count

MOST_DIRECTIONS = 10**6
#: `spread_out` chooses each point with care only if that takes no more distances than this.
MOST_DISTANCES = 2e7
#: Decimals to which directions, and squared distances, must agree to count as equal.
DIRECTION_DECIMALS, DISTANCE_DECIMALS = 14, 12


def lattice(m: int, divisions: int) -> Floats:
    """Every weight vector whose `m` entries are multiples of 1 / `divisions` (Das and Dennis 1998).

    Lay the divisions in a row with m - 1 bars among them. Each entry counts those between two bars.
    """
    places = divisions + m - 1
    bars = np.array(list(itertools.combinations(range(places), m - 1)))
    between_bars = np.diff(bars, axis=1, prepend=-1, append=places) - 1
    return between_bars / divisions


def lattice_size(m: int, divisions: int) -> int:
    return math.comb(divisions + m - 1, m - 1)


def even_weights(n: int, n_obj: int) -> Floats:
    """Exactly `n` evenly spread weight vectors, with the first weight rising.

    They form a simplex lattice if one has `n` points (any `n` for two objectives; 3, 6, 10, 15, ...
    for three), and are otherwise a well-spread part of the next larger lattice.

    >>> even_weights(3, 2).tolist()
    [[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]]
    """
    n, m = check_count(n, "n", 1), check_count(n_obj, "n_obj", 1)
    if n == 1 or m == 1:
        return np.full((n, m), 1 / m)
    divisions = next(d for d in itertools.count(1) if lattice_size(m, d) >= n)
    return spread_out(lattice(m, divisions), n)


def reference_directions(n_obj: int, outer: int, inner: int = 0) -> Floats:
    """NSGA-III's directions: a lattice of `outer` divisions, and one of `inner` at half the size.

    A lattice with fewer divisions than objectives has no point off the boundary, and one with
    enough is huge. The inner layer fills the middle cheaply (Deb and Jain 2014).

    >>> len(reference_directions(3, 12)), len(reference_directions(10, 3, 2))
    (91, 275)
    """
    m = check_count(n_obj, "n_obj", 1)
    finest = max(check_count(outer, "outer", 1), check_count(inner, "inner"))
    if lattice_size(m, finest) > MOST_DIRECTIONS:
        raise ValueError(
            f"{outer} and {inner} divisions give over a million directions for {m} objectives"
        )
    layers = [lattice(m, outer)]
    if inner:
        centre = 1 / m
        layers.append((lattice(m, inner) + centre) / 2)
    return np.unique(np.vstack(layers).round(DIRECTION_DECIMALS), axis=0)


def directions_for(n: int, m: int) -> Floats:
    """As many reference directions as `n` members can fill, in two layers if one would be hollow."""

    def finest(room: int) -> int:
        return next(d for d in itertools.count() if lattice_size(m, d + 1) > room)

    if n < m or m == 1:
        return even_weights(n if m > 1 else 1, m)
    outer = finest(n)
    hollow = outer < m
    inner = finest(n - lattice_size(m, outer)) if hollow else 0
    return reference_directions(m, outer, inner)


def spread_out(points: Floats, n: int) -> Floats:
    """`n` well spread ones of the points, in their order."""
    if n >= len(points):
        return points
    if n * len(points) > MOST_DISTANCES:
        return points[np.linspace(0, len(points) - 1, n).round().astype(int)]
    return points[np.sort(spread_order(points, n))]


def spread_order(points: Floats, n: int) -> list[int]:
    """`n` rows: the first, and then always the one farthest from those taken."""
    taken, distance = [0], np.full(len(points), np.inf)
    while len(taken) < n:
        from_latest = ((points - points[taken[-1]]) ** 2).sum(axis=1)
        distance = np.minimum(distance, from_latest.round(DISTANCE_DECIMALS))
        taken.append(int(distance.argmax()))
    return taken


def weight_table(
    given: Any, points: int, m: int, name: str = "weights", signed: bool = False
) -> Floats:
    """A row of `m` weights per subproblem: evenly spread, or the user's.

    A flat list of `m` numbers is one row. With two objectives, a flat list of any other length
    holds the first weight of each row.
    """
    if given is None:
        return even_weights(points, m)
    table = np.array(given, dtype=float)
    if table.ndim == 1 and m == 2 and len(table) != 2:
        table = np.column_stack([table, 1 - table])
    table = rows_of(table, m, name)
    for i in np.flatnonzero((not signed) & (table < 0).any(axis=1) | ~table.any(axis=1))[:1]:
        wanted = "not be all 0" if signed else "be at least 0, and not all 0"
        raise ValueError(f"{name} must {wanted}, but row {i} is {table[i].tolist()}")
    return table


def rows_of(given: Any, width: int, name: str) -> Floats:
    """A user's row or table of finite parameters, `width` to a row."""
    table = as_table(np.atleast_2d(given), name)
    if table.shape[1] != width or np.isinf(table).any():
        raise ValueError(f"{name} must have {width} finite values to a row, but is {given!r:.80}")
    return table
