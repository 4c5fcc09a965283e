"""What sets SPEA2, the swarm, MOGA and Darwin apart."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from moolab.algorithms.pareto.dominance import dominance
from moolab.algorithms.pareto.strength import spea2_fitness
from moolab.core.inputs import Flags, Floats, Mask, minimized
from moolab.plots import style
from moolab.plots.runs import Frames
from moolab.plots.sets import front, plane
from moolab.trace import Step, explain

__all__ = ["strengths"]


def strengths(
    F: ArrayLike,
    *,
    labels: Iterable[Any] | None = None,
    objectives: Sequence[str] | None = None,
    maximize: Flags = False,
    ax: Axes | None = None,
) -> Figure:
    """A small table of two objectives as SPEA2 sees it.

    A line joins each design to each one that it dominates, and its strength stands beside its label.
    """
    table, names = plane(F, objectives, "F")
    if not len(table):
        raise ValueError("F is empty: give at least one design")
    step = explain(spea2_fitness, F, labels=labels, maximize=maximize)["strength_and_density"]
    costs = minimized(table, maximize)
    winners, losers = np.nonzero(dominance(costs[:, None], costs))
    figure, ax = style.canvas(ax)
    draw_links(ax, table[winners], table[losers], "dominates", color=style.SKY)
    limits, title = style.limits_of(table, margin=0.12), "Each design's strength"
    front(table, objectives=names, maximize=maximize, limits=limits, title=title, ax=ax)
    texts = [f"{step.legend.name(i)}: {s}" for i, s in enumerate(step.data["strength"])]
    backing = {"facecolor": "white", "linewidth": 0, "pad": 0.5}
    style.name_points(ax, table, texts, xytext=(6, -11), bbox=backing)
    return figure


def draw_links(ax: Axes, starts: Floats, ends: Floats, label: str, **look: Any) -> None:
    """A straight line from each start to its end, all in one artist."""
    x, y = np.stack([starts, ends, np.full(starts.shape, np.nan)], axis=1).reshape(-1, 2).T
    ax.plot(x, y, label=label, linewidth=1, zorder=0.5, **look)


def method_frame(frames: Frames, generation: int, name: str) -> Figure:
    """A generation's population, with marks for what its method did to get there."""
    figure = frames.draw(generation)
    if frames.result is None or frames.columns != [0, 1] or len(frames.names) > 2:
        return figure  # the marks are drawn only in the plane of a run's two objectives
    [ax], steps = figure.axes, {step.kind: step for step in frames.traced[generation].steps}
    own, members = frames.result.legend.own, frames.history[generation].ids
    hollow: dict[str, Any] = {"color": style.ORANGE, "fillstyle": "none", "markersize": 8}

    def survives(step: Step) -> Mask:
        return np.isin(step.legend.of(np.arange(len(step.data["F"]))), members)

    judged = steps.get("strength_and_density") or steps.get("ranks")
    if "flight" in steps:
        data = steps["flight"].data
        draw_links(ax, own(data["before"]), own(data["F"]), "last move", color=style.SKY)
        if judged:
            style.dots(ax, own(judged.data["F"]), "leaders", marker="D", **hollow)
    elif "penalties" in steps:
        step = steps["penalties"]
        F, violation = step.data["F"], step.data["violation"]
        paying = survives(step) & (violation > 0) & np.isfinite(violation)
        judged_at = own(F[paying] + violation[paying, None] * step.data["price"])
        draw_links(ax, own(F[paying]), judged_at, "penalty", color=style.SKY)
        style.dots(ax, judged_at, "as judged", marker="^", **hollow)
    elif judged:
        best = judged.data["rank"] == 1 if judged.kind == "ranks" else judged.data["raw"] == 0
        dropped = judged.data["F"][best & ~survives(judged)]
        style.dots(ax, own(dropped), "rank 1, dropped", marker="s", **hollow)
    x, y = frames.result.objectives
    style.frame(ax, x, y, title=f"{name}, generation {generation}")
    style.legend(ax)
    return figure
