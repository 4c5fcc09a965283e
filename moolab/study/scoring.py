"""From sets to numbers: one yardstick for each problem, shared by all who ran on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moolab.algorithms import indicators
from moolab.algorithms.indicators._sets import distinct_front
from moolab.algorithms.indicators.scale import MARGIN, Scale
from moolab.core.inputs import Floats, check_option, signs
from moolab.core.problem import Problem
from moolab.study.record import Study

EXACT_UP_TO = 6  #: objectives; beyond that the hypervolume is estimated


def _hypervolume(F: Floats, front: Floats) -> float:
    ref = np.full(F.shape[1], 1 + MARGIN)
    if len(ref) <= EXACT_UP_TO:
        return indicators.hypervolume(F, ref)
    return indicators.hypervolume_estimate(F, ref, samples=20_000).value


def _delta(F: Floats, front: Floats) -> float:
    return indicators.delta(F, front) if F.shape[1] == 2 else np.nan


class Indicator(NamedTuple):
    title: str
    measure: Callable[[Floats, Floats], float]  #: of a minimized set and the reference front
    normalized: bool = True


INDICATORS = {
    "hypervolume": Indicator("Hypervolume", _hypervolume),
    "igd_plus": Indicator("IGD+", indicators.igd_plus),
    "igd": Indicator("IGD", indicators.igd),
    "gd": Indicator("GD", indicators.gd),
    "epsilon": Indicator("Additive epsilon", indicators.epsilon),
    "spacing": Indicator("Spacing", lambda F, front: indicators.spacing(F)),
    "gamma": Indicator("Deb's γ", indicators.gamma, normalized=False),
    "delta": Indicator("Deb's Δ", _delta, normalized=False),
}
DEFAULT = ("hypervolume", "igd_plus", "igd", "gd", "epsilon")


def checked_indicators(names: Any) -> list[str]:
    listed = names if isinstance(names, list | tuple) else [names]
    if not listed:
        raise ValueError("indicators is empty")
    return list(dict.fromkeys(check_option(name, "an indicator", INDICATORS) for name in listed))


def true_front(problem: Problem) -> list[list[float]] | None:
    """500 points for two objectives, as in Deb et al. (2002), and 2,000 for more."""
    if not problem.has_front:
        return None
    front = problem.pareto_front(500)
    return list((front if front.shape[-1] <= 2 else problem.pareto_front(2000)).tolist())


@dataclass(frozen=True, eq=False)
class Yardstick:
    """What the sets of one problem are measured against. `front` and `scale` are minimized."""

    front: Floats
    is_true: bool  #: False if the front is merely the best that any run found
    scale: Scale
    signs: Floats
    objectives: list[str]

    @staticmethod
    def of(study: Study, problem: str) -> Yardstick | None:
        """None if no run of the problem went well."""
        facts = study.problems[problem]
        outcomes = [study.outcome(key) for key in study.runs if key.problem == problem]
        if not (good := [outcome for outcome in outcomes if outcome.sets]):
            return None
        names, finals = good[0].objectives, [outcome.sets[-1] for outcome in good]
        flips = signs(facts["settings"]["maximize"], len(names))
        if facts["front"] is not None:
            front = np.array(facts["front"]) * flips
            return Yardstick(front, True, indicators.shared_scale([front]), flips, names)
        if not any(map(len, finals)):  # empty sets score the same on any scale
            finals = [np.zeros((1, len(names)))]
        front = distinct_front(np.vstack(finals))
        return Yardstick(front, False, indicators.shared_scale(finals), flips, names)

    def scores(self, F: Floats, names: list[str]) -> dict[str, float]:
        """The indicators of a minimized set."""
        pairs = {False: (F, self.front)}
        pairs[True] = self.scale.normalize(F), self.scale.normalize(self.front)
        return {n: INDICATORS[n].measure(*pairs[INDICATORS[n].normalized]) for n in names}
