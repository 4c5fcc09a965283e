"""What a run returns."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from moolab.algorithms.pareto.archive import best_of
from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Floats
from moolab.core.population import Population, State
from moolab.core.problem import Problem
from moolab.run import storage
from moolab.trace import Legend, Told, Trace, narrator
from moolab.trace.words import agree, count

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Milestone:
    """All that is needed to go on from the end of a generation."""

    generation: int
    evaluations: int
    failures: int
    state: State | Population
    archive: Population | None
    rng: dict[str, Any]
    verdict: tuple[str, bool] | None  #: why the method stopped itself, and whether that is success

    @property
    def population(self) -> Population:
        return self.state if isinstance(self.state, Population) else self.state.population

    @property
    def candidates(self) -> Population:
        """The designs that the method puts forward as its answer."""
        return getattr(self.state, "front", self.population)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of `minimize`.

    Attributes:
        X, F: The feasible, nondominated designs found, each once, and their objectives. They come
            from the archive if there is one, and are ordered by the first objective, best first.
        population: The last population, whole.
        generations, evaluations: How much work was done. The first population is generation 0.
        success, message: Whether the run ended in order with a feasible design, and how it ended.
        trace: One entry per generation with `trace=True`; otherwise empty.
        state: The method's own last state, with minimized objectives.
        seed: Repeats the run, even if none was given.
        settings: The method's class and settings, as plain data.
        problem: What was solved; None in a result loaded from a file.
    """

    milestone: Milestone
    legend: Legend
    settings: dict[str, Any]
    seed: int
    evaluations: int
    archive_limit: int | None
    ending: str
    interrupted: bool = False
    trace: Trace = field(default_factory=Trace)
    problem: Problem | None = None

    @cached_property
    def _best(self) -> Population:
        archive = self.milestone.archive
        return self._own(best_of(self.milestone.candidates if archive is None else archive))

    @property
    def X(self) -> Floats:
        return self._best.X

    @property
    def F(self) -> Floats:
        return self._best.F

    @cached_property
    def population(self) -> Population:
        return self._own(self.milestone.population)

    @property
    def history(self) -> list[Population]:
        """The population of every traced generation."""
        if not len(self.trace):
            raise ValueError("the history is kept in the trace: run minimize with trace=True")
        return [
            self._own(Population(s.data["X"], s.data["F"], s.data["violation"], s.data["ids"]))
            for s in self.trace.find("population")
        ]

    @property
    def state(self) -> Any:
        return self.milestone.state

    @property
    def status(self) -> list[str]:
        """For a sweep, what became of each subproblem: "solved", or why it is not in `F`."""
        return [str(status) for status in getattr(self.state, "status", ())]

    @property
    def generations(self) -> int:
        return self.milestone.generation

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.legend.objectives or ()

    @property
    def maximize(self) -> list[bool]:
        """One bool per objective, to pass on to `ranks`, indicators or plots."""
        return [bool(sign < 0) for sign in self.legend.own(np.ones(len(self.objectives)))]

    @property
    def success(self) -> bool:
        verdict = self.milestone.verdict
        return bool(len(self.X)) and not self.interrupted and (verdict is None or verdict[1])

    @property
    def message(self) -> str:
        parts = [self.ending]
        if not len(self.X) and not self.milestone.population.feasible.any():
            parts.append("No feasible design was found; the least violating are in population.")
        if n := self.milestone.failures:
            parts.append(
                f"{count(n, 'evaluation')} gave NaN, None or an infinite value; "
                f"{agree(n, 'that design', 'those designs')} ranked last."
            )
        return " ".join(parts)

    def __repr__(self) -> str:
        work = count(self.evaluations, "evaluation")
        found = count(len(self.X), "nondominated design")
        return f"<Result of {self.settings['class']}: {found} from {work}. {self.message}>"

    def table(self) -> pd.DataFrame:
        """`X` and `F` side by side, under the problem's names."""
        import pandas as pd

        names = self.legend.space.names if self.legend.space else None
        designs = pd.DataFrame(self.X, columns=names).infer_objects()
        return pd.concat([designs, pd.DataFrame(self.F, columns=self.objectives)], axis=1)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the run, with its trace, to a file that `load` reads. No pickle is involved."""
        fields = {name: getattr(self, name) for name in _STORED}
        storage.write(path, {"milestone": vars(self.milestone), **fields}, X=self.X, F=self.F)

    def _own(self, population: Population) -> Population:
        """A copy in the user's terms: their signs, and values in place of codes."""
        copy = population.copy()
        space = self.legend.space
        return replace(copy, X=space.decode(copy.X) if space else copy.X, F=self.legend.own(copy.F))


_STORED = (
    "legend",
    "settings",
    "seed",
    "evaluations",
    "archive_limit",
    "ending",
    "interrupted",
    "trace",
)


def load(path: str | PathLike[str]) -> Result:
    """The result that `Result.save` or a checkpoint wrote. `minimize(..., resume=)` continues it."""
    fields = storage.read(path)
    try:
        fields["milestone"] = Milestone(**fields["milestone"])
        return Result(**fields)
    except (KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None


@narrator
def population(
    legend: Legend, X: Floats, F: Floats, violation: Floats, ids: Any, evaluations: int
) -> Told:
    feasible = violation == 0
    best = np.zeros(len(F), dtype=bool)
    best[feasible] = nondominated(F[feasible])
    sentence = (
        f"After {count(evaluations, 'evaluation')}, {best.sum():,} of {count(len(F), 'member')} "
        f"{agree(best.sum(), 'is', 'are')} {'' if feasible.all() else 'feasible and '}nondominated."
    )
    columns = [("design", ids), *legend.variable_columns(X), *legend.objective_columns(F)]
    columns += [] if feasible.all() else [("violation", violation)]
    return Told("Population", sentence, [*columns, ("nondominated", best)])
