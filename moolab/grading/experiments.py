"""Calling a student's function many times, with random numbers, or with some of its parts replaced.

This runs beside the student's code. It gathers plain data, and judges nothing.
"""

from __future__ import annotations

import contextlib
import copy
import inspect
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import FunctionType
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

from moolab.grading.reference_stages import REFERENCES
from moolab.grading.values import plain
from moolab.grading.watching import is_students, unwatched

Names: TypeAlias = dict[str, Any]
#: An entry for each call, as it ends: `[name, {parameter: value}, result]`. The value of a
#: generator is its state before the call, as text, or None if the call drew nothing from it.
Log: TypeAlias = list[list[Any]]


@dataclass(frozen=True)
class Experiment:
    """Calls of the function `name`, each with its own copy of `args`, which are arrays and numbers.

    Args:
        seed: If there is one, a generator made from it follows `args`, the same for all the calls.
            It also seeds numpy's global state and `random`, for code that draws from those.
        times: The number of calls.
        given: The names of `REFERENCES` that are passed before `args`.
        ours: The student's functions that their namesakes in `REFERENCES` replace.
        recorded: The functions, ours or the student's, whose calls go into the log.
        watched: Whether to note the libraries that are called, which slows the calls down.
    """

    name: str
    args: Sequence[Any]
    seed: int | None = None
    times: int = 1
    given: Sequence[str] = ()
    ours: Sequence[str] = ()
    recorded: Sequence[str] = ()
    watched: bool = True

    @contextlib.contextmanager
    def set_up(self, names: Names, changes: list[bool]) -> Iterator[tuple[Callable[[], Any], Log]]:
        """A function that makes one call, and the log. `changes` notes if it altered an array."""
        log: Log = []
        rng, function = np.random.default_rng(self.seed), names[self.name]

        def stand_in(name: str, original: Any) -> Callable[..., Any]:
            own = name not in (*self.ours, *self.given)
            return _StandIn(name, original, own, rng, log if name in self.recorded else None)

        first = [stand_in(name, None) for name in self.given]
        last = [] if self.seed is None else [rng]

        def call() -> Any:
            args = [copy.copy(arg) for arg in self.args]
            result = plain(function(*first, *args, *last))
            arrays = (p for p in zip(self.args, args, strict=True) if isinstance(p[0], np.ndarray))
            changes.append(any(before.tobytes() != after.tobytes() for before, after in arrays))
            return result

        with contextlib.ExitStack() as stack:
            stack.enter_context(_global_seeds(self.seed))
            for name in sorted({*self.ours, *self.recorded} - {*self.given}):
                stack.enter_context(_replaced(name, names, function, stand_in))
            yield call, log


class _StandIn:
    """Takes a call as the student's `original` would, and passes it on: back to that, or to ours."""

    def __init__(
        self, name: str, original: Any, own: bool, rng: Generator, log: Log | None
    ) -> None:
        self.name, self.original, self.own, self.rng, self.log = name, original, own, rng, log
        self.ours = self.theirs = inspect.signature(REFERENCES[name])
        with contextlib.suppress(TypeError, ValueError):
            self.theirs = inspect.signature(original)

    def __call__(self, /, *args: Any, **options: Any) -> Any:
        with unwatched():
            given = self._by_our_names(args, options)
            seen = {} if self.log is None else {k: _shown(value) for k, value in given.items()}
            if "rng" in given and not isinstance(given["rng"], Generator):
                given["rng"] = self.rng
            result = self.original(*args, **options) if self.own else REFERENCES[self.name](**given)
            if self.log is not None:
                if "rng" in seen and seen["rng"] == _shown(given["rng"]):
                    seen["rng"] = None
                self.log.append([self.name, seen, plain(result)])
            return result

    def _by_our_names(self, args: Sequence[Any], options: Names) -> Names:
        """A student may rename parameters, give them defaults, and add some at the end."""
        try:
            bound = self.theirs.bind(*args, **options)
            bound.apply_defaults()
            named = {k: value for k, value in bound.kwargs.items() if k in self.ours.parameters}
            return self.ours.bind(*bound.args[: len(self.ours.parameters)], **named).arguments
        except TypeError as error:
            raise TypeError(f"{self.name}({', '.join(self.ours.parameters)}): {error}") from None


def _shown(argument: Any) -> Any:
    if isinstance(argument, Generator):
        return str(argument.bit_generator.state["state"])
    return plain(argument) if isinstance(argument, Sequence) or hasattr(argument, "real") else None


@contextlib.contextmanager
def _replaced(
    name: str, names: Names, caller: Any, stand_in: Callable[[str, Any], Callable[..., Any]]
) -> Iterator[None]:
    """Within the block, calls of the student's `name` go to `stand_in(name, their function)`.

    They may hold that function in a default argument, a dict or another module. So, where it can
    be done, the function itself is made to pass its calls on. Otherwise its name is rebound.
    """
    found: Any = names.get(name)
    if isinstance(found, FunctionType) and is_students(found.__globals__) and not found.__closure__:
        code, keywords = found.__code__, found.__kwdefaults__
        twin = FunctionType(code, found.__globals__, found.__name__, found.__defaults__)
        twin.__kwdefaults__ = keywords
        found.__kwdefaults__ = {"_to": stand_in(name, twin)}
        found.__code__ = _pass_on.__code__
        try:
            yield
        finally:
            found.__code__, found.__kwdefaults__ = code, keywords
    else:
        home = getattr(inspect.unwrap(caller), "__globals__", names)
        before = {name: home[name]} if name in home else {}
        home[name] = stand_in(name, found)
        try:
            yield
        finally:
            del home[name]
            home.update(before)


def _pass_on(*args: Any, _to: Callable[..., Any], **options: Any) -> Any:
    return _to(*args, **options)


@contextlib.contextmanager
def _global_seeds(seed: int | None) -> Iterator[None]:
    """Seed the global generators, on streams of their own, and put their states back afterwards."""
    legacy: Any = np.random
    states = legacy.get_state(), random.getstate()
    if seed is not None:
        legacy.seed([seed, 1])
        random.seed(seed)
    try:
        yield
    finally:
        legacy.set_state(states[0])
        random.setstate(states[1])
