"""A small dense quadratic program, by the active-set method. SciPy has no solver for these."""

from __future__ import annotations

import numpy as np

from moolab.core.inputs import Floats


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
    for _ in range(10 * (len(A) + len(z))):
        Q, R = np.linalg.qr(A[active].T, mode="complete")
        across, along = Q[:, : len(active)], Q[:, len(active) :]
        step = -along @ np.linalg.solve(along.T @ H @ along, along.T @ (H @ z + g))

        approach = A @ step
        approach[np.linalg.norm(A @ along, axis=1) < 1e-9] = 0  # implied by the active constraints
        room = np.divide(
            np.maximum(b - A @ z, 0), approach, out=np.full(len(A), np.inf), where=approach > 0
        )
        z = z + min(room.min(), 1) * step
        if room.min() < 1:
            active.append(int(room.argmin()))
            continue

        multipliers[:] = 0
        multipliers[active] = np.linalg.solve(R[: len(active)], -across.T @ (H @ z + g))
        if multipliers.min() >= -1e-12 * max(multipliers.max(), 1):
            break
        active.remove(int(multipliers.argmin()))
    return z, np.maximum(multipliers, 0) / lengths
