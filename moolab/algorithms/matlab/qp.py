"""A small dense quadratic program, by the active-set method. SciPy has no solver for these."""

from __future__ import annotations

import numpy as np

from moolab.core.inputs import Floats

ROUNDS = 10  #: at most, for each constraint and unknown
IMPLIED = (
    1e-9  #: a row that leaves the span of the active rows by less than this is implied by them
)
ROUNDING = 1e-12


def solve_qp(
    H: Floats, g: Floats, A: Floats, b: Floats, z: Floats, active: list[int]
) -> tuple[Floats, Floats]:
    """Minimize z H z / 2 + g z where A z <= b. Returns z and each constraint's multiplier.

    `H` is positive definite, `z` is feasible, and `active` lists independent constraints that hold
    with equality there.
    """
    lengths = np.linalg.norm(A, axis=1)
    lengths[lengths == 0] = 1
    A, b, active = A / lengths[:, None], b / lengths, list(active)
    multipliers = np.zeros(len(A))
    for _ in range(ROUNDS * (len(A) + len(z))):
        # Head for the minimum along the active constraints.
        Q, R = np.linalg.qr(A[active].T, mode="complete")
        across, along = Q[:, : len(active)], Q[:, len(active) :]
        step = -along @ np.linalg.solve(along.T @ H @ along, along.T @ (H @ z + g))

        # If another constraint is in the way, stop there and make it active.
        room = room_before(A, b, z, step, along)
        if room.min() < 1:
            z = z + room.min() * step
            active.append(int(room.argmin()))
            continue
        z = z + step

        # A negative multiplier shows a constraint that is better left. With none, z is the answer.
        multipliers = np.zeros(len(A))
        multipliers[active] = np.linalg.solve(R[: len(active)], -across.T @ (H @ z + g))
        if multipliers.min() >= -ROUNDING * max(multipliers.max(), 1):
            break
        active.remove(int(multipliers.argmin()))
    return z, np.maximum(multipliers, 0) / lengths


def room_before(A: Floats, b: Floats, z: Floats, step: Floats, along: Floats) -> Floats:
    """For each constraint, the share of `step` that can be taken before it is met."""
    gap, approach = np.maximum(b - A @ z, 0), A @ step
    implied = np.linalg.norm(A @ along, axis=1) < IMPLIED
    ahead = (approach > 0) & ~implied
    room = np.full(len(A), np.inf)
    room[ahead] = gap[ahead] / approach[ahead]
    return room
