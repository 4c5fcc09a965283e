"""What genetic methods share: their settings, a first population, and offspring from parents."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.evolution.crossover import SBX
from moolab.algorithms.evolution.mutation import GaussianMutation, PolynomialMutation
from moolab.algorithms.evolution.own_rules import call_checked, check_operators
from moolab.algorithms.evolution.permutations import DEFAULT_OPERATORS
from moolab.algorithms.evolution.recording import record_next_operators, record_offspring
from moolab.algorithms.evolution.repeats import evaluate_once
from moolab.algorithms.evolution.steady import Breeder, BreederAhead
from moolab.algorithms.pareto.survival import nsga2_survivors
from moolab.core.inputs import Floats, settle_count
from moolab.core.population import Population
from moolab.core.sampling import first_designs, frozen_start
from moolab.core.space import Space
from moolab.run.context import Run

#: How often a child that merely repeats a parent is mutated again, where designs can be counted.
RETRIES = 10
#: These need no checks, so a run goes straight to their `draw` and `apply`. Any other operator is
#: called, and so is a subclass of these, which may have a call of its own.
USUAL_CROSSOVERS, USUAL_MUTATIONS = (SBX,), (PolynomialMutation, GaussianMutation)


@dataclass(frozen=True)
class PopulationMethod:
    """The settings of every population method.

    Args:
        pop_size: How many designs live at a time.
        initial: "random", "lhs" for a Latin hypercube, or a table of your own designs. If those
            are too few, random ones are added; if too many, the best by rank and crowding stay.
        mutation: A function `(X, bounds, rng) -> X`.
    """

    pop_size: int = 100
    _: KW_ONLY
    initial: Any = "random"
    mutation: Callable[..., Any] = PolynomialMutation()

    def __post_init__(self) -> None:
        settle_count(self, "pop_size", 2)
        object.__setattr__(self, "initial", frozen_start(self.initial))
        check_operators(self)

    def suited_to(self, space: Space) -> Self:
        """This method, with the operators for that kind of space wherever it has its usual ones."""
        suited, operators = copy.copy(self), DEFAULT_OPERATORS.get(space.kind, {})
        for field in fields(self):
            usual = type(field.default) in USUAL_CROSSOVERS + USUAL_MUTATIONS
            if field.name in operators and usual and getattr(self, field.name) == field.default:
                object.__setattr__(suited, field.name, operators[field.name])
        return suited if operators else self

    def first_population(self, run: Run) -> Population:
        X = first_designs(self.initial, self.pop_size, run.space, run.rng)
        members = self.evaluated(X, run)
        if len(members) <= self.pop_size:
            return members
        return members[nsga2_survivors(members.F, self.pop_size, violation=members.violation)]

    def mutate(self, X: Floats, run: Run) -> Floats:
        """Mutated copies that lie in the space."""
        mutation: Any = self.mutation
        if type(mutation) in USUAL_MUTATIONS:
            hit, delta = mutation.draw(X.shape, run.rng)
            mutated = mutation.apply(X, hit, delta, run.space.lower, run.space.upper)
        else:
            mutated = call_checked(mutation, "mutation", [X], X.shape, run)
        return run.space.after_mutation(mutated, X, run.rng)

    def evaluated(self, X: ArrayLike, run: Run) -> Population:
        """New designs with their objectives. Every design that a method makes passes through here."""
        return run.evaluate(X)


@dataclass(frozen=True, kw_only=True)
class GeneticMethod(PopulationMethod):
    """A population method that also recombines.

    Args:
        crossover: A function `(A, B, bounds, rng) -> (C, D)`.
        unique: Evaluate no design twice. A child that the run has met before is mutated until it is
            new, and the run ends when no new design is left.
    """

    crossover: Callable[..., Any] = SBX()
    unique: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.unique, bool | np.bool_):
            raise TypeError(f"unique must be True or False, not {self.unique!r}")

    def evaluated(self, X: ArrayLike, run: Run) -> Population:
        if not self.unique:
            return run.evaluate(X)
        # A user's own mutation may keep a rule, such as visiting each city once, that the bounds do not.
        anywhere = type(self.mutation).__module__.startswith("moolab.")
        return evaluate_once(np.asarray(X, dtype=float), self.mutate, anywhere, run)

    @property
    def n_parents(self) -> int:
        """How many parents one mating takes."""
        return getattr(self.crossover, "n_parents", 2)

    @property
    def n_children(self) -> int:
        """How many children one mating gives."""
        return getattr(self.crossover, "n_children", 2)

    def mates_for(self, n: int) -> int:
        """How many parents must be selected to get `n` children."""
        return math.ceil(n / self.n_children) * self.n_parents

    def breed(self, mates: Population, n: int, run: Run) -> Population:
        """`n` evaluated offspring: the mates pair off in order, and their children mutate."""
        record_next_operators(run)
        crossed, X = self.vary(mates.X, n, run)
        offspring = self.evaluated(X, run)
        if run.trace.on:
            record_offspring(run, offspring, self.parents_of(mates.ids, n), crossed, X)
        return offspring

    def vary(self, mates: Floats, n: int, run: Run) -> tuple[Floats, Floats]:
        """`n` children after crossover, and the same children after mutation."""
        crossed = self.cross(mates, n, run)
        children = self.mutate(crossed, run)
        if run.space.countable:
            self.mutate_repeats(children, self.parents_of(mates, n), run)
        return crossed, children

    def cross(self, mates: Floats, n: int, run: Run) -> Floats:
        """`n` children. With two to a mating, rows 0 and 1 are the children of mates 0 and 1."""
        crossover: Any = self.crossover
        # Pair them off: with two parents, A is rows 0, 2, 4, ... and B is rows 1, 3, 5, ...
        parents = [mates[k :: self.n_parents] for k in range(self.n_parents)]
        shape = parents[0].shape
        if type(crossover) in USUAL_CROSSOVERS:
            beta = crossover.draw(shape, run.rng)
            broods = crossover.apply(*parents, beta, run.space.lower, run.space.upper)
        else:
            broods = call_checked(crossover, "crossover", parents, (self.n_children, *shape), run)
        siblings = np.concatenate(broods, axis=1)  # side by side, in a row for each mating
        children = siblings.reshape(-1, len(run.space))[:n]  # C0, D0, C1, D1, ...
        return run.space.after_crossover(children, self.parents_of(mates, n))

    def parents_of(self, mates: Any, n: int) -> Any:
        """For each of `n` children, the rows of `mates` that are its parents."""
        couples = mates.reshape(-1, self.n_parents, *mates.shape[1:])
        return couples.repeat(self.n_children, axis=0)[:n]

    def mutate_repeats(self, children: Floats, parents: Floats, run: Run) -> None:
        """Mutate again, in place, each child that is a copy of one of its parents."""
        for _ in range(RETRIES):
            equal = children[:, None] == parents  # by child, parent and variable
            repeats = equal.all(axis=2).any(axis=1)
            if not repeats.any():
                break
            children[repeats] = self.mutate(children[repeats], run)

    def breeder(self, n: int, run: Run) -> Breeder:
        """For methods that make `n` children one at a time."""
        crossover: Any = self.crossover
        mutation: Any = self.mutation
        usual = type(crossover) in USUAL_CROSSOVERS and type(mutation) in USUAL_MUTATIONS
        if usual and not run.space.discrete:
            return BreederAhead(crossover, mutation, n, run)

        def one_child(mates: Floats) -> Floats:
            _, children = self.vary(mates, 1, run)
            return children[0]

        return Breeder(one_child)


def known_range(members: Population) -> Floats:
    """Each objective's range among the designs whose evaluation did not fail, or 1 if it has none."""
    known = members.F[np.isfinite(members.violation)]
    span = np.ptp(known, axis=0) if len(known) else np.zeros(members.F.shape[1])
    return np.where(span > 0, span, 1)
