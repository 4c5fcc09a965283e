"""The subproblems of a sweep, drawn as lines in objective space."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.boundary_intersection import NBI
from moolab.algorithms.scalarization.lexicographic import full_order
from moolab.algorithms.scalarization.narration import stated
from moolab.core.inputs import Floats, check_count, signs
from moolab.core.problem import Problem
from moolab.plots import style
from moolab.plots.sets import draw_true_front, front_points, plane
from moolab.run.result import Result

__all__ = ["sweep"]

#: The axes are square, so a right angle between range-scaled objectives looks like one.
PANEL: dict[str, Any] = {"width": 4.5, "height": 4.48}
#: An endless line is drawn this many times as long as the axes.
FAR = 10

#: How each status is drawn. An infeasible subproblem has no solution, and a repeated one none new.
MARKS: dict[str, dict[str, Any]] = {
    "solved": {"markersize": 5},
    "dominated": {"color": style.GREY, "marker": "x", "markersize": 7, "markeredgewidth": 1.5},
    "unconverged": {"color": style.RED, "marker": "v"},
    "insignificant": {"color": style.GREY, "marker": "s", "markersize": 4, "fillstyle": "none"},
}


class Sketch(NamedTuple):
    """The geometry of one subproblem, with every objective minimized."""

    label: str
    path: Floats
    barred: Floats | None = None  #: the corners of the region that a constraint rules out
    guide: Floats | None = None  #: the ends of a segment that the construction starts from


class Swept:
    """A sweep of two objectives, checked, with what it takes to sketch each subproblem."""

    def __init__(self, result: Result, name: str = "result") -> None:
        if not isinstance(result, Result):
            raise TypeError(f"{name} must be what minimize returns, not {result!r:.80}")
        self.result, self.settings, self.method = result, result.settings, result.settings["class"]
        self.names = plane(result, name=name)[1]
        if self.method not in SKETCHES:
            raise ValueError(f"{name} must come from {', '.join(SKETCHES)}; not {self.method}")
        if not result.status:
            raise ValueError(f"{name} has no subproblem to show. {result.message}")
        self.status = np.array(result.status)
        self.signs = signs(result.maximize, 2)
        self.F = result.population.F * self.signs
        self.parameters = result.state.parameters[: len(self.F)]
        self.anchors = Anchors.of(result.state)
        self.scale = self.anchors.span if self.settings.get("normalize") else np.ones(2)
        self.bounded = 1 - self.settings.get("objective", -1) % 2
        if self.method == "Lexicographic":
            objectives = [result.legend.objective(k) for k in range(2)]
            self.bounded = full_order(self.settings["order"], objectives)[0]
        self.symbol = SKETCHES[self.method][0]

        self.origin_name, self.origin = "utopia point", self.anchors.utopia
        for setting, label in (("reference", "reference point"), ("targets", "target")):
            if self.settings.get(setting) is not None:
                self.origin_name, self.origin = label, self.settings[setting] * self.signs

    def landmarks(self) -> Floats:
        """The points that a plot must take in, in the user's signs."""
        found = [self.anchors.F, self.origin, self.F[self.status != "infeasible"]]
        if self.method == "EpsilonConstraint":
            found += [self.on_bound(epsilon) for epsilon in self.parameters]
        if self.method == "GoalProgramming":
            found.append(self.parameters[:, :2] * self.signs)
        return np.vstack(found) * self.signs

    def on_bound(self, epsilon: Floats) -> Floats:
        return np.where(np.arange(2) == self.bounded, epsilon * self.signs, self.origin)

    def limit(self, allowance: Floats) -> Floats:
        """The bound that a lexicographic allowance sets, in the user's signs."""
        best = self.origin[self.bounded]
        unit = abs(best) if self.settings["relative"] else 1
        return (best + allowance * unit) * self.signs[self.bounded]

    def far(self, direction: Floats) -> Floats:
        """A step along `direction` that leaves the axes."""
        size = np.maximum(np.ptp(self.landmarks(), axis=0), self.anchors.span)
        return FAR * direction / (np.abs(direction / size).max() or 1)

    def line(self, through: Floats, direction: Floats) -> Floats:
        return through + np.outer([-1, 1], self.far(direction))

    def beyond(self, line: Floats, outwards: Floats) -> Floats:
        return np.vstack([line, line[::-1] + self.far(outwards)])

    def sketch(self, i: int) -> Sketch:
        return SKETCHES[self.method][1](self, self.parameters[i], self.F[i])

    def title(self, i: int) -> str:
        return stated(self.symbol, np.round(self.parameters[i], 12))


