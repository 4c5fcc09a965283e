"""One function that gives a design's objectives and constraints together."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moolab.core.calling import ROLES, Function, NoAnswer, Responses, numbers, table_for, table_of
from moolab.core.inputs import Floats, Mask

PARTS = ("simulate (its objectives)", "simulate (its inequalities)", "simulate (its equalities)")


class Simulator:
    """Calls `simulate`, and takes its answers apart."""

    def __init__(self, simulate: Function, vectorized: bool) -> None:
        self.simulate, self.vectorized = simulate, vectorized
        self._last: tuple[Any, Responses | None, tuple[str, ...]] = (None, None, ())

    def __reduce__(self) -> tuple[Any, ...]:
        return Simulator, (self.simulate, self.vectorized)  # a copy remembers nothing

    def respond(self, X: NDArray[Any]) -> Responses:
        """One call for each design, or for all of them if the function is vectorized."""
        if self.vectorized:
            return self._at_once(X)
        answers = [self._one(x) for x in X.copy()]  # a copy, since the function may change it
        if not any(answers):
            raise NoAnswer("simulate", len(X))
        return Responses(
            *(
                table_of([a and a[k] for a in answers], part, X.shape[1])
                for k, part in enumerate(PARTS)
            )
        )

    def values(self, role: str, X: NDArray[Any]) -> Floats:
        """One part of `respond`. If the others are asked for next, they need no further call."""
        found = self._shared(role, X)
        if found is None:
            raise NoAnswer("simulate", len(X))
        return found[ROLES.index(role)].copy()

    def failed(self, X: NDArray[Any]) -> Mask:
        """Which designs have no objectives. It shares its call as `values` does."""
        found = self._shared("failed", X)
        return np.full(len(X), True) if found is None else np.isnan(found.F.max(axis=1))

    def _shared(self, reader: str, X: NDArray[Any]) -> Responses | None:
        """The last answer, if it is about `X` and this reader has not had it; else a new one."""
        designs, found, readers = self._last
        if reader in readers or not np.array_equal(designs, X):
            found, readers = None, ()
            with suppress(NoAnswer):
                found = self.respond(X)
        self._last = X.copy(), found, (*readers, reader)
        return found

    def _one(self, x: NDArray[Any]) -> list[Floats] | None:
        parts = _parts(self.simulate(x))
        return parts and [
            numbers(part, name) if part is not None else np.empty(0)
            for part, name in zip(parts, PARTS, strict=True)
        ]

    def _at_once(self, X: NDArray[Any]) -> Responses:
        parts = _parts(self.simulate(X.copy()))
        if parts is None:
            raise NoAnswer("simulate", len(X))
        tables = [
            np.empty((len(X), 0))
            if part is None or not numbers(part, name).size
            else table_for(X, part, name)
            for part, name in zip(parts, PARTS, strict=True)
        ]
        return Responses(*tables)


def _parts(returned: Any) -> list[Any] | None:
    """The objectives, the inequalities and the equalities; or None for a failure."""
    if returned is None:
        return None
    in_parts = isinstance(returned, tuple | list) and len(returned) in (2, 3)
    if in_parts and returned[0] is None:
        return None
    if not in_parts or not np.iterable(returned[0]):  # or [f1, f2] would pass for f and g
        raise ValueError(
            "simulate must return (objectives, inequalities) or (objectives, inequalities, "
            f"equalities), such as ([1.5, 20], [-0.1]), or None; but it returned {returned!r:.80}"
        )
    return [*returned, None][: len(PARTS)]
