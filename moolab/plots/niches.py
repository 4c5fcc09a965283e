"""Many objectives: how dominance fades, and the niches that NSGA-III puts in its place."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from moolab.algorithms.evolution.nsga3 import associate
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.simplex import weight_table
from moolab.core.inputs import Floats, Indices, Mask
from moolab.plots import style
from moolab.plots.many import parallel_coordinates
from moolab.plots.sets import plane

__all__ = ["reference_lines"]


def reference_lines(
    points: ArrayLike,
    directions: ArrayLike,
    *,
    labels: Iterable[Any] | None = None,
    objectives: Sequence[str] | None = None,
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """Designs with two objectives, each joined to the line of the direction nearest to it.

    `points` must be normalized: minimized, with the ideal point at 0. A design's marker shows its
    niche, and is grey and hollow if the design is dominated. Niches count from 0.
    """
    F, names = plane(points, objectives)
    if not len(F) or F.min() < 0 or np.isinf(F).any():
        raise ValueError("points must be one or more finite rows, measured from the ideal point")
    W = weight_table(directions, 2, 2, "directions")
    lines = W / np.linalg.norm(W, axis=1, keepdims=True)
    niche, best, reach = associate(F, W)[0], ranks(F) == 1, 1.15 * (F.max() or 1)
    figure, ax = style.canvas(ax, width=4.5, height=4.48, legend_rows=min(-(-len(W) // 3), 3))
    for j, line in enumerate(lines):
        marker, own = style.look(j)["marker"], niche == j
        ax.plot(*np.outer(line, [0, 2 * reach]), color=style.GREEN, linewidth=1)
        for f in F[own]:
            ax.plot(*np.transpose([f, f @ line * line]), ":", color=style.INK, linewidth=1)
        style.dots(ax, F[own & best], f"niche {j}" if len(W) <= 9 else None, marker=marker)
        style.dots(ax, F[own & ~best], marker=marker, color=style.GREY, markerfacecolor="white")
    if labels is not None:
        style.name_points(ax, F, labels)
    style.frame(ax, *names, [(-0.06 * reach, reach)] * 2, title)
    ax.set_aspect("equal")
    style.legend(ax)
    return figure


def ranks_by_count(F: Floats, up: Mask) -> dict[int, Indices]:
    """For each m from 2, the rows' ranks on the first m objectives."""
    return {m: ranks(F[:, :m], maximize=up[:m]) for m in range(2, F.shape[1] + 1)}


def fading(F: Floats, up: Mask, m: int, limits: style.Limits) -> Figure:
    """The first `m` objectives as parallel coordinates, with room left for the others."""
    figure, [ax] = style.panels(width=5.4)
    last = F.shape[1]
    title = f"{len(F):,} designs, {m} objectives"
    parallel_coordinates(F[:, :m], maximize=up[:m], limits=limits[:m], title=title, ax=ax)
    for lines in ax.collections:
        if lines.get_label() == "dominated":
            lines.set_alpha(0.7)  # here they are half of the story
    style.legend(ax)
    for text in ax.texts:
        text.set_visible(last <= 10)  # the axes' end values would run together
    ax.vlines(range(m, last), 0, 1, color=style.PALE, linewidth=0.8)
    numbered = range(0, last, -(-last // 12))
    ax.set_xticks(numbered, [str(k + 1) for k in numbered])
    ax.set(xlim=(-0.4, last - 0.6), xlabel="objective")
    return figure