def _level(swept: Swept, w: Floats, f: Floats) -> Sketch:
    """All points with the solution's score: a line, or an ellipse round a target."""
    if swept.settings["targets"] is None:
        return Sketch("equal score", swept.line(f, (w / swept.scale)[::-1] * [1, -1]))
    score = w @ ((f - swept.origin) / swept.scale) ** 2
    radii = swept.scale * np.sqrt(score / np.maximum(w, 1e-9 * w.max()))
    turn = np.linspace(0, 2 * np.pi, 201)
    return Sketch("equal score", swept.origin + radii * np.c_[np.cos(turn), np.sin(turn)])


def _bound(swept: Swept, epsilon: Floats, f: Floats) -> Sketch:
    outwards = np.eye(2)[swept.bounded]
    line = swept.line(swept.on_bound(epsilon), outwards[::-1])
    return Sketch("bound", line, swept.beyond(line, outwards))


def _corner(swept: Swept, w: Floats, f: Floats) -> Sketch:
    """All points whose largest weighted shortfall is the solution's."""
    if not w.all():
        return Sketch("equal score", swept.line(f, (w == 0).astype(float)))
    corner = swept.origin + (w * (f - swept.origin) / swept.scale).max() * swept.scale / w
    left, down = (corner - swept.far(axis) for axis in np.eye(2))
    guide = np.array([swept.origin, corner])
    return Sketch("equal score", np.array([left, corner, down]), guide=guide)


def _limit(swept: Swept, allowance: Floats, f: Floats) -> Sketch:
    return _bound(swept, swept.limit(allowance), f)._replace(label="limit")


def _ball(swept: Swept, w: Floats, f: Floats) -> Sketch:
    """All points that are as far from the utopia point as the solution."""
    p = swept.settings["p"]
    if p == np.inf or not w.all():
        return _corner(swept, w, f)._replace(label="equal distance")

    def length(rows: Floats) -> Floats:
        largest = np.abs(rows).max(axis=-1, keepdims=True) + np.finfo(float).tiny
        return largest * np.linalg.norm(rows / largest, p, axis=-1, keepdims=True)

    turn = np.linspace(0, np.pi / 2, 201)
    directions = np.c_[np.cos(turn), np.sin(turn)]
    radii = length(w * (f - swept.origin) / swept.scale) * swept.scale / w
    return Sketch("equal distance", swept.origin + radii * directions / length(directions))


def _deviation(swept: Swept, parameter: Floats, f: Floats) -> Sketch:
    """All points whose weighted deviations add up to the solution's, and the way from the goal."""
    goal, w = parameter[:2] * swept.signs, parameter[2:]
    misses, guide = w * (f - goal), np.array([goal, f])
    if not w.all():
        return Sketch("equal score", swept.line(f, (w == 0).astype(float)), guide=guide)
    if misses.max() > 0:
        right, top = goal + np.diag(misses.clip(0).sum() / w)
    else:
        right = top = goal + misses.max() / w
    left, down = top - swept.far(np.eye(2)[0]), right - swept.far(np.eye(2)[1])
    return Sketch("equal score", np.array([left, top, right, down]), guide=guide)


def _ray(swept: Swept, d: Floats, f: Floats) -> Sketch:
    return Sketch("ray", np.array([swept.origin, swept.origin + swept.far(d)]))


def _normal(swept: Swept, b: Floats, f: Floats) -> Sketch:
    exact, F = swept.settings.get("exact_normal", False), swept.anchors.F
    line = swept.line(b @ F / b.sum(), NBI(exact_normal=exact).normal(swept.anchors))
    return Sketch("normal" if exact else "quasi-normal", line, guide=F)


def _slanted_bound(swept: Swept, b: Floats, f: Floats) -> Sketch:
    line, F = _normal(swept, b, f).path, swept.anchors.F
    return Sketch("slanted bound", line, swept.beyond(line, F[1] - F[0]), F)


#: For each method, the symbol of its parameter and how to sketch a subproblem.
SKETCHES: dict[str, tuple[str, Callable[[Swept, Floats, Floats], Sketch]]] = {
    "WeightedSum": ("w", _level),
    "EpsilonConstraint": ("ε", _bound),
    "Chebyshev": ("w", _corner),
    "BoundaryIntersection": ("d", _ray),
    "NBI": ("b", _normal),
    "NormalConstraint": ("b", _slanted_bound),
    "Lexicographic": ("allowance", _limit),
    "Compromise": ("w", _ball),
    "GoalProgramming": ("goal, w", _deviation),
}


