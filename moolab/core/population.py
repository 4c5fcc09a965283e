"""Evaluated designs, and the state that a method carries from one generation to the next."""

from __future__ import annotations

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from moolab.core.inputs import Floats, Indices, Mask


@dataclass(eq=False, slots=True)
class Population:
    """Designs with their evaluations, one row each. Index it for a copy of some; join two with `+`.

    Inside a method every objective is minimized, and a design whose evaluation failed has infinite
    objectives and violation. The population of a `Result` has the user's own signs.
    """

    X: Floats
    F: Floats
    violation: Floats  #: 0 for a feasible design
    ids: Indices  #: how many evaluations came before this design's: its name in traces

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, rows: Any) -> Population:
        rows = np.arange(len(self.X))[rows].reshape(-1)  # for `take`, which is faster than X[rows]
        X, F = self.X.take(rows, axis=0), self.F.take(rows, axis=0)
        return Population(X, F, self.violation[rows], self.ids[rows])

    def __add__(self, other: Population) -> Population:
        return Population.join([self, other])

    def __repr__(self) -> str:
        return f"<Population of {len(self)} designs, {self.feasible.sum()} feasible>"

    def copy(self) -> Population:
        return Population(self.X.copy(), self.F.copy(), self.violation.copy(), self.ids.copy())

    def put(self, rows: Any, design: Population) -> None:
        """Overwrite some rows with one design. Do this only to a copy, never to a state's own."""
        self.X[rows], self.F[rows] = design.X[0], design.F[0]
        self.violation[rows], self.ids[rows] = design.violation[0], design.ids[0]

    @property
    def feasible(self) -> Mask:
        return self.violation == 0

    @staticmethod
    def where(condition: Mask, a: Population, b: Population) -> Population:
        """Row by row, the design of `a` where the condition holds, and that of `b` elsewhere."""
        rows = np.arange(len(a))
        return (a + b)[np.where(condition, rows, len(a) + rows)]

    @staticmethod
    def join(parts: list[Population]) -> Population:
        return Population(
            np.concatenate([part.X for part in parts]),
            np.concatenate([part.F for part in parts]),
            np.concatenate([part.violation for part in parts]),
            np.concatenate([part.ids for part in parts]),
        )


class State(SimpleNamespace):
    """A population, and whatever else a method must remember: arrays, numbers or populations.

    `State(population, velocity=V)` has the attributes `population` and `velocity`. The driver
    takes a run's answer from the attribute `front` if there is one, else from `population`.
    """

    population: Population

    def __init__(self, population: Population | None = None, **memory: Any) -> None:
        super().__init__(population=population, **memory)

    def but(self, **changes: Any) -> State:
        """A new state with some attributes replaced."""
        return State(**vars(self) | changes)
