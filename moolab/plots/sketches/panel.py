"""An insulating panel on a wall, seen from the side."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import arrow, dimension, ground, label

INCHES = (5.0, 3.0)


def draw(ax: Axes) -> None:
    ax.add_patch(Rectangle((0, 0), 1.2, 3, facecolor=style.PALE, edgecolor=style.INK))
    ground(ax, (1.2, 0), 0.7, 3)
    label(ax, (0.6, -0.25), "panel")
    label(ax, (1.55, -0.25), "wall")
    label(ax, (-1.3, 2.4), "warm room")
    label(ax, (3.1, 2.4), "cold outside")
    dimension(ax, (0, 3.2), (1.2, 3.2), "thickness $x$", (0, 0.4))
    arrow(ax, (-1.5, 1.3), (3.6, 1.3))
    label(ax, (2.9, 1.0), "heat loss")
    ax.set(xlim=(-2.5, 4.3), ylim=(-0.6, 4))
