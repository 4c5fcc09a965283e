"""A chimney, with a dust filter for a part of its gas."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import VARIABLE, arrow, ground, label

INCHES = (6.2, 3.4)


def draw(ax: Axes) -> None:
    ground(ax, (-0.3, -0.2), 9.3, 0.2)
    for corner, width, height in [((0, 0), 1.8, 2.2), ((3.6, 1.2), 2, 1), ((7.4, 0), 0.9, 3.4)]:
        ax.add_patch(Rectangle(corner, width, height, facecolor=style.PALE, edgecolor=style.INK))
    label(ax, (0.9, 1.1), "factory")
    label(ax, (4.6, 1.7), "filter")
    arrow(ax, (1.8, 1.7), (3.6, 1.7), VARIABLE)
    label(ax, (2.7, 2.65), "size: $s$ %\nof the gas", VARIABLE)
    arrow(ax, (5.6, 1.7), (7.4, 1.7))
    arrow(ax, (1.8, 0.35), (7.4, 0.35))
    label(ax, (4.6, 0.6), "the rest of the gas")
    arrow(ax, (4.6, 3.1), (4.6, 2.2), VARIABLE)
    label(ax, (4.6, 3.35), "dose $d$", VARIABLE)
    arrow(ax, (7.85, 3.4), (7.85, 4.1))
    label(ax, (7.85, 4.3), "dust")
    ax.set(xlim=(-0.4, 9.1), ylim=(-0.4, 4.6))
