"""The names and signs with which recorded arrays are shown."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moolab.core.inputs import Floats
from moolab.core.space import Space
from moolab.trace.words import listing


@dataclass(frozen=True, eq=False)
class Legend:
    """What a narrator needs to speak in the user's terms.

    Algorithms record minimized objectives and row numbers. The legend turns those back into the
    user's signs and labels.
    """

    labels: NDArray[Any] | None = None  #: a name or a number per row; None for its position
    objectives: tuple[str, ...] | None = None
    signs: Floats | None = None
    space: Space | None = None

    def of(self, rows: Any) -> NDArray[Any]:
        """The labels of some rows, for a table."""
        rows = np.asarray(rows, dtype=np.intp)
        return rows if self.labels is None else self.labels[rows]

    def name(self, row: int) -> str:
        """The label of one row, for a sentence: B, or #7 where rows go by number."""
        label = self.of(row)
        return f"#{label}" if label.dtype.kind in "iu" else str(label)

    def names(self, rows: Any, most: int = 12) -> str:
        """The labels of some rows, for a sentence: A, B and C."""
        return listing(map(self.name, rows), most)

    def objective(self, k: int) -> str:
        return self.objectives[k] if self.objectives else f"f{k + 1}"

    def own(self, F: Floats) -> Floats:
        """Minimized objectives in the user's own signs."""
        return F if self.signs is None else F * self.signs + 0.0

    def objective_columns(self, F: Floats) -> list[tuple[str, Any]]:
        return [(self.objective(k), column) for k, column in enumerate(self.own(F).T)]

    def variable_columns(self, X: Floats, most: int = 6) -> list[tuple[str, Any]]:
        """A column per variable, or none if there are too many to read."""
        if X.shape[1] > most:
            return []
        if self.space is None:
            return [(f"x{j + 1}", column) for j, column in enumerate(X.T)]
        return list(zip(self.space.names, self.space.decode(X).T, strict=True))

    def design_columns(self, F: Floats) -> list[tuple[str, Any]]:
        """How most tables begin: each design's label and objectives."""
        return [("design", self.of(np.arange(len(F)))), *self.objective_columns(F)]
