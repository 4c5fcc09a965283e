"""A house with insulation in its roof, on its walls and under its floor."""

from matplotlib.axes import Axes

from moolab.plots import style
from moolab.plots.sketches._parts import VARIABLE, arrow, ground, label

INCHES = (6.0, 3.4)


def draw(ax: Axes) -> None:
    ground(ax, (-4, -0.65), 8, 0.35)
    x, y = [-2.5, -2.5, 0, 2.5, 2.5, -2.5], [0, 2.5, 4, 2.5, 0, 0]
    ax.plot(
        x, y, color=VARIABLE, linewidth=13, solid_joinstyle="miter", solid_capstyle="projecting"
    )
    ax.fill(x, y, facecolor="white", edgecolor=style.INK, linewidth=2, zorder=3)
    label(ax, (-2.6, 3.9), "roof: $x_1$ cm", VARIABLE)
    label(ax, (-3.9, 1.3), "walls: $x_2$ cm", VARIABLE)
    label(ax, (0, 0.5), "floor: $x_3$ cm", VARIABLE, zorder=4)
    label(ax, (0, 2), "20 °C", zorder=4)
    label(ax, (3.7, 3.4), "0 °C")
    arrow(ax, (2.9, 1.3), (4.3, 1.3))
    label(ax, (3.7, 1.7), "heat loss")
    ax.set(xlim=(-5.2, 4.8), ylim=(-0.8, 4.5))
