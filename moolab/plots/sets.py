"""Sets of points in objective space."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from moolab.algorithms.indicators.evenness import piece_numbers
from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Flags, Floats, as_table
from moolab.core.problem import Problem
from moolab.plots import style
from moolab.run.result import Result

__all__ = ["compare", "front"]


def front(
    points: Result | ArrayLike,
    true_front: Problem | ArrayLike | None = None,
    *,
    labels: Iterable[Any] | None = None,
    objectives: Sequence[str] | None = None,
    maximize: Flags = False,
    limits: style.Limits | None = None,
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """A result or a table of two objectives, with its dominated rows set apart.

    A result brings its own names, signs and true front; a DataFrame its column names.
    """
    F, names = plane(points, objectives)
    if isinstance(points, Result):
        maximize = points.maximize
        true_front = points.problem if true_front is None else true_front
    figure, ax = style.canvas(ax)
    draw_true_front(ax, true_front)
    best = nondominated(F, maximize=maximize)
    style.dots(ax, F[best], "nondominated", markersize=6 if len(F) < 40 else 4)
    if not best.all():
        style.dots(ax, F[~best], "dominated", color=style.GREY, marker="x", markersize=5, zorder=1)
    if labels is not None:
        style.name_points(ax, F, labels)
    style.frame(ax, *names, limits, title)
    ax.margins(0.07)
    style.legend(ax)
    return figure


def compare(
    sets: Mapping[str, Result | ArrayLike],
    true_front: Problem | ArrayLike | None = None,
    *,
    objectives: Sequence[str] | None = None,
    limits: style.Limits | None = None,
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """Several named results or tables of two objectives, on the same axes."""
    if not sets:
        raise ValueError("sets is empty: give {name: result or table}")
    columns = 3 if max(map(len, map(str, sets))) <= 14 else 2
    figure, ax = style.canvas(ax, legend_rows=-(-(len(sets) + 1) // columns))
    draw_true_front(ax, true_front)
    planes = {name: plane(points, objectives, str(name)) for name, points in sets.items()}
    for i, (name, (F, _)) in enumerate(planes.items()):
        size = 6 if len(F) < 40 else 4
        style.dots(ax, F, name, **style.look(i), markersize=size, fillstyle="none" if i else "full")
    style.frame(ax, *next(iter(planes.values()))[1], limits, title)
    style.legend(ax, columns)
    return figure


def objectives_of(
    points: Result | ArrayLike, objectives: Sequence[str] | None = None, name: str = "points"
) -> tuple[Floats, list[str]]:
    """The objectives of a result or a table, and their names."""
    if isinstance(points, Result):
        F, own = points.F, list(points.objectives)
    else:
        F = as_table(points, name)
        F = F if F.size else F.reshape(0, F.shape[1] or 2)
        own = list(map(str, getattr(points, "columns", [f"f{k + 1}" for k in range(F.shape[1])])))
    if objectives is not None and len(objectives) != len(own):
        raise ValueError(f"objectives has {len(objectives)} names for {len(own)} columns")
    return F, own if objectives is None else list(objectives)


def plane(
    points: Result | ArrayLike, objectives: Sequence[str] | None = None, name: str = "points"
) -> tuple[Floats, tuple[str, str]]:
    """`objectives_of`, for a plot that shows exactly two."""
    F, names = objectives_of(points, objectives, name)
    if len(names) != 2:
        raise ValueError(f"this plot shows two objectives, but {name} has {len(names)}")
    return F, (names[0], names[1])


def front_points(true_front: Problem | ArrayLike | None) -> Floats:
    """Points of a true front; none if it is not known."""
    if isinstance(true_front, Problem):
        true_front = true_front.pareto_front(400) if true_front.has_front else None
    return np.empty((0, 2)) if true_front is None else as_table(true_front, "true_front")


def draw_true_front(ax: Axes, true_front: Problem | ArrayLike | None) -> None:
    """A thin line along a front of two objectives, broken where the front is."""
    F = front_points(true_front)
    if not len(F):
        return
    F = np.unique(plane(F, name="true_front")[0], axis=0)
    gaps = np.flatnonzero(np.diff(piece_numbers(F)))
    x, y = np.insert(F, gaps + 1, np.nan, axis=0).T
    ax.plot(x, y, color=style.INK, linewidth=1, label="true front", zorder=1)
    lone = [piece[0] for piece in np.split(F, gaps + 1) if len(piece) == 1]
    style.dots(ax, lone, color=style.INK, markersize=2)
