"""The single-objective problem that a sweep states for each point of the front."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from moolab.core.inputs import Floats

Formula: TypeAlias = Callable[[Any, Any], Any]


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
