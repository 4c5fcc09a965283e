"""Test problems by name."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from typing import Any

from moolab.core.inputs import check_option
from moolab.core.problem import Problem
from moolab.problems import classic, constrained, dtlz, engineering, shapes, tours, wfg, zdt

PROBLEMS: dict[str, Callable[..., Problem]] = {
    name: make
    for family in (classic, zdt, dtlz, wfg, constrained, shapes, engineering, tours)
    for name, make in family.PROBLEMS.items()
}

_ALIASES = {"schaffer": "sch", "fonseca": "fon", "poloni": "pol", "kursawe": "kur"}


def get_problem(name: str, **options: Any) -> Problem:
    """A test problem. `list_problems` has the names; `options` set sizes such as `n_var`.

    >>> get_problem("zdt1", n_var=3).evaluate([0.25, 0, 0]).tolist()
    [0.25, 0.5]
    """
    key = re.sub(r"[\s-]+", "_", name.strip().lower()) if isinstance(name, str) else name
    make = PROBLEMS[check_option(_ALIASES.get(key, key), "name", PROBLEMS)]
    known = list(inspect.signature(make).parameters)
    for option in options.keys() - known:
        raise TypeError(f"{key} has no option {option}; it takes {', '.join(known) or 'none'}")
    return make(**options)


def list_problems() -> list[str]:
    """The names that `get_problem` knows."""
    return list(PROBLEMS)
