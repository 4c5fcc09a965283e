"""Values as text: short for reading, or exact for pasting."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from moolab.grading.values import Close, numbers_in

DIGITS, ALL_DIGITS = 6, 17


def show(value: Any, most: int = 400, digits: int = DIGITS) -> str:
    """A plain value as one would type it, cut short after `most` characters.

    >>> show([[1.0, 2 / 3], [math.inf, True]])
    '[[1, 0.666667], [inf, True]]'
    """
    if isinstance(value, list):
        text = "[" + ", ".join(show(item, most, digits) for item in value[:most]) + "]"
    elif isinstance(value, dict):
        text = "{" + ", ".join(f"{k!r}: {show(v, most, digits)}" for k, v in value.items()) + "}"
    else:
        text = f"{value + 0.0:.{digits}g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= most else text[:most] + " ..."


def show_apart(got: Any, due: Any, close: Close) -> tuple[str, str]:
    """Two values, with enough digits that no two numbers which differ print alike.

    >>> show_apart([1.3000001, 0], [1.3, 0], lambda a, b: a == b)
    ('[1.3000001, 0]', '[1.3, 0]')
    """
    pairs = zip(numbers_in(got), numbers_in(due), strict=False)
    differing = [(g, d) for g, d in pairs if math.isfinite(g - d) and not close(g, d)]
    digits = DIGITS
    while digits < ALL_DIGITS and any(f"{g:.{digits}g}" == f"{d:.{digits}g}" for g, d in differing):
        digits += 1
    room = max(400, 2 * len(show(due, 2000, digits)))
    return show(got, room, digits), show(due, room, digits)


def as_code(value: Any) -> str:
    """An expression that makes exactly `value`, in a notebook that has imported numpy as np.

    >>> print(as_code((np.array([[0.1, np.inf]]), [True], np.zeros((0, 2), dtype=int))))
    (np.array([[0.1, np.inf]]), [True], np.zeros((0, 2), dtype=int))
    """
    if isinstance(value, np.ndarray):
        usual = {np.dtype(kind): kind.__name__ for kind in (float, int, bool)}.get(value.dtype)
        dtype = usual or repr(str(value.dtype))
        if not value.size:
            return f"np.zeros({value.shape}, dtype={dtype})"
        return f"np.array({as_code(value.tolist())}{'' if usual else f', dtype={dtype}'})"
    if isinstance(value, np.generic):
        return as_code(value.item())
    if isinstance(value, list):
        return f"[{', '.join(map(as_code, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(as_code, value))}{',' * (len(value) == 1)})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_code(k)}: {as_code(v)}" for k, v in value.items()) + "}"
    if isinstance(value, float) and not math.isfinite(value):
        return repr(value).replace("inf", "np.inf").replace("nan", "np.nan")
    return repr(value)