def sweep(
    result: Result,
    true_front: Problem | ArrayLike | None = None,
    *,
    subproblem: int | None = None,
    attainable: ArrayLike | None = None,
    limits: style.Limits | None = None,
    title: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """The solutions of a sweep of two objectives, with the lines that led to them.

    Those are a weighted sum's lines of equal score, the ε bounds, Chebyshev's corners, the rays and
    normals of boundary intersection, and so on. An augmentation's slight tilt is not drawn.

    Args:
        true_front: By default the problem's own, if that is known.
        subproblem: Draw only this one's lines. Subproblems count from 1, as in the trace.
        attainable: The objectives of any feasible designs, to draw as a pale backdrop.
    """
    swept = Swept(result)
    if subproblem is not None and check_count(subproblem, "subproblem", 1) > len(swept.F):
        raise ValueError(f"subproblem is {subproblem}, but the sweep has {len(swept.F)}")
    front, cloud = backdrop(result, true_front, attainable)
    rows = legend_rows(swept, front, cloud, subproblem is not None)
    figure, ax = style.canvas(ax, **PANEL, legend_rows=rows)
    draw_answers(ax, swept, front, cloud, len(swept.F))
    draw_subproblems(ax, swept, subproblem, limits, title)
    return figure


def draw_answers(ax: Axes, swept: Swept, front: Floats, cloud: Floats, count: int) -> None:
    """The answers of the first `count` subproblems, in front of the backdrop."""
    if len(cloud):
        style.dots(ax, cloud, "attainable", color=style.PALE, markersize=4.5, mew=0, zorder=0)
    draw_true_front(ax, front)
    F, statuses = swept.F[:count] * swept.signs, swept.status[:count]
    for status, mark in MARKS.items():
        if status in statuses:
            style.dots(ax, F[statuses == status], status, **mark, zorder=3)


def draw_subproblems(
    ax: Axes,
    swept: Swept,
    subproblem: int | None,
    limits: style.Limits | None,
    title: str | None = None,
) -> None:
    """The lines of one subproblem or of all, the point that guides them, and the labels."""
    origin = swept.origin * swept.signs
    style.dots(ax, origin, swept.origin_name, color=style.GREEN, marker="*", markersize=10)
    if swept.method == "GoalProgramming":
        goals = (
            swept.parameters[:, :2] if subproblem is None else swept.parameters[subproblem - 1, :2]
        )
        style.dots(ax, goals, "goal", color=style.GREEN, marker="+", markersize=8, mew=1.5)
    if subproblem is None:
        _draw_all(ax, swept)
    else:
        _draw_one(ax, swept, int(subproblem) - 1)
    if title is None:
        title = swept.method if subproblem is None else swept.title(int(subproblem) - 1)
    style.frame(ax, *swept.names, limits or style.limits_of(swept.landmarks()), title)
    style.legend(ax)


def backdrop(
    result: Result, true_front: Problem | ArrayLike | None, attainable: ArrayLike | None
) -> tuple[Floats, Floats]:
    """Points of the true front, and attainable points. Either may be empty."""
    cloud = plane([] if attainable is None else attainable, name="attainable")[0]
    return front_points(result.problem if true_front is None else true_front), cloud


def legend_rows(swept: Swept, front: Floats, cloud: Floats, one_chosen: bool) -> int:
    marks = len(MARKS.keys() & set(swept.status)) + (swept.method == "GoalProgramming")
    return -(-(2 + marks + bool(len(front)) + bool(len(cloud)) + one_chosen) // 3)


def _draw_all(ax: Axes, swept: Swept) -> None:
    sketches = [swept.sketch(i) for i in range(len(swept.F))]
    paths = np.vstack([[*sketch.path, [np.nan] * 2] for sketch in sketches]) * swept.signs
    faint: dict[str, Any] = {
        "color": style.ORANGE,
        "linewidth": 0.8,
        "alpha": 1 if len(sketches) <= 12 else 0.35,
    }
    ax.plot(*paths.T, **faint, label=sketches[0].label, zorder=0.5)
    if swept.symbol == "b":
        _draw_guide(ax, swept.anchors.F * swept.signs)


def _draw_one(ax: Axes, swept: Swept, i: int) -> None:
    label, path, barred, guide = swept.sketch(i)
    if barred is not None:
        ax.fill(*(barred * swept.signs).T, color=style.RED, alpha=0.13, linewidth=0, zorder=0.5)
    if guide is not None:
        _draw_guide(ax, guide * swept.signs)
    ax.plot(*(path * swept.signs).T, color=style.ORANGE, linewidth=1.8, label=label)
    answer = [] if swept.status[i] == "infeasible" else swept.F[i] * swept.signs
    ring = {"color": style.ORANGE, "markersize": 13, "fillstyle": "none", "markeredgewidth": 2}
    style.dots(ax, answer, "this answer", **ring, zorder=4)


def _draw_guide(ax: Axes, ends: Floats) -> None:
    ax.plot(*ends.T, color=style.GREY, linewidth=1, linestyle="--", zorder=1)
