"""Metamodels of all of a problem's responses, and the front that they predict."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from moolab.algorithms.evolution.nsga2 import NSGA2
from moolab.algorithms.pareto.archive import best_of
from moolab.algorithms.pareto.survival import nsga2_survivors
from moolab.algorithms.surrogate import narration
from moolab.algorithms.surrogate.kriging import Kriging, MaternKriging
from moolab.core.inputs import Floats, Mask
from moolab.core.population import Population, State
from moolab.core.problem import Problem
from moolab.run.context import Run
from moolab.run.driver import minimize
from moolab.trace.words import listing

#: Kriging is tuned afresh each time the samples have grown by this factor, and from its last
#: parameters each time they have grown by the second.
FRESH, RETUNE = 1.6, 1.08
#: The search for the predicted front: how many samples start it, its population, and its length.
SEEDS, POP_SIZE, GENERATIONS = 40, 60, 50
#: How much less likely a design is, as a logarithm, if its nearest sample failed.
DOOM = 1e6


class Forecast:
    """Kriging models of each objective and constraint, fitted to the evaluations that did not fail.

    `tuning` remembers their parameters from one plan to the next; it is updated in place.
    """

    def __init__(
        self, state: State, tuning: dict[str, Any], run: Run, objectives: bool = True
    ) -> None:
        self.run, self.seen = run, state.population
        self.worked = np.isfinite(self.seen.violation)
        self.X, self.m, self.k = self.seen.X[self.worked], self.seen.F.shape[1], state.G.shape[1]
        self.Y = np.hstack([self.seen.F, state.G, state.H])[self.worked]
        self.names = [*run.problem.objectives, *(f"g{i + 1}" for i in range(self.k))]
        self.names += [f"h{i + 1}" for i in range(state.H.shape[1])]
        wanted = range(0 if objectives else self.m, len(self.names))
        self.kriging = {j: tuned(self.X, self.Y[:, j], tuning, str(j)) for j in wanted}
        self.objectives: list[Any] = [self.kriging[j] for j in range(self.m)] if objectives else []

    def mean(self, X: Floats) -> Floats:
        return np.column_stack([model.predict(X) for model in self.objectives])

    def error(self, X: Floats) -> Floats:
        return np.column_stack([self.kriging[j].error(X) for j in range(self.m)])

    def margins(self, X: Floats) -> tuple[Floats, Floats]:
        """For each constraint, how far it is predicted to be violated, and the error of that."""
        found = [self.kriging[j].predict_with_error(X) for j in range(self.m, len(self.names))]
        value, error = np.reshape(found, (-1, 2, len(X))).transpose(1, 2, 0)
        # An equality counts as met within a band around it.
        band = np.maximum(self.run.problem.tolerance / 2, 2 * error[:, self.k :])
        value[:, self.k :] = np.abs(value[:, self.k :]) - band
        return value, error

    def violation(self, X: Floats) -> Floats:
        """The predicted violation, with one standard error to spare and each constraint on its own scale."""
        value, error = self.margins(X)
        scale = self.Y[:, self.m :].std(axis=0)
        excess = np.maximum(value + error, 0) / np.where(scale > 0, scale, 1)
        return excess.sum(axis=1) + self.doomed(X)

    def log_feasible(self, X: Floats) -> Floats:
        """The logarithm of the probability that every constraint holds."""
        from scipy.special import log_ndtr

        value, error = self.margins(X)
        z = -value / (error + 1e-12 * np.abs(value) + 1e-300)  # never a division by 0
        return log_ndtr(z).sum(axis=1) - DOOM * self.doomed(X)

    def doomed(self, X: Floats) -> Mask:
        """Whether a design is nearer to a failed evaluation than to one that worked."""
        if self.worked.all():
            return np.zeros(len(X), dtype=bool)
        return ~self.worked[separation(X, self.seen.X, self.run).argmin(axis=1)]

    def problem(self) -> Problem:
        """The problem as the models see it: cheap, and with every objective minimized."""
        space, limited = self.run.space, self.run.problem.constrained or not self.worked.all()
        return Problem(
            self.mean,
            space.bounds,
            self.violation if limited else None,
            integer=space.integer,
            vectorized=True,
            repair=self.repair if self.run.problem.repair else None,
        )

    def repair(self, x: Floats) -> Floats:
        return self.run.problem.repaired(x[None])[0]

    def front(self) -> Population:
        """Many designs along the predicted front, by NSGA-II on the models, from the best samples."""
        method = NSGA2(POP_SIZE, initial=best_samples(self.seen, SEEDS).X)
        found = minimize(
            self.problem(),
            method,
            generations=GENERATIONS,
            seed=self.run.rng,
            archive=True,
            progress=False,
        )
        archive = found.milestone.archive
        return best_of(archive) if archive else found.milestone.population

    def record_quality(self, chosen: Sequence[Any] = (), scalar: Kriging | None = None) -> None:
        """`chosen` are the objectives' models if those are not Kriging, and `scalar` is ParEGO's."""
        if not self.run.trace.on:
            return
        rows = {j: (self.names[j], "Kriging", m.prognosis) for j, m in self.kriging.items()}
        for j, model in enumerate(chosen):
            variables = listing(model.names[i] for i in model.variables)
            rows[j] = (self.names[j], f"{model.kind} of {variables}", model.prognosis)
        first = [("the Chebyshev value", "Kriging", scalar.prognosis)] if scalar else []
        responses, kinds, prognosis = zip(*first, *rows.values(), strict=True)
        self.run.trace.record(
            narration.model_quality,
            responses=responses,
            kinds=kinds,
            prognosis=prognosis,
            samples=len(self.X),
        )


def best_samples(seen: Population, most: int) -> Population:
    """Up to `most` of the samples, by rank and then by crowding distance."""
    return seen[nsga2_survivors(seen.F, min(len(seen), most), violation=seen.violation)]


def tuned(X: Floats, y: Floats, tuning: dict[str, Any], key: str, always: bool = False) -> Kriging:
    """Kriging fitted with no more tuning than the new samples call for."""
    start, tuned_at, fresh_at = tuning.get(key, (None, 0, 0))
    if len(X) >= FRESH * fresh_at:
        start, fresh_at = None, len(X)
    tune = always or start is None or len(X) >= RETUNE * tuned_at
    model = MaternKriging(start, tune).fit(X, y)
    tuning[key] = (model.parameters, len(X) if tune else tuned_at, fresh_at)
    return model


def separation(A: Floats, B: Floats, run: Run) -> Floats:
    """The distances between designs, with each variable's range as 1."""
    from scipy.spatial.distance import cdist

    width = run.space.width
    return cdist(*(X / np.where(width > 0, width, 1) for X in (A, B)))
