"""A traced run, one generation at a time: as frames for an explorer, or as an animation."""

from __future__ import annotations

import io
from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import check_count, check_number
from moolab.files.atomic import check_writable, replacing
from moolab.plots import style
from moolab.plots.many import parallel_coordinates, scatter3d
from moolab.plots.sets import draw_true_front, front_points
from moolab.run.result import Result
from moolab.trace import Trace

__all__ = ["animate"]


def traced_generations(result: Result) -> dict[int, Trace]:
    """The steps of each generation, by its number. A resumed run may lack the first ones."""
    if not isinstance(result, Result):
        raise TypeError(f"result must be what minimize returns, not {result!r:.80}")
    traced = {g: steps for g, steps in enumerate(result.trace) if len(steps)}
    if not traced:
        raise ValueError("result has no trace to explore: run minimize with trace=True")
    return traced


class Frames:
    """The population of each generation on axes that hold still: in a plane, in space, or as lines."""

    def __init__(self, result: Result) -> None:
        self.result, self.traced = result, traced_generations(result)
        self.history = dict(zip(self.traced, result.history, strict=True))
        m = len(result.objectives)
        if m < 2:
            raise ValueError("this plot needs at least two objectives, but result has one")
        self.true_front = front_points(result.problem if m <= 3 else None).reshape(-1, m)
        sets = [self.true_front, *(members.F for members in self.history.values())]
        self.limits = style.limits_of(*sets, margin=0.07 if m <= 3 else 0)

    def draw(self, generation: int) -> Figure:
        result, members = self.result, self.history[generation]
        F, feasible, title = members.F, members.feasible, result.trace[generation].title
        names, maximize = result.objectives, result.maximize
        if len(names) == 3:
            return scatter3d(
                F[feasible],
                self.true_front,
                objectives=names,
                maximize=maximize,
                limits=self.limits,
                title=title,
            )
        if len(names) > 3:
            return parallel_coordinates(
                F[feasible], objectives=names, maximize=maximize, limits=self.limits, title=title
            )
        best = np.zeros(len(F), dtype=bool)
        best[feasible] = nondominated(F[feasible], maximize=maximize)
        figure, [ax] = style.panels(width=4.4, legend_rows=2)
        draw_true_front(ax, self.true_front)
        style.dots(ax, F[best], "nondominated", markersize=5)
        faint = {"color": style.GREY, "marker": "x", "markersize": 5, "zorder": 1}
        style.dots(ax, F[feasible & ~best], "dominated", **faint)
        if not feasible.all():
            style.dots(ax, F[~feasible], "infeasible", color=style.RED, marker="+")
        style.frame(ax, names[0], names[1], self.limits, title)
        style.legend(ax)
        return figure


def animate(
    result: Result, path: str | PathLike[str], *, fps: float = 10, frames: int = 60
) -> Path:
    """Write a traced run as an animated .gif, .png or .webp, and return its path.

    A longer run is shown in `frames` evenly spaced generations. The last one lingers.
    """
    target, kinds = check_writable(path), {".gif": "GIF", ".png": "PNG", ".webp": "WEBP"}
    if target.suffix.lower() not in kinds:
        raise ValueError(f"path must end in .gif, .png or .webp, not {target.name}")
    pause, film = 1000 / check_number(fps, "fps", 0.01, 50), Frames(result)
    shown = np.linspace(min(film.history), max(film.history), check_count(frames, "frames", 2))
    figures = (
        film.draw(generation) for generation in np.unique(shown.round().astype(int)).tolist()
    )
    first, *rest = (Image.open(io.BytesIO(style.Picture.png(figure))) for figure in figures)  # type: ignore[arg-type]
    with replacing(target) as file:
        first.save(
            file,
            kinds[target.suffix.lower()],
            save_all=True,
            append_images=rest,
            loop=0,
            duration=[pause] * len(rest) + [1500],
        )
    return target
