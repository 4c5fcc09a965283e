"""The design space: which values each variable may take."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moolab.core.inputs import Flags, Floats, as_flags, as_table, some


@dataclass(frozen=True, init=False)
class Choice:
    """A variable that takes one of a list of numbers or names. It stands in for a pair of bounds.

    Numbers are ordered unless you say otherwise, and are then sorted. Names are unordered unless
    you say otherwise, and are then in the order given. Variation moves an ordered variable to
    nearby values, and an unordered one to any other value.

    >>> Choice([8, 2, 4])
    Choice(values=(2, 4, 8), ordered=True)
    >>> Choice(["steel", "oak"]).ordered
    False
    """

    values: tuple[float | str, ...]
    ordered: bool

    def __init__(self, values: Iterable[float | str], ordered: bool | None = None) -> None:
        items = [v.item() if isinstance(v, np.generic) else v for v in values]
        if isinstance(values, str) or not all(isinstance(v, int | float | str) for v in items):
            raise TypeError(f"a Choice takes a list of numbers or names, not {values!r}")
        if not items or len(set(items)) < len(items) or any(v != v for v in items):
            raise ValueError(f"a Choice needs values, each once and none NaN, but got {items}")
        numeric = not any(isinstance(v, str) for v in items)
        ordered = numeric if ordered is None else ordered
        object.__setattr__(self, "values", tuple(sorted(items) if ordered and numeric else items))
        object.__setattr__(self, "ordered", bool(ordered))


class Space:
    """The box that methods search.

    Methods see numbers only: a `Choice` is an integer variable, the position in its list.
    `decode` and `encode` translate between those codes and the values that users see.

    Whatever depends on the kind of a variable is here, so that operators and methods need not know it.
    """

    kind = "box"

    def __init__(
        self, bounds: Any, integer: Flags = False, names: Sequence[str] | None = None
    ) -> None:
        if isinstance(bounds, str) or not isinstance(bounds, Iterable):
            raise TypeError(f"bounds must be a list of (lower, upper) pairs, not {bounds!r}")
        entries = list(bounds)
        if not entries:
            raise ValueError("bounds is empty: give one (lower, upper) pair per variable")
        n = len(entries)
        self.names = tuple(map(str, [f"x{j + 1}" for j in range(n)] if names is None else names))
        if len(self.names) != n or len(set(self.names)) != n:
            raise ValueError(f"variables must be {n} different names, not {list(self.names)}")
        self.choices = {j: entry for j, entry in enumerate(entries) if isinstance(entry, Choice)}
        self.integer = as_flags(integer, n, "integer", "variable")
        self.integer[list(self.choices)] = True
        self.unordered = np.zeros(n, dtype=bool)
        self.unordered[[j for j, choice in self.choices.items() if not choice.ordered]] = True
        self.bounds = np.array(
            [_pair(entry, j, self.integer[j]) for j, entry in enumerate(entries)]
        )
        self.bounds.flags.writeable = False
        self.lower: Floats = self.bounds[:, 0].copy()
        self.upper: Floats = self.bounds[:, 1].copy()
        self.width = self.upper - self.lower
        self.discrete = bool(self.integer.any())

    def __len__(self) -> int:
        return len(self.bounds)

    def decode(self, X: Floats) -> NDArray[Any]:
        """The values that codes stand for. With names among them, the array's dtype is object."""
        if not self.choices:
            return X
        named = any(isinstance(v, str) for choice in self.choices.values() for v in choice.values)
        values = X.astype(object if named else float)
        for j, choice in self.choices.items():
            values[:, j] = np.array(choice.values, dtype=values.dtype)[X[:, j].astype(int)]
        return values

    def encode(self, X: ArrayLike, name: str = "X") -> Floats:
        """The codes of a table of designs. A DataFrame's columns are matched by name if they can."""
        if set(self.names) <= set(getattr(X, "columns", ())):
            X = X[list(self.names)]  # type: ignore[index,call-overload,assignment]
        if self.choices:
            X = np.array(X, dtype=object)
            if X.ndim == 2 and X.shape[1] == len(self):
                for j, choice in self.choices.items():
                    X[:, j] = [self._position(v, choice, name, i, j) for i, v in enumerate(X[:, j])]
        codes = as_table(X, name)
        if len(codes) and codes.shape[1] != len(self):
            raise ValueError(
                f"{name} has shape {codes.shape}, but the problem has {len(self)} variables"
            )
        return codes.reshape(-1, len(self))

    def _position(self, value: Any, choice: Choice, name: str, i: int, j: int) -> int:
        if value not in choice.values:
            raise ValueError(
                f"row {i} of {name} has {self.names[j]} = {value!r}, "
                f"which is not one of {list(choice.values)}"
            )
        return choice.values.index(value)

    def admit(self, X: ArrayLike, name: str) -> Floats:
        """The codes of designs that a user supplies, each of which must lie in the space."""
        return self.require_inside(self.encode(X, name), name)

    def require_inside(self, codes: Floats, name: str) -> Floats:
        outside = (codes < self.lower) | (codes > self.upper) | np.isinf(codes)
        fractional = self.integer & (codes != np.round(codes))
        for i, j in np.argwhere(outside | fractional)[:1]:
            bounds = f"outside its bounds ({self.lower[j]:g}, {self.upper[j]:g})"
            raise ValueError(
                f"row {i} of {name} has {self.names[j]} = {codes[i, j]:g}, which is "
                + (bounds if outside[i, j] else "not a whole number")
            )
        return codes

    @property
    def countable(self) -> bool:
        """Whether every variable is discrete, so that a child may well equal a parent."""
        return self.discrete and bool(self.integer.all())

    def repair(self, X: Floats) -> Floats:
        """The nearest designs that lie in the space: clipped, and rounded where integer."""
        X = clip(X, self.lower, self.upper)
        return np.where(self.integer, np.rint(X), X) if self.discrete else X

    def for_operator(self, X: Floats) -> NDArray[Any]:
        """A copy of some designs, as a user's crossover or mutation gets them."""
        return X.copy()

    def after_crossover(self, children: Floats, parents: Floats) -> Floats:
        """The children of any crossover, made fit to mutate. `parents[i]` are those of child i.

        Integers are rounded. Nothing lies between the values of an unordered choice, so it takes
        the nearer parent's.
        """
        if not self.discrete:
            return children
        nearest = np.abs(parents - children[:, None]).argmin(axis=1, keepdims=True)
        inherited = np.take_along_axis(parents, nearest, axis=1)[:, 0]
        return self.repair(np.where(self.unordered, inherited, children))

    def after_mutation(self, mutated: Floats, before: Floats, rng: np.random.Generator) -> Floats:
        """What any mutation made of the designs `before`, brought into the space.

        An integer that mutates moves by at least 1. No value of an unordered choice is nearer than
        another, so it jumps to any other.
        """
        if not self.discrete:
            return self.repair(mutated)
        move = mutated - before
        whole_move = np.sign(move) * np.maximum(np.rint(np.abs(move)), 1)
        mutated = np.where(self.integer, before + whole_move, mutated)
        if self.unordered.any():
            options = np.where(self.unordered, self.upper + 1, 1)
            jump = 1 + np.floor(rng.random(before.shape) * (options - 1))
            mutated = np.where(self.unordered & (move != 0), (before + jump) % options, mutated)
        return self.repair(mutated)

    def round_at_random(self, X: Floats, rng: np.random.Generator) -> Floats:
        """Integers rounded up or down, the nearer more often, so that small moves add up on average."""
        if not self.discrete:
            return X
        return np.where(self.integer, np.floor(X + rng.random(X.shape)), X)

    def from_unit(self, U: Floats) -> Floats:
        """Designs from points of the unit cube, with an equal share of it for every integer."""
        self.require_finite()
        X = self.lower + U * (self.upper - self.lower + self.integer)
        return self.repair(np.where(self.integer, np.floor(X), X))

    def anywhere(self, n: int, x: Floats, rng: np.random.Generator) -> Floats:
        """`n` random designs. A variable that lacks a bound stays within a few times `x`'s size."""
        if np.isfinite(self.width).all():
            return self.from_unit(rng.random((n, len(self))))
        reach = 2 * np.maximum(np.abs(x), 1)
        lower = np.where(np.isfinite(self.lower), self.lower, x - reach)
        upper = np.where(np.isfinite(self.upper), self.upper, x + reach)
        return self.repair(rng.uniform(lower, upper, (n, len(self))))

    def require_quantities(self, why: str) -> None:
        """Refuse, for this reason, variables that cannot change one at a time. These can."""

    def require_finite(self) -> None:
        for j in np.flatnonzero(np.isinf(self.bounds).any(axis=1))[:1]:
            raise ValueError(
                f"this method samples between the bounds, so they must be finite, but "
                f"{self.names[j]} has bounds ({self.lower[j]:g}, {self.upper[j]:g})"
            )

    def to_data(self) -> dict[str, Any]:
        """Plain data, for comparing and storing. `from_data` reverses it."""
        choices = [[j, list(c.values), c.ordered] for j, c in self.choices.items()]
        return {
            "bounds": self.bounds.tolist(),
            "integer": self.integer.tolist(),
            "names": list(self.names),
            "choices": choices,
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Space:
        bounds = list(data["bounds"])
        for j, values, ordered in data["choices"]:
            bounds[j] = Choice(values, ordered)
        return cls(bounds, data["integer"], data["names"])


def _pair(entry: Any, j: int, integer: bool) -> tuple[float, float]:
    """The lower and upper bound of variable `j`. None means no bound."""
    if isinstance(entry, Choice):
        return 0.0, len(entry.values) - 1.0
    try:
        low, high = entry
        low, high = -np.inf if low is None else float(low), np.inf if high is None else float(high)
    except (TypeError, ValueError):
        raise ValueError(
            f"bounds[{j}] must be a (lower, upper) pair of numbers or a Choice, not {entry!r}"
        ) from None
    if low > high:
        raise ValueError(f"bounds[{j}] has its lower bound {low:g} above its upper bound {high:g}")
    if not (low < np.inf and high > -np.inf):
        raise ValueError(f"bounds[{j}] is ({low:g}, {high:g}), which holds no number")
    if integer and np.ceil(low) > np.floor(high):
        raise ValueError(f"bounds[{j}] is ({low:g}, {high:g}), which holds no integer")
    return (np.ceil(low), np.floor(high)) if integer else (low, high)


def sides(bounds: ArrayLike, X: Floats) -> tuple[Floats, Floats]:
    """The lower and the upper bounds for the columns of `X`."""
    box = np.asarray(bounds, dtype=float)
    if box.shape != (X.shape[-1], 2):
        raise ValueError(
            f"bounds must be a (lower, upper) pair for each of {X.shape[-1]} variables, "
            f"but has shape {box.shape}"
        )
    lower, upper = box.T.copy()  # contiguous rows broadcast faster
    if some(lower > upper):
        raise ValueError(
            f"bounds[{(lower > upper).argmax()}] has its lower bound above its upper bound"
        )
    return lower, upper


def clip(X: Floats, lower: Floats, upper: Floats) -> Floats:
    """`X` with each value that is outside its bounds moved onto the nearer one. `np.clip` is slower."""
    return np.minimum(np.maximum(X, lower), upper)
