"""The problem behind both functions: minimize the largest Λ_i(x), subject to hard constraints."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moolab.algorithms.derivatives import (
    CENTRAL_STEP,
    FORWARD_STEP,
    Remembered,
    checked_jacobian,
    differences,
)
from moolab.algorithms.matlab.options import Struct
from moolab.core.inputs import Floats

EVALUATIONS_PER_VARIABLE = 100  #: MATLAB's default limit


class Parts(NamedTuple):
    """Values at one design, or their gradients as rows."""

    soft: Floats  #: Λ_i = (F_i - goal_i) / w_i, of which the largest is γ
    hard: Floats  #: at most 0: hard goals, then A x - b, then c(x)
    equal: Floats  #: zero: Aeq x - beq, then ceq(x)

    @property
    def gamma(self) -> float:
        return float(self.soft.max())

    @property
    def violation(self) -> float:
        return float(np.concatenate([[0], self.hard, np.abs(self.equal)]).max())

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(np.concatenate(self)).all())


class Exit:
    """MATLAB's exit flags."""

    OPTIMAL, SMALL_DIRECTION, SMALL_CHANGE = 1, 4, 5
    LIMIT, STOPPED, INFEASIBLE = 0, -1, -2


class OutOfEvaluations(Exception):
    pass


@dataclass
class Linear:
    """The constraints A x <= b, Aeq x == beq, and a row (lower, upper) of bounds per variable."""

    A: Floats
    b: Floats
    Aeq: Floats
    beq: Floats
    bounds: Floats


class Minimax:
    """The user's functions of a flat design, counted, remembered and differentiated.

    The goal rows are `rows @ F - offsets`; those marked `hard` had a weight of 0.
    """

    def __init__(
        self,
        fun: Callable[..., Any],
        nonlcon: Callable[..., Any] | None,
        shaped: Callable[[Floats], Any],
        linear: Linear,
        options: Struct,
    ) -> None:
        self.fun, self.nonlcon, self.shaped = fun, nonlcon, shaped
        self.linear, self.options = linear, options
        self.n, self.count = len(linear.bounds), 0
        limit = options.MaxFunctionEvaluations
        self.limit = EVALUATIONS_PER_VARIABLE * self.n if limit is None else limit
        self.shapes: list[tuple[int, ...]] = []  # of F, c and ceq
        self._values = Remembered(lambda X: np.array([self._evaluate(x) for x in X]))
        self._given: dict[bytes, list[Any]] = {}

    def aim(self, goal: Floats, weight: Floats, exact: int) -> None:
        """Set the goals. The first `exact` are to be met from both sides."""
        which = np.append(np.arange(len(goal)), np.arange(exact))  # the objective of each row
        side = np.where(weight < 0, -1, 1)
        side = np.append(side, -side[:exact])
        self.hard = weight[which] == 0
        factor = side / np.where(self.hard, 1, np.abs(weight[which]))
        self.rows = np.eye(len(goal))[which] * factor[:, None]
        self.offsets = goal[which] * factor

    def clip(self, x: Floats) -> Floats:
        return np.clip(x, *self.linear.bounds.T)

    def room(self, x: Floats) -> Floats:
        """The bounds on a step from `x`."""
        return self.linear.bounds - x[:, None]

    def is_feasible(self, values: Parts) -> bool:
        return values.violation <= self.options.ConstraintTolerance

    def raw(self, x: Floats) -> list[Floats]:
        """F, c and ceq, each flat."""
        return self._split(self._values.at(x))

    def at(self, x: Floats) -> Parts:
        F, c, ceq = self.raw(x)
        linear = self.linear
        with np.errstate(invalid="ignore"):
            goals = self.rows @ F - self.offsets
        return self._parts(goals, linear.A @ x - linear.b, c, linear.Aeq @ x - linear.beq, ceq)

    def gradients(self, x: Floats) -> Parts:
        sizes = list(map(len, self.raw(x)))
        given = self._given.get((x + 0.0).tobytes(), [None] * len(sizes))
        missing = any(block is None and size for block, size in zip(given, sizes, strict=True))
        blocks = self._differences(x) if missing else [np.empty((0, self.n))] * len(sizes)
        for i, role in enumerate(("fun", "c", "ceq")):
            if given[i] is not None and sizes[i]:  # MATLAB's gradients are columns
                blocks[i] = checked_jacobian(given[i], (self.n, sizes[i]), role).T
        JF, Jc, Jceq = blocks
        return self._parts(self.rows @ JF, self.linear.A, Jc, self.linear.Aeq, Jceq)

    def _differences(self, x: Floats) -> list[Floats]:
        """The Jacobians of F, c and ceq, by the finite differences that the options ask for."""
        options = self.options
        central = options.FiniteDifferenceType == "central"
        relative = options.FiniteDifferenceStepSize
        if relative is None:
            relative = CENTRAL_STEP if central else FORWARD_STEP
        typical = 1.0 if options.TypicalX is None else np.abs(np.ravel(options.TypicalX, "F"))
        step = np.ravel(relative) * np.maximum(np.abs(x), typical)
        return self._split(differences(self._values, x, self.linear.bounds, step, central))

    def _parts(self, goals: Floats, A: Floats, c: Floats, Aeq: Floats, ceq: Floats) -> Parts:
        soft = goals[~self.hard] if not self.hard.all() else np.zeros_like(goals[:1])
        return Parts(soft, np.concatenate([goals[self.hard], A, c]), np.concatenate([Aeq, ceq]))

    def _split(self, stacked: Floats) -> list[Floats]:
        return np.split(
            stacked, np.cumsum([np.prod(shape, dtype=int) for shape in self.shapes[:2]])
        )

    def _evaluate(self, x: Floats) -> Floats:
        if self.count >= max(self.limit, 1):
            raise OutOfEvaluations
        self.count += 1
        with_J = self.options.SpecifyObjectiveGradient
        with_Jc = self.options.SpecifyConstraintGradient
        F = self.fun(self.shaped(x))
        F, JF = _unpacked(F, 2, "fun must return (F, gradients)") if with_J else (F, None)
        c = ceq = Jc = Jceq = None
        if self.nonlcon and with_Jc:
            c, ceq, Jc, Jceq = _unpacked(
                self.nonlcon(self.shaped(x)), 4, "nonlcon must return (c, ceq, gradc, gradceq)"
            )
        elif self.nonlcon:
            c, ceq = _unpacked(self.nonlcon(self.shaped(x)), 2, "nonlcon must return (c, ceq)")
        self._given[(x + 0.0).tobytes()] = [JF, Jc, Jceq]
        values = [numbers(F, "what fun returns"), numbers(c, "c"), numbers(ceq, "ceq")]
        self.shapes = self.shapes or [value.shape for value in values]
        if (shapes := [value.shape for value in values]) != self.shapes:
            raise ValueError(
                f"F, c and ceq had the shapes {self.shapes} at x0, but now have {shapes}"
            )
        return np.concatenate([value.ravel("F") for value in values])


def numbers(value: Any, name: str) -> Floats:
    """`value` as an array. None is empty, and of complex numbers the real parts count."""
    try:
        return np.array([] if value is None else value, dtype=complex).real.copy()
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of numbers, not {value!r:.80}") from None


def _unpacked(returned: Any, n: int, rule: str) -> Any:
    if not isinstance(returned, tuple | list) or len(returned) != n:
        raise ValueError(
            f"{rule}, with [] for a part that is not used, but returned {returned!r:.80}"
        )
    return returned
