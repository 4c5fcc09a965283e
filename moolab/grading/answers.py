"""Getting a student's answers out of a namespace: in their own notebook, or in the grader's kernel."""

from __future__ import annotations

import contextlib
import copy
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import FrameType
from typing import Any, Literal, Protocol

from moolab.grading.values import Unreadable, plain, same

Status = Literal["ok", "missing", "blank", "error", "timeout", "crash"]
LIBRARIES = ("moolab", "moocore", "pymoo", "pygmo")


@dataclass(frozen=True)
class Reply:
    """What came of asking for a value, calling a function or running a statement."""

    status: Status
    value: Any = None  #: plain data
    message: str = ""  #: what went wrong, such as "raised KeyError: 3"
    changed: bool = False  #: whether a call changed its arguments
    borrowed: Sequence[str] = ()  #: the functions of `LIBRARIES` that a call used
    where: str = ""  #: the student's line that raised, such as "line 3 of f: return a[5]"
    pitfall: str = ""  #: a trap of the language that a call fell into


class Answers(Protocol):
    def value(self, name: str) -> Reply: ...
    def call(self, name: str, args: Sequence[Any], seconds: float) -> Reply: ...


class _OutOfTime(BaseException):
    """Not an Exception, so that a student's `except Exception` does not swallow it."""


class Namespace:
    """Answers among the names of this process."""

    def __init__(self, names: dict[str, Any]) -> None:
        self.names = names

    def value(self, name: str) -> Reply:
        if name not in self.names:
            return Reply("missing")
        return attempt(lambda: self.names[name], seconds=5)

    def call(self, name: str, args: Sequence[Any], seconds: float) -> Reply:
        function = self.names.get(name)
        if function is None or function is ...:
            return Reply("blank" if name in self.names else "missing")
        if not callable(function):
            return Reply("error", message=f"is a {type(function).__name__}, not a function")
        given = copy.deepcopy(list(args))
        borrowed: set[str] = set()

        def call() -> Any:
            with _noting_library_calls(borrowed):
                returned = function(*given)
                return plain(returned)  # a generator does its work only now

        reply = attempt(call, seconds)
        changed = not same(attempt(lambda: given, seconds).value, plain(args), tolerance=0)
        return Reply(reply.status, reply.value, reply.message, changed, sorted(borrowed))


def attempt(action: Callable[[], Any], seconds: float) -> Reply:
    """Run a student's code quietly and within a time limit, and say what came of it."""
    try:
        with _quietly(), _time_limit(seconds):
            return Reply("ok", plain(action()))
    except NotImplementedError:
        return Reply("blank")
    except _OutOfTime:
        return out_of_time(seconds)
    except Unreadable as error:
        return Reply("error", message=f"gave a value that cannot be checked: {error}")
    except (Exception, SystemExit) as error:
        return Reply("error", message=f"raised {type(error).__name__}: {error}"[:300].rstrip(": "))


def out_of_time(seconds: float) -> Reply:
    return Reply("timeout", message=f"did not finish within the time limit of {seconds:g} s")


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    with (
        open(os.devnull, "w", encoding="utf-8") as nowhere,
        contextlib.redirect_stdout(nowhere),
        contextlib.redirect_stderr(nowhere),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        yield


@contextlib.contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Raise `_OutOfTime` in the block. Where there are no alarms, only the grader's own limit holds."""
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return

    def ring(signum: int, frame: FrameType | None) -> None:
        raise _OutOfTime

    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@contextlib.contextmanager
def _noting_library_calls(found: set[str]) -> Iterator[None]:
    """Add to `found` each library function that the block calls, but not what those call in turn."""
    entered: list[FrameType] = []

    def watch(frame: FrameType, event: str, arg: Any) -> None:
        if entered:
            if event == "return" and frame is entered[0]:
                entered.clear()
        elif event == "call":
            module = str(frame.f_globals.get("__name__"))
            library, name = module.partition(".")[0], frame.f_code.co_qualname
            if library in LIBRARIES and not module.startswith("moolab.grading"):
                entered.append(frame)
                if name not in ("<module>", "__getattr__"):  # importing is not using
                    found.add(f"{library}.{name}")

    previous = sys.getprofile()
    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(previous)
