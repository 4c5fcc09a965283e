"""Two bars that hold a load below a roof."""

from matplotlib.axes import Axes

from moolab.plots import style
from moolab.plots.sketches._parts import GIVEN, VARIABLE, arrow, dimension, ground, label

INCHES = (5.6, 3.6)


def draw(ax: Axes) -> None:
    ground(ax, (-4.5, 0), 6, 0.25)
    for x, thickness in [(-4, 3), (1, 6)]:
        ax.plot([x, 0], [0, -2], color=style.INK, linewidth=thickness, marker="o", markersize=8)
    label(ax, (-2.9, -1.3), "area $A_1$", VARIABLE)
    label(ax, (-0.3, -0.8), "area $A_2$", VARIABLE)
    dimension(ax, (1.6, 0), (1.6, -2), "depth $y$", (0.6, 0))
    dimension(ax, (-4, 0.45), (0, 0.45), "4 m", (0, 0.22), GIVEN)
    dimension(ax, (0, 0.45), (1, 0.45), "1 m", (0, 0.22), GIVEN)
    arrow(ax, (0, -2), (0, -3))
    label(ax, (0.6, -2.7), "100 kN")
    ax.set(xlim=(-4.7, 2.9), ylim=(-3.2, 1))
