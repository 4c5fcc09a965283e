"""Leaving out the run with which a sheet shows off a right answer. It can take longer than all the rest."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable, Sequence

from moolab.grading.running.statements import UNPARSABLE

_MOST_CHARACTERS = 2000  #: of a cell that is parsed here, outside the worker


def without_demonstrations(codes: Sequence[str], tasks: Iterable[str]) -> list[str]:
    r"""The code of each cell. Of a demonstration that nothing depends on, only its check is left.

    A demonstration is a cell `if check(...):` that sets some names and then displays something.

    >>> shown = "if check('hw', 'f'):\n    run = solve(f)\n    display(run)"
    >>> without_demonstrations([shown, "best = 1"], ["f"])[0]
    "check('hw', 'f')"
    >>> without_demonstrations([shown, "best = run.F"], ["f"])[0] == shown
    True
    """
    needed, kept = set(tasks), []
    for code in reversed(codes):
        kept.append(_only_the_check(code, needed) or code)
        needed.update(re.findall(r"\w+", code))
    return kept[::-1]


def _only_the_check(code: str, needed: set[str]) -> str | None:
    if len(code) > _MOST_CHARACTERS or not re.search(r"(?m)^if .*\bcheck\(", code):
        return None
    try:
        cell = ast.parse(code).body
    except UNPARSABLE:
        return None
    match cell:
        case [ast.If(test, [*steps, ast.Expr(ast.Call(ast.Name("display")))], [])]:
            if steps and all(_sets_a_spare_name(step, needed) for step in steps):
                return "\n" * (test.lineno - 1) + ast.unparse(test)
    return None


def _sets_a_spare_name(step: ast.stmt, needed: set[str]) -> bool:
    match step:
        case ast.Assign([ast.Name(name)]):
            return name not in needed
    return False
