"""A cell as separate statements, so that a fault in one spares the others."""

from __future__ import annotations

import ast
import re

FLAGS = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
UNPARSABLE = (SyntaxError, ValueError, RecursionError, MemoryError)
#: The cell magics that only time their cell or hide its output. `%%capture name` does more.
_WRAPPERS = re.compile(r"\A(\s*%%(time\b.*|prun\b.*|capture([ \t]+--\S+)*[ \t]*)(\n|\Z))+")
#: A line that begins a top-level statement, as far as one can tell in code that does not parse.
_BEGINNING = re.compile(r"(?!(else|elif|except|finally)\b)[\w@%!]")
_FRESH_START = re.compile(r"(def|class|import|from)\s|@|\w+ = ")


def split(source: str) -> list[tuple[int, str]]:
    r"""Each top-level statement as it was typed, with its line number, even if it does not parse.

    Magics and shell commands become calls to `get_ipython()`.

    >>> split("%%capture\n%%time\na = 1; b = [a,\n  2]\n%cd data")
    [(3, 'a = 1'), (3, 'b = [a,\n  2]'), (5, "get_ipython().run_line_magic('cd', 'data')")]
    """
    source = re.sub(r"\r\n?", "\n", source)
    source = _WRAPPERS.sub(lambda found: "\n" * found[0].count("\n"), source)
    whole = _statements(source, 0)
    if whole is not None:
        return whole
    lines = source.split("\n")
    starts = sorted({0, *(i for i, line in enumerate(lines) if _BEGINNING.match(line))})
    found: list[tuple[int, str]] = []
    while starts:
        start, *later = starts
        for end in [*later[:50], len(lines)]:  # a string or a bracket may span several beginnings
            if (statements := _statements("\n".join(lines[start:end]), start)) is not None:
                break
        else:
            end = next((i for i in later if _FRESH_START.match(lines[i])), len(lines))
            statements = [(start + 1, "\n".join(lines[start:end]))]
        found += statements
        starts = [i for i in later if i >= end]
    return found


def parses(code: str) -> bool:
    try:
        ast.parse(code.rstrip())
    except UNPARSABLE:
        return False
    return True


def _statements(source: str, offset: int) -> list[tuple[int, str]] | None:
    for translate in (str, _without_magics):
        try:
            python = translate(source)
            tree = compile(python, "<cell>", "exec", FLAGS | ast.PyCF_ONLY_AST)
        except UNPARSABLE:
            continue
        lines = python.encode().split(b"\n")  # a node's columns count bytes
        return [_as_typed(node, lines, offset) for node in tree.body]
    return None


def _as_typed(node: ast.stmt, lines: list[bytes], offset: int) -> tuple[int, str]:
    first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
    *upper, last = lines[first - 1 : node.end_lineno]
    text = b"\n".join([*upper, last[: node.end_col_offset]])[node.col_offset :]
    return first + offset, text.decode()


def _without_magics(source: str) -> str:
    from IPython.core.inputtransformer2 import TransformerManager

    blank_lines = source[: len(source) - len(source.lstrip())].count("\n")  # IPython drops them
    return "\n" * blank_lines + TransformerManager().transform_cell(source)
