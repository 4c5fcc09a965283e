"""A walkway on tubes: from the side, and cut across."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle, Wedge

from moolab.plots import style
from moolab.plots.sketches._parts import GIVEN, VARIABLE, arrow, dimension, ground, label

INCHES = (7.6, 2.7)


def draw(ax: Axes) -> None:
    label(ax, (2, 1.75), "from the side")
    for x in (-0.5, 3.9):
        ground(ax, (x, -0.6), 0.6, 0.5)
    ax.add_patch(Rectangle((-0.1, -0.1), 4.2, 0.2, color=style.INK))
    along = np.linspace(0, 4)
    ax.plot(along, -0.1 - 0.45 * np.sin(np.pi * along / 4), color=style.GREY, linestyle="--")
    dimension(ax, (2, -0.1), (2, -0.55), "sag", (0.35, 0), GIVEN)
    arrow(ax, (2, 1.1), (2, 0.1))
    label(ax, (2.4, 0.8), "2 kN")
    dimension(ax, (0, -0.9), (4, -0.9), "3 m", (0, -0.22), GIVEN)
    label(ax, (0.7, 0.5), "material", VARIABLE)

    label(ax, (7.3, 1.75), "cut across")
    ax.add_patch(Rectangle((5.4, 0.5), 3.8, 0.1, color=style.GREY))
    for centre in (6, 7.3, 8.6):
        ax.add_patch(Wedge((centre, 0), 0.5, 0, 360, width=0.12, color=style.INK))
    label(ax, (7.3, 1), "$n$ tubes", VARIABLE)
    dimension(ax, (5.56, -0.7), (6.44, -0.7), "diameter $d$", (0, -0.35))
    arrow(ax, (8.6, -0.9), (8.6, -0.5), VARIABLE)
    arrow(ax, (8.6, 0), (8.6, -0.38), VARIABLE)
    label(ax, (8.6, -1.05), "wall $t$", VARIABLE)
    ax.set(xlim=(-0.7, 9.4), ylim=(-1.45, 2))
