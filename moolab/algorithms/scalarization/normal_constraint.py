"""The normal constraint method, and the smart filter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.scalarization import narration
from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep
from moolab.core.inputs import Flags, Floats, Mask, check_number
from moolab.core.population import State
from moolab.run.context import Run
from moolab.trace import OFF, Trace


@dataclass(frozen=True, kw_only=True)
class NormalConstraint(Sweep):
    """The normalized normal constraint method (Martins and Ning, end of section 9.3.3).

    As in `NBI`, evenly spread points lie between the anchors. But the answer need not be on the
    normal through each: the normal only rules out one side, and the last objective is minimized
    on the other. So a normal that misses the front does no harm. The Pareto filter then marks the
    answers that others dominate.

    Args:
        points, x0, restarts, noise: See `Sweep`.
        weights: As in `NBI`.
        smart: If above 0, also apply `smart_filter` with this tolerance.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("textbook"), NormalConstraint(points=3)).F[:, 0].round(4).tolist()
    [0.0, 1.1359, 5.0]
    """

    weights: Any = None
    smart: float = 0.0

    symbols: ClassVar[tuple[str, str]] = ("b", "t")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.smart, "smart", 0, 1)

    def subproblem(self, b: Floats, anchors: Anchors, run: Run) -> Subproblem:
        # Minimize the last objective, subject to u · (f - base) <= 0 for each row u of `edges`,
        # with every objective divided by its range.
        base = b @ anchors.F / b.sum()  # a point between the anchors
        edges = (anchors.F[-1] - anchors.F[:-1]) / anchors.span  # from each anchor to the last
        return Subproblem(
            objective=lambda f, _: f[-1],
            inequalities=lambda f, _: edges @ ((f - base) / anchors.span),
            names=[f"normal {k + 1}" for k in range(len(edges))],
            anchor=anchors.at(b),  # if the base is an anchor, so is the answer
        )

    def sift(self, state: State, anchors: Anchors, run: Run) -> State:
        if not self.smart:
            return state
        status, solved = state.status.copy(), np.flatnonzero(state.status == "solved")
        front = state.population[solved]
        significant = smart_filter(front.F, self.smart, trace=run.about(front))
        status[solved[~significant]] = "insignificant"
        return state.but(status=status)


def smart_filter(
    F: ArrayLike, tolerance: float = 0.05, *, maximize: Flags = False, trace: Trace = OFF
) -> Mask:
    """A mask of the rows that offer a trade-off worth a look.

    Rows are taken from the most balanced outwards. One is dropped if it beats a row already kept by
    less than `tolerance` of the range in every objective. So the knee keeps many points, and a
    flat tail, where much is paid for little, keeps few. It costs O(n²) at worst.

    >>> smart_filter([[0, 100], [1, 20], [10, 10], [20, 1], [100, 0]]).tolist()
    [False, True, True, True, False]
    """
    F, trace = trace.objectives(F, maximize)
    check_number(tolerance, "tolerance", 0, 1)
    scaled = in_ranges(F)
    kept: list[int] = []
    rivals = narration.Rivals(len(F))
    for i in np.argsort(scaled.sum(axis=1), kind="stable"):  # the most balanced first
        gains = (scaled[kept] - scaled[i]).max(axis=1)  # its best gain over each row kept
        rivals.record(i, kept, gains)
        if np.all((gains >= tolerance) & (gains > 0)):
            kept.append(i)
    mask = np.isin(np.arange(len(F)), kept)
    rivals.record_all(trace, F, mask, tolerance)
    return mask


def in_ranges(F: Floats) -> Floats:
    """Each objective divided by its range, if it has one."""
    if np.isinf(F).any():
        raise ValueError(f"F has an infinite value in row {np.isinf(F).any(axis=1).argmax()}")
    span = np.ptp(F, axis=0) if len(F) else 1.0
    return F / np.where(span > 0, span, 1)
