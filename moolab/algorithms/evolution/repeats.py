"""The setting `unique`: remembering every design of a run, so that none is evaluated twice."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from functools import wraps
from inspect import signature
from typing import Any, TypeVar

import numpy as np

from moolab.core.inputs import Floats
from moolab.core.population import Population, State
from moolab.core.space import Space
from moolab.run.context import Run

#: How often a repeat is mutated again: before the whole space is searched, and where it may not be.
NEARBY_TRIES, ALL_TRIES = 20, 2000
#: The search of the whole space draws this many designs at random, and then lists a small space.
RANDOM_TRIES, SMALL_SPACE = 1000, 100_000

Method = TypeVar("Method", bound=type)


class Memory:
    """Every design that a run has evaluated, in order."""

    def __init__(self) -> None:
        self.row_of: dict[bytes, int] = {}
        self._tables: list[Any] = []  # X, F, violation and ids, with spare rows at the end

    def __len__(self) -> int:
        return len(self.row_of)

    @property
    def designs(self) -> Population:
        """A view that stays as it is, since rows are only ever added."""
        return Population(*(table[: len(self)] for table in self._tables))

    def add(self, new: Population) -> None:
        old, total = len(self), len(self) + len(new)
        parts = [new.X, new.F, new.violation, new.ids]
        if not old or total > len(self._tables[0]):
            tables = self._tables or parts
            self._tables = [np.resize(table, (2 * total, *table.shape[1:])) for table in tables]
        for table, part in zip(self._tables, parts, strict=True):
            table[old:total] = part
        self.row_of.update(zip(map(key, new.X), itertools.count(old)))

    def recall(self, X: Floats) -> Population:
        rows = [self.row_of[key(x)] for x in X]
        return Population(*(table[rows] for table in self._tables))


def key(x: Floats) -> bytes:
    return (x + 0.0).tobytes()  # the sum turns -0.0 into 0.0


def evaluate_once(
    X: Floats, mutate: Callable[[Floats, Run], Floats], anywhere: bool, run: Run
) -> Population:
    """The designs, evaluated, with a new design in place of each that the run has met before.

    A repeat is mutated until it is new. If that fails and it may go `anywhere`, any new design of
    the space takes its place. If none is found it keeps its known values, and the run ends.
    """
    memory = memory_of(run)
    X = repaired(X, run).copy()
    fresh: dict[bytes, int] = {}  # the row of X that holds each new design

    def claim(row: int, x: Floats) -> bool:
        name = key(x)
        is_new = name not in memory.row_of and name not in fresh
        if is_new:
            fresh[name], X[row] = row, x
        return is_new

    repeats = [row for row, x in enumerate(X) if not claim(row, x)]
    if repeats and not run.scratch.get("exhausted"):
        walkers = X[repeats]
        for _ in range(NEARBY_TRIES if anywhere else ALL_TRIES):
            walkers = repaired(mutate(walkers, run), run)
            stuck = [i for i, row in enumerate(repeats) if not claim(row, walkers[i])]
            repeats, walkers = [repeats[i] for i in stuck], walkers[stuck]
            if not repeats:
                break
        if anywhere:
            others = designs_anywhere(run)
            repeats = [row for row in repeats if not any(claim(row, x) for x in others)]

    if fresh:
        memory.add(run.evaluate(X[sorted(fresh.values())]))
    if repeats or len(memory) == size(run):
        stop_exhausted(len(memory), anywhere, run)
    return memory.recall(X)


def repaired(X: Floats, run: Run) -> Floats:
    return X


def designs_anywhere(run: Run) -> Iterator[Floats]:
    """Random designs and then, if the space is small, every design: each as it would be evaluated."""
    space = run.space
    candidates: Any = space.from_unit(run.rng.random((RANDOM_TRIES, len(space))))
    if size(run) <= SMALL_SPACE:
        candidates = itertools.chain(candidates, every_design(space))
    for x in candidates:
        yield repaired(np.array([x], dtype=float), run)[0]


def every_design(space: Space) -> Iterator[tuple[float, ...]]:
    return itertools.product(*(low + np.arange(high - low + 1) for low, high in space.bounds))


def size(run: Run) -> float:
    """How many designs the space has."""
    if "size" not in run.scratch:
        space = run.space
        values = np.where(space.integer | (space.width == 0), space.width + 1, math.inf)
        run.scratch["size"] = math.prod(values.tolist())
    return run.scratch["size"]


def stop_exhausted(n: int, anywhere: bool, run: Run) -> None:
    run.scratch["exhausted"] = True
    if n == size(run) or (anywhere and size(run) <= SMALL_SPACE):
        run.stop(f"The space is exhausted: every design has been evaluated, {n:,} in all.")
    else:
        run.stop(f"The search is exhausted: no new design was found, after {n:,} in all.")


def memory_of(run: Run) -> Memory:
    if "memory" not in run.scratch:
        if run.generation:
            raise ValueError(
                "unique=True cannot go on from this run, which did not keep the designs that it "
                "evaluated: it began without that setting, or its class has a step of its own"
            )
        run.scratch["memory"] = Memory()
    return run.scratch["memory"]


def remembering(cls: Method) -> Method:
    """Let a method's state carry the memory of `unique`, as `seen`, to be saved and resumed."""
    start, step = cls.start, cls.step  # type: ignore[attr-defined]

    @wraps(start)
    def start_and_remember(self: Any, run: Run) -> Any:
        state = start(self, run)
        return with_memory(state, run) if self.unique else state

    @wraps(step)
    def step_and_remember(self: Any, *arguments: Any, **named: Any) -> Any:
        if not self.unique:
            return step(self, *arguments, **named)
        _, state, run = signature(step).bind(self, *arguments, **named).args
        return with_memory(step(self, without_memory(state, run), run), run)

    cls.start, cls.step = start_and_remember, step_and_remember  # type: ignore[attr-defined]
    return cls


def with_memory(state: State | Population, run: Run) -> State:
    state = State(state) if isinstance(state, Population) else state
    return state.but(seen=memory_of(run).designs)


def without_memory(state: State, run: Run) -> State | Population:
    """The state as the method made it. A run that is being resumed gets its memory back."""
    if not hasattr(state, "seen"):
        return state
    if "memory" not in run.scratch:
        run.scratch["memory"] = Memory()
        run.scratch["memory"].add(state.seen)
    return state.population if vars(state).keys() == {"population", "seen"} else state
