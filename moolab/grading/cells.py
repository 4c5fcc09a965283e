"""A student's file as cells, and which question each cell belongs to."""

from __future__ import annotations

import base64
import json
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from moolab.grading.running.statements import parses, split

MOST_BYTES = 100 * 2**20
MOST_PICTURE_CHARACTERS = 8 * 2**20
_CHECK_CELL = re.compile(r"""check\(\s*(?:sheet\s*=\s*)?["']([^"']+)["']\s*,""")
_MAGIC = re.compile(r"(?m)^([ \t]*)((?:[\w, ]+= *)?(?:%%?[a-zA-Z]|!(?!=)|\?).*|[\w.]+\?\??)$")


@dataclass(frozen=True)
class Cell:
    place: str  #: such as "Cell 4"
    code: str  #: "" for a cell of text
    pictures: Sequence[str] = ()  #: saved or pasted in it, as base64. They are never scored.
    heading: bool = False  #: whether it starts a section
    text: str = ""  #: what a Markdown or raw cell says


def read_cells(path: Path) -> list[Cell]:
    """The cells of a notebook. A .py file is one cell.

    Only the code can earn points: outputs, metadata and the kernel's name are the student's to
    edit, and a notebook that Jupyter would call invalid may still hold good answers.
    """
    if path.stat().st_size > MOST_BYTES:
        raise ValueError(too_large(path.name))
    data = path.read_bytes()
    text = data.decode(json.detect_encoding(data), errors="replace")
    if not text.strip():
        raise ValueError(f"{path.name} is empty")
    if path.suffix.lower() == ".py":
        return [Cell("The file", text)]
    try:
        cells = list(enumerate(json.loads(text)["cells"], 1))
    except (ValueError, RecursionError):
        raise ValueError(f"{path.name} is not a notebook: it is not valid JSON") from None
    except (KeyError, TypeError):
        raise ValueError(f"{path.name} is not a notebook: it has no cells") from None
    return [_cell(f"Cell {i}", cell) for i, cell in cells if isinstance(cell, dict)]


def too_large(name: str) -> str:
    return f"{name} is larger than the limit of {MOST_BYTES // 2**20} MB"


def _cell(place: str, fields: dict[str, Any]) -> Cell:
    source = _joined(fields.get("source"))
    bundles = [output.get("data") for output in _dicts(fields.get("outputs"))]
    bundles += _dicts(fields.get("attachments"))
    images = [_joined(b.get(f"image/{kind}")) for b in _dicts(bundles) for kind in ("png", "jpeg")]
    pictures = [image for image in images if picture_file(image)]
    if fields.get("cell_type") == "code":
        return Cell(place, source, pictures)
    return Cell(place, "", pictures, heading=bool(re.search(r"(?m)^#+ ", source)), text=source)


def _joined(lines: Any) -> str:
    return lines if isinstance(lines, str) else "".join(map(str, lines)) if _listed(lines) else ""


def _listed(items: Any) -> list[Any]:
    return items if isinstance(items, list) else []


def _dicts(items: Any) -> list[dict[str, Any]]:
    found = items.values() if isinstance(items, dict) else _listed(items)
    return [item for item in found if isinstance(item, dict)]


def picture_file(picture: str) -> tuple[bytes, str] | None:
    """The content and suffix of a picture in base64, if it is a PNG or JPEG of a fair size."""
    try:
        data = base64.b64decode(picture) if len(picture) <= MOST_PICTURE_CHARACTERS else b""
    except ValueError:
        return None
    suffixes = {b"\x89PN": ".png", b"\xff\xd8\xff": ".jpg"}
    return (data, suffixes[data[:3]]) if data[:3] in suffixes else None


def as_script(cells: Sequence[Cell]) -> str:
    r"""The cells' code as one text that parses. Magics and broken statements become comments.

    >>> print(as_script([Cell("Cell 1", "%%time\nx = 1"), Cell("Cell 2", "y = (")]), end="")
    # %%time
    x = 1
    <BLANKLINE>
    # y = (
    """
    return "\n".join(_as_python(cell.code).rstrip() + "\n" for cell in cells if cell.code.strip())


def _as_python(code: str) -> str:
    code = re.sub(r"\r\n?", "\n", code.replace("\0", "")).encode(errors="replace").decode()
    if parses(code):
        return code
    code = _MAGIC.sub(lambda m: f"{m[1]}{'pass  ' if m[1] else ''}# {m[2]}", textwrap.dedent(code))
    if parses(code):
        return code
    parts = [text if parses(text) else re.sub("(?m)^", "# ", text) for _, text in split(code)]
    return "\n".join(parts)


def sheet_named_in(cells: Sequence[Cell]) -> str | None:
    """The sheet that most of the check cells name."""
    names = [name for cell in cells for name in _CHECK_CELL.findall(cell.code)]
    return max(names, key=names.count, default=None)


def tasks_in(cell: Cell, tasks: Iterable[str]) -> list[str]:
    """The tasks that a cell answers or checks."""
    return [
        task
        for task in tasks
        if re.search(rf"""(?m)^(def\s+{task}\b|{task}\s*=)|,\s*["']{task}["']\s*[,)]""", cell.code)
    ]


def questions_of(cells: Sequence[Cell], tasks: Sequence[str]) -> list[str]:
    """The task that each cell belongs to, or "".

    That is the next one that its section answers or checks, and failing that the last.

    >>> cells = [Cell("", "plot()"), Cell("", "a = 1"), Cell("", "", heading=True), Cell("", "x")]
    >>> questions_of(cells, ["a", "b"])
    ['a', 'a', '', '']
    """
    sections: list[list[str]] = [[]]
    for cell in cells:
        sections += [[]] if cell.heading else []
        named = tasks_in(cell, tasks)
        sections[-1].append(named[0] if len(named) == 1 else "")
    return [
        next(filter(None, [*section[i:], *reversed(section[:i])]), "")
        for section in sections
        for i in range(len(section))
    ]
