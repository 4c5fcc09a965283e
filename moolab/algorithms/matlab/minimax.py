"""The problem behind both functions: minimize the largest Λ_i(x), subject to hard constraints."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moolab.algorithms.derivatives import Remembered, checked_jacobian, differences
from moolab.algorithms.matlab.options import Struct
from moolab.core.inputs import Floats, Mask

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

    def like(self, rows: Floats) -> Parts:
        """Other values for all the rows, split in the same way."""
        return Parts(*np.split(rows, np.cumsum([len(self.soft), len(self.hard)])))

    # These have an entry for every row.

    @property
    def is_soft(self) -> Mask:
        return np.arange(sum(map(len, self))) < len(self.soft)

    @property
    def excess(self) -> Floats:
        """By how much a constraint is violated."""
        return np.concatenate([0 * self.soft, self.hard.clip(0), np.abs(self.equal)])

    @property
    def gaps(self) -> Floats:
        """How far a row may rise before it matters."""
        return np.concatenate([self.gamma - self.soft, (-self.hard).clip(0), 0 * self.equal])


class Exit:
    """MATLAB's exit flags."""

    OPTIMAL, SMALL_DIRECTION, SMALL_CHANGE = 1, 4, 5
    LIMIT, STOPPED, INFEASIBLE = 0, -1, -2
    STALLED = -9  #: not one of MATLAB's: it is reported as 0, with a message of its own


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
        typical = options.TypicalX
        self.typical = None if typical is None else _sizes(typical, "TypicalX", self.n)
        relative = options.FiniteDifferenceStepSize
        self.relative_step = (
            None if relative is None else _sizes(relative, "FiniteDifferenceStepSize", self.n)
        )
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
        constraints = len(self.linear.b) + len(self.linear.beq) + sum(map(np.prod, self.shapes[1:]))
        self.n_rows = int(len(which) + self.hard.all() + constraints)  # with no soft goal, one of 0

    def clip(self, x: Floats) -> Floats:
        return np.clip(x, *self.linear.bounds.T)

    def raw(self, x: Floats) -> list[Floats]:
        """F, c and ceq, each flat."""
        return self._split(self._values.at(x))

    def at(self, x: Floats) -> Parts:
        F, c, ceq = self.raw(x)
        linear = self.linear
        with np.errstate(invalid="ignore"):
            goals = self.rows @ F - self.offsets
        return self._parts(goals, linear.A @ x - linear.b, c, linear.Aeq @ x - linear.beq, ceq)

    def explore(self, X: Floats) -> Floats:
        """All the rows at designs that only we are curious about: NaN where a formula fails."""
        rows = np.full((len(X), self.n_rows), np.nan)
        for i, x in enumerate(X):
            with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError):
                rows[i] = np.concatenate(self.at(self.clip(x)))
        return rows

    def magnitudes(self, x: Floats) -> Floats:
        """For each row, the size of the numbers that it is computed from, and rounded with."""
        F, c, ceq = map(np.abs, self.raw(x))
        linear = self.linear
        goals = np.abs(self.rows) @ F + np.abs(self.offsets)
        A, Aeq = np.abs(linear.A) @ np.abs(x), np.abs(linear.Aeq) @ np.abs(x)
        return np.concatenate(self._parts(goals, A, c, Aeq, ceq))

    @property
    def has_own_steps(self) -> bool:
        """Whether the user has a say in the difference steps."""
        least, most = self.options.DiffMinChange, self.options.DiffMaxChange
        return self.relative_step is not None or least > 0 or most < np.inf

    def steps(self, x: Floats, advised: Floats) -> Floats:
        """The difference steps: those `advised`, unless the options say otherwise."""
        if self.relative_step is not None:
            typical = 1 if self.typical is None else self.typical
            advised = self.relative_step * np.maximum(np.abs(x), typical)
        return advised.clip(self.options.DiffMinChange, self.options.DiffMaxChange)

    def gradients(self, x: Floats, steps: Floats, central: bool) -> Parts:
        sizes = list(map(len, self.raw(x)))
        given = self._given.get((x + 0.0).tobytes(), [None] * len(sizes))
        missing = any(block is None and size for block, size in zip(given, sizes, strict=True))
        blocks = [np.empty((0, self.n))] * len(sizes)
        if missing:
            blocks = self._split(differences(self._values, x, self.linear.bounds, steps, central))
        for i, role in enumerate(("fun", "c", "ceq")):
            if given[i] is not None and sizes[i]:  # MATLAB's gradients are columns
                blocks[i] = checked_jacobian(given[i], (self.n, sizes[i]), role).T
        JF, Jc, Jceq = blocks
        return self._parts(self.rows @ JF, self.linear.A, Jc, self.linear.Aeq, Jceq)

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


def _sizes(value: Any, name: str, n: int) -> Floats:
    sizes = np.abs(numbers(value, name)).ravel("F")
    if len(sizes) not in (1, n) or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise ValueError(
            f"{name} must hold 1 or {n} finite numbers other than 0, not {value!r:.80}"
        )
    return sizes * np.ones(n)


def _unpacked(returned: Any, n: int, rule: str) -> Any:
    if not isinstance(returned, tuple | list) or len(returned) != n:
        raise ValueError(
            f"{rule}, with [] for a part that is not used, but returned {returned!r:.80}"
        )
    return returned
