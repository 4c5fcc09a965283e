"""Two equal bars that carry a load at their apex."""

from matplotlib.axes import Axes

from moolab.plots import style
from moolab.plots.sketches._parts import GIVEN, VARIABLE, arrow, dimension, ground, label

INCHES = (5.2, 3.6)


def draw(ax: Axes) -> None:
    for x in (-1, 1):
        ground(ax, (x - 0.25, -0.14), 0.5, 0.12)
        ax.plot([x, 0], [0, 1], color=style.INK, linewidth=5, marker="o", markersize=9)
        label(ax, (0.85 * x, 0.62), "area $A$", VARIABLE)
    ax.plot([-1, 0, 1], [0, 0.8, 0], color=style.GREY, linewidth=1, linestyle="--", zorder=0)
    label(ax, (0, 0.15), "dashed: under load\n(not to scale)", fontsize=9)
    ax.plot([0.1, 1.45], [1, 1], color=style.GREY, linewidth=0.6)
    dimension(ax, (1.4, 0), (1.4, 1), "height $h$", (0.33, 0))
    dimension(ax, (-1, -0.27), (1, -0.27), "2 m", (0, -0.11), GIVEN)
    arrow(ax, (0, 1.5), (0, 1.06))
    label(ax, (0.42, 1.35), "$Q$ = 100 kN")
    ax.set(xlim=(-1.4, 2.1), ylim=(-0.5, 1.6))
