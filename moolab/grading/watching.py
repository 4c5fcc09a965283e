"""What a student's code does on its way to an answer: whom it calls, and where it fails."""

from __future__ import annotations

import contextlib
import linecache
import os
import sys
import traceback
from collections.abc import Iterator
from types import FrameType, GeneratorType
from typing import Any

LIBRARIES = ("moolab", "moocore", "pymoo", "pygmo")
#: Looking at one's work, or importing, is not leaving the work to a library.
ONLY_SHOWING = ("moolab.plots", "moolab.explorers", "moolab.trace", "moolab._moved")
IMPORTING = ("<module>", "__getattr__")
GENERATOR = "numpy's all or any of a generator"
_NUMPYS_REDUCTIONS = ("numpy._core.fromnumeric", "numpy.core.fromnumeric")
_LAZY = (GeneratorType, map)
#: An experiment runs code from here among a student's names.
_OUR_FOLDER = os.path.dirname(__file__) + os.sep


class Watch:
    """Within `with`, notes the library functions that are called, and traps of the language."""

    def __init__(self) -> None:
        self.borrowed: set[str] = set()
        self.pitfall = ""

    def __enter__(self) -> None:
        self._outside, self._previous = sys._getframe(1), sys.gettrace()
        sys.settrace(self._called)

    def __exit__(self, *exception: object) -> None:
        sys.settrace(self._previous)

    def _called(self, frame: FrameType, event: str, arg: Any) -> None:
        """It runs at every call in the student's code, so the usual case must be quick."""
        module = frame.f_globals.get("__name__")
        if module in _NUMPYS_REDUCTIONS:
            if frame.f_code.co_name in ("all", "any") and type(frame.f_locals.get("a")) in _LAZY:
                self.pitfall = GENERATOR
        elif isinstance(module, str) and module.startswith(LIBRARIES):
            name = frame.f_code.co_qualname
            innocent = module.startswith(ONLY_SHOWING) or name in IMPORTING
            if _is_library(module) and not innocent and self._by_the_student(frame):
                self.borrowed.add(f"{module.partition('.')[0]}.{name}")

    def _by_the_student(self, frame: FrameType) -> bool:
        """Whether this call is the student's own, and not one that a library makes in turn."""
        caller = frame.f_back
        while caller and caller is not self._outside and not _is_library(_module_of(caller)):
            caller = caller.f_back
        return caller is self._outside


@contextlib.contextmanager
def unwatched() -> Iterator[None]:
    """For code that a check puts in the student's way: what it calls is not their doing."""
    watcher = sys.gettrace()
    sys.settrace(None)
    try:
        yield
    finally:
        sys.settrace(watcher)


def _module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in LIBRARIES and not module.startswith("moolab.grading")


def students_line(error: BaseException) -> str:
    """The last line of the student's own that ran before `error`, or "" if none did."""
    own = [
        (frame, number)
        for frame, number in traceback.walk_tb(error.__traceback__)
        if is_students(frame.f_globals) and not frame.f_code.co_filename.startswith(_OUR_FOLDER)
    ]
    if not own:
        return ""
    frame, number = own[-1]
    function = frame.f_code.co_qualname.partition(".<locals>.<")[0]
    place = f"line {number}" if function == "<module>" else f"line {number}, in {function}"
    text = linecache.getline(frame.f_code.co_filename, number or 0, frame.f_globals).strip()
    return (f"{place}: {text}" if text else place)[:300]


def is_students(module: dict[str, Any]) -> bool:
    """Whether these are the global names of a student's own notebook or file."""
    package, file = str(module.get("__name__")).partition(".")[0], str(module.get("__file__"))
    installed = "site-packages" in file or "dist-packages" in file
    return not (installed or package in LIBRARIES or package in sys.stdlib_module_names)
