"""Gradients at one design, and the paths of the methods that follow gradients."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from numpy.typing import ArrayLike

from moolab.algorithms.gradient.optimality import Multipliers, kkt
from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Floats, Mask, as_vector, signs
from moolab.core.problem import Problem
from moolab.plots import style
from moolab.plots.pareto import CHOSEN, Survey, grid, ticks
from moolab.plots.sets import draw_true_front, plane
from moolab.run.result import Result
from moolab.trace import Step

__all__ = ["ascent_paths", "gradient_balance", "predictor_corrector"]

DASHES = ("-", "--")  # of the two objectives


def gradient_balance(problem: Problem, x: ArrayLike, *, points: int = 81) -> Figure:
    """The contours through a design, beside its gradients and their shortest weighted mean.

    The problem has two variables and two objectives. The contours come from a grid with `points`
    values of each variable. A maximized objective's gradient is that of its negative.
    """
    landscape = Landscape.of(problem, points)
    x = as_vector(x, "x", 2)
    return landscape.figure(x, kkt(problem, x))


def predictor_corrector(result: Result, *, ax: Axes | None = None) -> Figure:
    """The archived steps of a traced `Continuation` run, in a design space of two variables."""
    steps = _steps(result, "predictor_corrector", "Continuation")
    X = result.population.X
    if X.shape[1] != 2:
        raise ValueError(f"this plot shows two variables, but result has {X.shape[1]}")
    moves = np.reshape(
        [
            (step.data["x"], *pair)
            for step in steps
            for pair in step.data["points"][step.data["outcomes"] == "archived"]
        ],
        (-1, 3, 2),
    )
    figure, ax = style.canvas(ax, width=5.2, height=5.0, legend_rows=2)
    _strokes(ax, moves[:, :2], "predictor", color=style.PURPLE, linestyle="--")
    _strokes(ax, moves[:, 1:], "corrector", color=style.GREEN, linewidth=2)
    style.dots(ax, moves[:, 1], "predicted", color=style.PURPLE, marker="s", fillstyle="none")
    style.dots(ax, X, "archived", markersize=5)
    style.dots(ax, steps[0].data["x"], "start", **CHOSEN)
    x1, x2 = result.problem.space.names if result.problem else ("x1", "x2")
    style.frame(ax, x1, x2, style.limits_of(X, moves[:, 1]))
    style.legend(ax)
    return figure


def ascent_paths(result: Result, *, ax: Axes | None = None) -> Figure:
    """The path of each design in a traced `HypervolumeAscent` run of two objectives.

    The shaded area is the hypervolume of the last set.
    """
    steps = _steps(result, "ascent", "HypervolumeAscent")
    F, names = plane(result, name="result")
    sign = signs(result.maximize, 2)
    ref = steps[-1].data["ref"] * sign
    paths = np.stack([members.F for members in result.history], axis=1)

    figure, ax = style.canvas(ax, height=4.4, legend_rows=2)
    inside = F[((ref - F) * sign > 0).all(axis=1)]
    inside = inside[nondominated(inside, maximize=result.maximize)]
    if len(inside):
        x, y = np.vstack([inside, [ref[0], inside[-1, 1]]]).T  # a result is ordered by f1
        tint: dict[str, Any] = {"color": style.SKY, "alpha": 0.25, "linewidth": 0}
        ax.fill_between(x, y, ref[1], step="post", label="hypervolume", **tint)
    draw_true_front(ax, result.problem)
    _strokes(ax, paths, "path", color=style.ORANGE, linewidth=1.2)
    style.dots(ax, paths[:, 0], "first", color=style.ORANGE, marker="s", fillstyle="none")
    style.dots(ax, paths[:, -1], "last")
    style.dots(ax, ref, "reference point", color=style.GREEN, marker="X", markersize=8)
    style.frame(ax, *names)
    style.legend(ax)
    return figure


def _steps(result: Result, kind: str, method: str) -> list[Step]:
    if not isinstance(result, Result):
        raise TypeError(f"result must be what minimize returns, not {result!r:.80}")
    if not (steps := result.trace.find(kind)):
        raise ValueError(f"result has no steps of {method}: run that method with trace=True")
    return steps


def _strokes(ax: Axes, paths: Floats, label: str, **look: Any) -> None:
    """Many paths, indexed by path, point and coordinate, as one line with breaks."""
    x, y = np.insert(paths, paths.shape[1], np.nan, axis=1).reshape(-1, 2).T
    ax.plot(x, y, label=label, **look)


def _arrow(ax: Axes, tail: Floats, head: Floats, colour: str, dashes: str = "-") -> None:
    look: dict[str, Any] = {"color": colour, "linestyle": dashes, "linewidth": 1.8, "zorder": 3}
    look |= {"arrowstyle": "-|>", "mutation_scale": 12, "shrinkA": 0, "shrinkB": 0}
    if np.any(tail != head):
        ax.add_artist(FancyArrowPatch((tail[0], tail[1]), (head[0], head[1]), **look))


@dataclass(frozen=True, eq=False)
class Landscape:
    """A problem's minimized objectives on a grid, to draw any design's contours from."""

    problem: Problem
    values: list[Floats]  #: of each variable
    F: Floats  #: indexed by objective, second variable and first variable
    infeasible: Mask  #: indexed like one objective

    @classmethod
    def of(cls, problem: Problem, points: int) -> Landscape:
        values = ticks(problem, points)
        shape = tuple(map(len, values))
        if min(shape) < 2:
            raise ValueError("this plot needs two free variables, but the bounds fix one")
        survey = Survey.of(problem, grid(values))
        F = (survey.F * problem.signs).reshape(*shape, 2).T
        return cls(problem, values, np.ma.masked_invalid(F), ~survey.feasible.reshape(shape).T)

    def figure(self, x: Floats, found: Multipliers) -> Figure:
        figure, [left, right] = style.panels(2, width=3.8, height=3.78, legend_rows=3)
        self._contours(left, x, found)
        self._gradients(right, found)
        return figure

    def _contours(self, ax: Axes, x: Floats, found: Multipliers) -> None:
        problem = self.problem
        rise = self.F - (problem.evaluate([x])[0] * problem.signs)[:, None, None]
        for i, name in enumerate(problem.objectives):
            if rise[i].min() < 0 < rise[i].max():
                ax.contour(*self.values, rise[i], [0], colors=style.INK, linestyles=DASHES[i])
            ax.plot([], [], DASHES[i], color=style.INK, label=style.literal(f"same {name}"))
        worst = rise.max(axis=0)
        if worst.min() < 0:
            ax.contourf(*self.values, worst, [worst.min(), 0], colors=style.BLUE, alpha=0.3)
        ax.fill([], [], color=style.BLUE, alpha=0.3, label="better in both")
        if self.infeasible.any():
            hatched: dict[str, Any] = {"colors": style.RED, "alpha": 0.15, "hatches": ["//"]}
            ax.contourf(*self.values, self.infeasible, [0.5, 1], **hatched)
            ax.fill([], [], facecolor=style.RED, alpha=0.15, hatch="//", label="infeasible")
        if not found.satisfied and not found.violation and found.residual:
            length = np.linalg.norm(found.remainder / np.ptp(problem.bounds, axis=1))
            _arrow(ax, x, x - 0.15 * found.remainder / length, style.GREEN)
        ax.plot([], [], color=style.GREEN, marker=">", label="common descent")
        larger: dict[str, Any] = CHOSEN | {"markersize": 12}
        style.dots(ax, x, **larger)
        x1, x2 = problem.space.names
        style.frame(ax, x1, x2, style.limits_of(problem.bounds.T, margin=0.03), "Design space")
        ax.locator_params(nbins=3)  # ticks are most of a redraw's cost
        style.legend(ax, columns=2)

    def _gradients(self, ax: Axes, found: Multipliers) -> None:
        unit = np.linalg.norm(found.gradients, axis=1).max() or 1.0
        tips, remainder, origin = found.gradients / unit, found.remainder / unit, np.zeros(2)
        mean = found.objectives @ tips
        for i, (name, sign) in enumerate(
            zip(self.problem.objectives, self.problem.signs, strict=True)
        ):
            _arrow(ax, origin, tips[i], style.INK, DASHES[i])
            label = style.literal(f"{'−' if sign < 0 else ''}∇{name}")
            ax.plot([], [], DASHES[i], color=style.INK, label=label)
        ax.plot(*tips.T, ":", color=style.GREY, label="weighted means")
        pushed = not np.allclose(mean, remainder, atol=1e-6)
        if pushed:
            _arrow(ax, mean, remainder, style.RED)
            ax.plot([], [], color=style.RED, marker="<", label="constraints' push")
        name = "best mean" if pushed else "shortest mean"
        style.dots(ax, mean, name, color=style.ORANGE, marker="D", zorder=4)
        if not found.satisfied and not found.violation:
            _arrow(ax, origin, -remainder, style.GREEN)
        style.dots(ax, origin, color=style.INK, marker="+", markersize=12, zorder=5)
        x1, x2 = (f"slope along {name}" for name in self.problem.space.names)
        style.frame(ax, x1, x2, [(-1.1, 1.1)] * 2, "Gradients, the longer scaled to 1")
        ax.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1])
        style.legend(ax, columns=2)
