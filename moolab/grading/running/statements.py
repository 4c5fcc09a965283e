"""A cell as separate statements, so that a fault in one spares the others."""

from __future__ import annotations

import ast
import re

FLAGS = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
UNPARSABLE = (SyntaxError, ValueError, RecursionError, MemoryError)
_TIMING = re.compile(r"\A\s*%%(time|timeit|capture|prun)\b.*|(?<!\S)%time[ \t]+")
#: A line that begins a top-level statement, as far as one can tell in code that does not parse.
_BEGINNING = re.compile(r"(?!(else|elif|except|finally)\b)[\w@%!]")
_FRESH_START = re.compile(r"(def|class|import|from)\s|@|\w+ = ")


def split(source: str) -> list[tuple[int, str]]:
    """Each top-level statement with its line number. What does not parse is kept as it is.

    Timing magics are unwrapped. Other magics and shell commands become calls to `get_ipython()`.
    """
    source = re.sub(r"\r\n?", "\n", _TIMING.sub("", source))
    whole = _statements(source, 0)
    if whole is not None:
        return whole
    lines = source.split("\n")
    starts = sorted({0, *(i for i, line in enumerate(lines) if _BEGINNING.match(line))})
    found: list[tuple[int, str]] = []
    while starts:
        start, *later = starts
        for end in [*later[:50], len(lines)]:  # a string or a bracket may span several beginnings
            if statements := _statements("\n".join(lines[start:end]), start):
                break
        else:
            end = next((i for i in later if _FRESH_START.match(lines[i])), len(lines))
            statements = [(start + 1, "\n".join(lines[start:end]))]
        found += statements
        starts = [i for i in later if i >= end]
    return found


def _statements(source: str, offset: int) -> list[tuple[int, str]] | None:
    for translate in (str, _without_magics):
        try:
            tree = compile(translate(source), "<cell>", "exec", FLAGS | ast.PyCF_ONLY_AST)
            return [(node.lineno + offset, ast.unparse(node)) for node in tree.body]
        except UNPARSABLE:
            continue
    return None


def _without_magics(source: str) -> str:
    from IPython.core.inputtransformer2 import TransformerManager

    blank_lines = len(source) - len(source.lstrip("\n"))  # IPython drops them
    return "\n" * blank_lines + TransformerManager().transform_cell(source)
