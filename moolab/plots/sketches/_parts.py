"""What sketches are made of. A design variable is orange, and what is given is black."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from moolab.plots import style

Point: TypeAlias = tuple[float, float]

VARIABLE, GIVEN = style.ORANGE, style.INK


def label(ax: Axes, at: Point, text: str, colour: str = GIVEN, **look: Any) -> None:
    """Text, which for a variable is boxed in its colour."""
    box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": colour}
    look = {"ha": "center", "va": "center", "fontsize": 10, "color": style.INK, **look}
    ax.text(*at, text, bbox=box if colour != GIVEN else None, **look)


def arrow(ax: Axes, start: Point, end: Point, colour: str = GIVEN, heads: str = "->") -> None:
    look = {"arrowstyle": heads, "color": colour, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=look, annotation_clip=False)


def dimension(
    ax: Axes, start: Point, end: Point, text: str, shift: Point, colour: str = VARIABLE
) -> None:
    """A length between two points, named at `shift` from its middle."""
    arrow(ax, start, end, colour, heads="<->")
    x, y = np.mean([start, end], axis=0) + shift
    label(ax, (x, y), text, colour)


def ground(ax: Axes, corner: Point, width: float, height: float) -> None:
    """Something fixed: a wall, a roof or the floor."""
    ax.add_patch(Rectangle(corner, width, height, fill=False, hatch="////", color=style.GREY))
