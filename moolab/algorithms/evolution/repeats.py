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
        self._row_of: dict[bytes, int | None] = {}  # None until the design is evaluated
        self._rows = 0
        self._tables: list[Any] = []  # X, F, violation and ids, with spare rows at the end

    def __len__(self) -> int:
        return self._rows

    def claim(self, x: Floats) -> bool:
        """Whether the design is new. From now on it is not."""
        name = key(x)
        is_new = name not in self._row_of
        self._row_of.setdefault(name, None)
        return is_new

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
        self._row_of.update(zip(map(key, new.X), itertools.count(old)))
        self._rows = total

    def recall(self, X: Floats) -> Population:
        rows = [self._row_of[key(x)] for x in X]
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
    memory, repaired = memory_of(run), run.problem.repaired
    X = repaired(X).copy()
    is_new = np.array([memory.claim(x) for x in X])
    if not run.scratch.get("exhausted"):
        (repeats,) = np.nonzero(~is_new)
        walkers = X[repeats]
        for _ in range(NEARBY_TRIES if anywhere else ALL_TRIES):
            if not len(repeats):
                break
            walkers = repaired(mutate(walkers, run))
            found = np.array([memory.claim(x) for x in walkers])
            X[repeats[found]], is_new[repeats[found]] = walkers[found], True
            repeats, walkers = repeats[~found], walkers[~found]
        if anywhere:
            for row, x in zip(repeats, new_anywhere(memory, run), strict=False):
                X[row], is_new[row] = x, True

    if n := np.count_nonzero(is_new):
        members = evaluate_new(X[is_new], memory, run)
        memory.add(members)
        X[is_new] = members.X[-n:]
    if n < len(X) or len(memory) == size(run):
        stop_exhausted(len(memory), anywhere, run)
    return memory.recall(X)


def evaluate_new(X: Floats, memory: Memory, run: Run) -> Population:
    """`X`, evaluated. If a run's first designs all fail it tries more, which must be new as well."""
    if run.evaluations:
        return run.evaluate(X, repaired=True)
    spare: Any = itertools.islice(new_anywhere(memory, run), run.problem.most_tries)
    return run.judge(*run.try_out(X, spare))


def new_anywhere(memory: Memory, run: Run) -> Iterator[Floats]:
    """The new ones among random designs and then, if the space is small, among all of them."""
    space = run.space
    candidates: Any = space.from_unit(run.rng.random((RANDOM_TRIES, len(space))))
    if size(run) <= SMALL_SPACE:
        candidates = itertools.chain(candidates, every_design(space))
    for candidate in candidates:
        (x,) = run.problem.repaired(np.array([candidate], dtype=float))
        if memory.claim(x):
            yield x


def every_design(space: Space) -> Iterator[tuple[float, ...]]:
    if space.kind == "permutation":
        return itertools.permutations(range(len(space)))
    return itertools.product(*(low + np.arange(high - low + 1) for low, high in space.bounds))


def size(run: Run) -> float:
    """How many designs the space has."""
    if "size" not in run.scratch:
        space = run.space
        options = np.where(space.integer | (space.width == 0), space.width + 1, math.inf)
        if space.kind == "permutation":
            options -= np.arange(len(space))  # each place has one fewer than the last
        run.scratch["size"] = math.prod(options.tolist())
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
