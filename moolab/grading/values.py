"""Answers as plain data: the only form in which they reach the code that scores them."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Number
from typing import Any, TypeAlias

import numpy as np

Close: TypeAlias = Callable[[float, float], bool]  #: whether a number will do for the one due

MOST_VALUES = 20_000
HARMLESS = 1e-4  #: what a guard of 1e-6 does to a quotient whose divisor is 0.01


class Unreadable(Exception):
    """A value has no plain form."""


def plain(value: Any) -> Any:
    """`value` as None, bools, numbers, text, lists and dicts. `...`, the blank, becomes None.

    >>> plain((np.True_, np.arange(2), {3: ...}))
    [True, [0, 1], {'3': None}]
    """
    budget = [MOST_VALUES]

    def convert(item: Any, depth: int) -> Any:
        budget[0] -= 1
        if budget[0] < 0 or depth > 10:
            raise Unreadable(f"it is too large: over {MOST_VALUES:,} values, or nested too deeply")
        if item is None or item is ...:
            return None
        if hasattr(item, "to_numpy"):
            item = item.to_numpy()
        if isinstance(item, np.ndarray | np.generic):
            if item.dtype.kind in "biuf" and item.size <= 1000 and item.itemsize <= 8:
                budget[0] -= item.size
                return item.tolist()
            item = np.asarray(item) if item.ndim else item.item()
        if isinstance(item, bool | int | float | str):
            return math.inf if isinstance(item, int) and abs(item) > 1e300 else item
        if isinstance(item, Number) and not isinstance(item, complex):
            return float(item)  # type: ignore[arg-type]
        if isinstance(item, Mapping):
            return {str(convert(k, depth + 1)): convert(v, depth + 1) for k, v in item.items()}
        if isinstance(item, Iterable) and not isinstance(item, bytes):
            items = [convert(inner, depth + 1) for inner in item]
            return sorted(items, key=_order) if isinstance(item, set | frozenset) else items
        with contextlib.suppress(TypeError, ValueError):  # such as a formula of sympy's
            if hasattr(item, "__float__"):
                return float(item)
        raise Unreadable(f"it is a {type(item).__name__}, not numbers, text or a list of those")

    return convert(value, 0)


def _order(item: Any) -> tuple[float, str]:
    return (item, "") if isinstance(item, int | float) else (math.inf, str(item))


def same(got: Any, due: Any, tolerance: float = 1e-6) -> bool:
    """Whether a plain answer has the value that is due.

    Numbers agree to within `tolerance`, absolute or relative. Text is compared without regard to
    case. If `due` is a set, any order will do, and a string counts as its letters.

    >>> same([1.0, True], (1, 1)), same([2, 1], {1, 2}), same("dj", {"D", "J"}), same([1], 1)
    (True, True, True, False)
    """
    return matches(got, due, within(tolerance))


def within(tolerance: float) -> Close:
    """Numbers are close if they differ by `tolerance`, absolute or relative. Integers must agree."""

    def close(got: float, due: float) -> bool:
        margin = min(tolerance, 1e-9) if isinstance(due, int) else tolerance
        return math.isclose(got, due, rel_tol=margin, abs_tol=margin)

    return close


def harmlessly_close(unit: float) -> Close:
    """Numbers are close if a guard in a divisor, or rounding to three or four places, parts them.

    `unit` is the size of the task's answers, or 1 if they are larger. Small answers cannot afford
    the rounding.

    >>> close = harmlessly_close(1)
    >>> close(2 / 3.000001, 2 / 3), close(0.667, 2 / 3), close(0.67, 2 / 3), close(0.66712, 2 / 3)
    (True, True, False, False)
    """

    def close(got: float, due: float) -> bool:
        if isinstance(due, int):
            return abs(got - due) <= HARMLESS * unit
        if math.isclose(got, due, rel_tol=HARMLESS, abs_tol=HARMLESS * unit):
            return True
        return unit >= 0.1 and any(  # a sum of rounded terms may be off in its last place
            abs(got - round(got, places)) < 1e-9 and abs(got - due) <= 2 * 10**-places
            for places in (3, 4)
        )

    return close


def matches(got: Any, due: Any, close: Close) -> bool:
    """`same`, with `close` to compare two numbers."""
    if isinstance(due, np.ndarray | np.generic):
        due = due.tolist()
    if isinstance(due, int | float):
        numeric = isinstance(got, int | float)
        return numeric and (got == due or (got != got and due != due) or close(got, due))
    if isinstance(due, list | tuple):
        return (
            isinstance(got, list)
            and len(got) == len(due)
            and all(matches(g, d, close) for g, d in zip(got, due, strict=True))
        )
    if isinstance(due, str):
        return isinstance(got, str) and got.strip().casefold() == due.casefold()
    if isinstance(due, set | frozenset):
        got = [c for c in got if c.isalnum()] if isinstance(got, str) else got
        return (
            isinstance(got, list)
            and len(got) == len(due)
            and all(any(matches(g, d, close) for g in got) for d in due)
        )
    if isinstance(due, Mapping):
        return (
            isinstance(got, dict)
            and got.keys() == set(map(str, due))
            and all(matches(got[str(key)], value, close) for key, value in due.items())
        )
    return got is None and due is None


def numbers_in(value: Any) -> list[float]:
    """All the numbers in a plain value, in order."""
    inner = list(value.values()) if isinstance(value, dict) else value
    if isinstance(inner, list):
        return [number for item in inner for number in numbers_in(item)]
    return [value] if isinstance(value, int | float) else []


def is_blank(value: Any) -> bool:
    """Whether a plain answer is still the sheet's blank, or holds nothing but blanks."""
    inner = list(value.values()) if isinstance(value, dict) else value
    if isinstance(inner, list):
        return bool(inner) and all(map(is_blank, inner))
    return value is None or (isinstance(value, str) and not value.strip())


def pack(argument: Any) -> Any:
    """An input for a student's function as JSON, in a form that keeps arrays arrays."""
    if isinstance(argument, np.ndarray):
        return {"array": argument.tolist(), "dtype": argument.dtype.str, "shape": argument.shape}
    if isinstance(argument, tuple):
        return {"tuple": [pack(item) for item in argument]}
    if isinstance(argument, list):
        return {"list": [pack(item) for item in argument]}
    if isinstance(argument, dict):
        return {"dict": [pack(item) for item in argument.items()]}
    return {"plain": plain(argument)}


def unpack(packed: Any) -> Any:
    if "array" in packed:
        return np.array(packed["array"], dtype=packed["dtype"]).reshape(packed["shape"])
    if "tuple" in packed:
        return tuple(map(unpack, packed["tuple"]))
    if "dict" in packed:
        return dict(map(unpack, packed["dict"]))
    return list(map(unpack, packed["list"])) if "list" in packed else packed["plain"]
