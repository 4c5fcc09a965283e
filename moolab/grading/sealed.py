"""A sealed checks file: its format, and the recordings that stand in for the author's code.

Format 1 is a few lines of Python, and then comments that hold base64 of zlib of a pickle. That is
a pair: the tasks as a `shipping.Parcel`, and a `Recording` for each function that it holds back.
The pickle names the classes below and those of the tasks, so they must stay.
"""

from __future__ import annotations

import base64
import hashlib
import zlib
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from moolab.grading.answers import Answers
from moolab.grading.diagnosis import Args, Case
from moolab.grading.function_task import Function
from moolab.grading.shipping import unpacked
from moolab.grading.task import Mark, Task
from moolab.grading.values import Unreadable, is_blank, pack

VERSION = 1
_DATA = "#: "
_IMPORT = "from moolab.grading.sealed import unseal"
_HEAD = f'''"""Sealed checks, for the sheet's check cells. Do not edit them, or grade with them."""

{_IMPORT}

{{lists}}TASKS = unseal(__file__, version={VERSION})

'''


class Unrecorded(BaseException):
    """Only the original checks can tell. Not an Exception, so that no judge swallows it."""


@dataclass(frozen=True)
class Recording:
    """A function that knows only the calls that were recorded, and raises what they raised."""

    results: dict[bytes, Any] = field(default_factory=dict)

    def __call__(self, /, *args: Any, **options: Any) -> Any:
        try:
            result = deepcopy(self.results[key_of(*args, **options)])
        except (KeyError, Unreadable):
            raise Unrecorded from None
        if isinstance(result, Exception):
            raise result
        return result


def key_of(*args: Any, **options: Any) -> bytes:
    """A call's arguments, which are data or functions of numpy's, in a few bytes."""

    def named(item: Any) -> Any:
        name = getattr(item, "__name__", "") if callable(item) else ""
        return f"numpy.{name}" if name and vars(np).get(name) is item else item

    call = tuple(map(named, args)), {name: named(item) for name, item in options.items()}
    return hashlib.sha256(repr(pack(call)).encode()).digest()[:8]


@dataclass(frozen=True, kw_only=True)
class RecordedFunction(Function):
    """A `Function` that draws no cases."""

    inputs: Sequence[tuple[Args, str]]  #: the original's own cases, with their aspects

    @cached_property
    def own_cases(self) -> list[Case]:
        return [self.case(args, aspect) for args, aspect in self.inputs]


@dataclass(frozen=True)
class RecordedSteps:
    html: str

    def _repr_html_(self) -> str:
        return self.html


def sealed_mark(task: Task, answers: Answers) -> Mark:
    """The mark that the original checks give, or none where the recordings cannot tell."""
    try:
        return task.mark(answers, None)
    except Unrecorded:
        reply = answers.value(task.name)
        if reply.status != "error" and is_blank(reply.value):
            return task.unattempted(reply)
        note = "These sealed checks cannot judge this answer. It may well be right."
        return Mark(task.name, 0, task.points, "marked at grading", [note])


def file_text(payload: bytes, lists: dict[str, list[str]]) -> str:
    """A sealed file. `lists` are the original's lists of data files, by title."""
    assigned = "".join(f"{title} = {names!r}\n" for title, names in lists.items() if names)
    lines = base64.encodebytes(zlib.compress(payload)).decode().splitlines(keepends=True)
    return _HEAD.format(lists=assigned) + "".join(_DATA + line for line in lines)


def is_sealed(path: Path) -> bool:
    return _IMPORT.encode() in path.read_bytes()


def unseal(file: str, version: int) -> list[Task]:
    """The tasks of a sealed file, which calls this itself."""
    if version != VERSION:
        raise ValueError(
            f"it is sealed in format {version}, and this moolab reads format {VERSION}: upgrade moolab"
        )
    path = Path(file).resolve()
    lines = path.read_text(encoding="utf-8").splitlines()
    try:
        text = "".join(line.removeprefix(_DATA) for line in lines if line.startswith(_DATA))
        payload = zlib.decompress(base64.b64decode(text))
    except (ValueError, zlib.error):
        raise ValueError("it is damaged: get a new copy from your instructor") from None
    folder = path.parent.parent
    try:
        tasks, recordings = unpacked(payload, folder)
        return list(unpacked(tasks, folder, recordings))
    except (AttributeError, ImportError, SyntaxError) as error:
        raise ValueError(f"it needs the libraries that it was sealed with ({error})") from None
