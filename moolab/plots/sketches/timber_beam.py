"""A timber beam with a load in its middle: from the side, and cut across."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import GIVEN, arrow, dimension, ground, label

INCHES = (7.2, 2.7)


def draw(ax: Axes) -> None:
    timber: dict[str, Any] = {"facecolor": style.PALE, "edgecolor": style.INK}
    ax.add_patch(Rectangle((0, 0), 6, 0.35, **timber))
    for end in (0, 6):
        ax.add_patch(Polygon([(end, 0), (end - 0.2, -0.4), (end + 0.2, -0.4)], color=style.GREY))
        ground(ax, (end - 0.4, -0.6), 0.8, 0.2)
    x = np.linspace(0, 6)
    ax.plot(x, -0.55 * np.sin(np.pi * x / 6), color=style.INK, linestyle="--", linewidth=1)
    dimension(ax, (3, 0), (3, -0.55), "sag", (0.35, 0), GIVEN)
    arrow(ax, (3, 1.3), (3, 0.35))
    label(ax, (3, 1.5), "$P$ = 2 kN")
    dimension(ax, (0, -1), (6, -1), "$L$ = 3 m", (0, -0.25), GIVEN)

    ax.add_patch(Rectangle((7.4, -0.5), 0.8, 1.5, **timber))
    label(ax, (7.8, 1.5), "cross-section")
    dimension(ax, (7.4, -0.7), (8.2, -0.7), "width $x_1$", (0, -0.4))
    dimension(ax, (8.4, -0.5), (8.4, 1), "depth $x_2$", (0.7, 0))
    ax.set(xlim=(-0.6, 9.9), ylim=(-1.7, 1.9))
