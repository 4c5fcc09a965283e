"""The single-objective problem that a sweep states for each point of the front."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from moolab.core.inputs import Floats

Formula: TypeAlias = Callable[[Any, Any], Any]

COMPLEX_STEP = 1e-100


def _none(f: Any, t: Any) -> Any:
    return ()


@dataclass(frozen=True)
class Subproblem:
    """Minimize `objective(f, t)` where `inequalities(f, t) <= 0` and `equalities(f, t) == 0`.

    f is the vector of objectives at x, and t one extra variable. The problem's own constraints
    hold too. The formulas are differentiated with complex numbers, so they must be plain arithmetic.
    """

    objective: Formula
    inequalities: Formula = _none
    equalities: Formula = _none

    # The rest are hints for the solver and the trace.
    t: Callable[[Floats], Any] | None = None  #: the best t for given f; None if there is no t
    names: Sequence[str] = ()  #: of the inequalities, for the trace
    anchor: int | None = None  #: the anchor that is known to solve it
    ignored: Sequence[int] = ()  #: objectives that have no say in it, and so break its ties

    def rows(self, f: Any, t: Any) -> Any:
        """The objective, the inequalities and the equalities, in one array."""
        return np.concatenate(
            [[self.objective(f, t)], self.inequalities(f, t), self.equalities(f, t)]
        )

    def slopes(self, f: Floats, t: float) -> Floats:
        """The derivatives of `rows` by each objective and by t, from a tiny imaginary step in each."""
        nudged = np.append(f, t) + 1j * COMPLEX_STEP * np.eye(len(f) + 1)
        changes = np.array([self.rows(y[:-1], y[-1]).imag for y in nudged])
        return changes.T * (1 / COMPLEX_STEP)

    def relaxed(self, f: Floats) -> Subproblem | None:
        """If its equalities keep f on a line, the subproblem that also allows any better f.

        `f` is any typical vector of objectives.
        """
        if self.t is None or len(self.inequalities(f, 0.0)) or not len(self.equalities(f, 0.0)):
            return None
        slopes = self.slopes(f, 0.0)
        side = np.sign(slopes[1:, :-1].sum(axis=1))  # so that a better f makes each row negative
        downhill, by_t = -np.sign(slopes[0, -1]), side * slopes[1:, -1]
        limiting = by_t * downhill > 0
        if not limiting.any() or (side[:, None] * slopes[1:, :-1] < 0).any():
            return None

        def rows(f: Any, t: Any) -> Any:
            return side * self.equalities(f, t)

        def best_t(f: Floats) -> float:
            return downhill * np.min(-downhill * rows(f, 0.0)[limiting] / by_t[limiting])

        return replace(self, inequalities=rows, equalities=_none, t=best_t)
