"""Making a student's sheet from a solution notebook.

In a code cell, the lines from `### BEGIN SOLUTION` to `### END SOLUTION` are removed. Those among
them that begin with `#|` take their place, without that mark: blanks to fill in, or a faulty
function to mend. If there are none, `raise NotImplementedError` goes inside a function and a
comment elsewhere. `name = value  # SOLUTION` becomes `name = ...`, however many lines the value
takes. In a Markdown cell, all from `<!-- BEGIN SOLUTION -->` to `<!-- END SOLUTION -->` is removed,
and an emptied cell with it.
"""

from __future__ import annotations

import contextlib
import io
import re
import tokenize
from pathlib import Path

import nbformat

from moolab import course
from moolab.grading.running.statements import parses
from moolab.grading.sealed import is_sealed
from moolab.grading.sealing import seal
from moolab.grading.sheet import load_sheet

_MARKER = re.compile(r"(\s*)(?:#+|<!--)\s*(BEGIN|END) SOLUTION\s*(?:-->)?\s*")
_STARTER = re.compile(r"(\s*)# ?\| ?(.*)")
_TARGET = re.compile(r"\s*[\w, ]+?(?::[^=]+)?\s*=(?!=)")
_TAG = re.compile(r"#\s*SOLUTION\s*$")


def handout(solution: Path) -> dict[Path, bytes]:
    """What students get: the sheet and, if they lie beside the solution, its checks and data."""
    files = {Path(solution.name): make_sheet(solution).encode()}
    checks = Path("checks", f"{solution.stem}.py")
    if (solution.parent / checks).is_file():
        names = [checks, *map(Path, load_sheet(solution.parent / checks).files)]
        files |= {name: (solution.parent / name).read_bytes() for name in names}
    return files


def sealed_handout(solution: Path, out: Path) -> tuple[dict[Path, bytes], list[str]]:
    """`handout` with sealed checks, and notes on those. The course's sheets can be sealed too."""
    files = handout(solution)
    checks = Path("checks", f"{solution.stem}.py")
    if checks not in files and not (course.CHECKS / checks.name).is_file():
        raise ValueError(f"there is no checks file {solution.parent / checks} to seal")
    if checks not in files and (out / checks).is_file() and not is_sealed(out / checks):
        raise ValueError(f"the sealed checks would overwrite {out / checks}: give another --out")
    text, notes = seal(load_sheet(solution.stem, near=solution.parent.resolve()))
    return files | {checks: text.encode()}, notes


def make_sheet(solution: Path) -> str:
    """The text of the sheet for a solution notebook: no answers, no outputs."""
    try:
        notebook = nbformat.reads(solution.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{solution} is not a notebook") from None
    cells, changed = [], False
    for number, cell in enumerate(notebook.cells, 1):
        try:
            source = _blanked(cell.source, code=cell.cell_type == "code")
        except ValueError as error:
            raise ValueError(f"{solution}, cell {number}: {error}") from None
        changed |= source != cell.source.strip("\n")
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None, metadata={})
        if source.strip():
            cell.source = source
            cells.append(cell)
    if not changed:
        raise ValueError(
            f"{solution} has no ### BEGIN SOLUTION, so its sheet would hold the answers"
        )
    notebook.cells = cells
    notebook.metadata.pop("widgets", None)
    return nbformat.writes(notebook) + "\n"


def _blanked(source: str, code: bool) -> str:
    kept: list[str] = []
    block: list[str] | None = None
    for line in (_on_one_line(source) if code else source).splitlines():
        if marker := _MARKER.fullmatch(line):
            if (marker[2] == "BEGIN") != (block is None):
                raise ValueError(f"{marker[2]} SOLUTION has no partner")
            if block is not None and code:
                kept += _starter(block, indent=marker[1])
            block = [] if block is None else None
        elif block is not None:
            block.append(line)
        elif (
            code and _TAG.search(line) and (target := _TARGET.match(line)) and parses(line.strip())
        ):
            kept.append(f"{target[0]} ...")
        elif re.search(
            r"(?i)(begin|end)[ _]*solution|#\s*solution\s*$" if code else "[ND] SOLUTION", line
        ):
            raise ValueError(f"{line.strip()!r} looks like a solution marker, but is not one")
        else:
            kept.append(line)
    if block is not None:
        raise ValueError("BEGIN SOLUTION has no partner")
    return "\n".join(kept).strip("\n")


def _on_one_line(source: str) -> str:
    """`source`, with each assignment of several lines that is tagged as a solution cut to one."""
    lines = source.split("\n")
    for first, last in reversed(_statement_spans(source)):
        tagged = _TAG.search(lines[first]) or _TAG.search(lines[last])
        target = _TARGET.match(lines[first])
        if (
            last > first
            and tagged
            and target
            and parses("\n".join(lines[first : last + 1]).strip())
        ):
            lines[first : last + 1] = [f"{target[0]} ...  # SOLUTION"]
    return "\n".join(lines)


def _statement_spans(source: str) -> list[tuple[int, int]]:
    """The first and last line of each statement, from 0, as far as the source can be read."""
    spans: list[tuple[int, int]] = []
    rows: list[int] = []
    with contextlib.suppress(tokenize.TokenError, SyntaxError):
        for token in tokenize.generate_tokens(io.StringIO(source).readline):
            if token.type == tokenize.NEWLINE and rows:
                spans.append((rows[0], token.start[0] - 1))
                rows = []
            elif token.string.strip() and token.type != tokenize.COMMENT:
                rows.append(token.start[0] - 1)
    return spans


def _starter(block: list[str], indent: str) -> list[str]:
    lines = [
        (found[1] + found[2]).rstrip() for line in block if (found := _STARTER.fullmatch(line))
    ]
    blank = (
        "raise NotImplementedError  # replace this with your code" if indent else "# Your answer"
    )
    return lines or [indent + blank]
