"""Showing the package's real code in a lesson."""

from __future__ import annotations

import ast
import inspect
import textwrap
from typing import Any


class Source(str):
    """Python source, which a notebook shows highlighted."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_markdown_(self) -> str:
        return f"```python\n{self}\n```"


def source(*things: Any) -> Source:
    """The source of functions, methods or classes, without their docstrings.

    >>> from moolab.trace.words import agree
    >>> source(agree)
    def agree(n: int, singular: str, plural: str) -> str:
        return singular if n == 1 else plural
    """
    return Source("\n\n\n".join(map(_without_docstrings, things)))


def _without_docstrings(thing: Any) -> str:
    text = textwrap.dedent(inspect.getsource(thing))
    lines = text.replace("  # fmt: skip", "").splitlines()
    hidden: set[int] = set()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
            first, last = node.body[0].lineno - 1, node.body[0].end_lineno or 0
            blank_after = last < len(lines) and not lines[last].strip()
            hidden.update(range(first, last + blank_after))
    return "\n".join(line for i, line in enumerate(lines) if i not in hidden)
