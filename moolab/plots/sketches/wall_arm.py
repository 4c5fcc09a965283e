"""A cantilever of four sections, with a load at its tip."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import GIVEN, arrow, dimension, ground, label

INCHES = (6.4, 2.7)


def draw(ax: Axes) -> None:
    ground(ax, (-0.3, -1.1), 0.3, 2.2)
    for i, depth in enumerate([1.4, 1.15, 0.9, 0.7]):
        left, top = 2 * i, depth / 2
        ax.add_patch(Rectangle((left, -top), 2, depth, facecolor=style.PALE, edgecolor=style.INK))
        dimension(ax, (left + 0.7, -top), (left + 0.7, top), f"$h_{i + 1}$", (0.45, 0))
        dimension(ax, (left, 1.2), (left + 2, 1.2), "0.5 m", (0, 0.25), GIVEN)
    arrow(ax, (8, -0.35), (8, -1.5))
    label(ax, (8.5, -1.1), "2 kN")
    label(ax, (4, -1.2), "steel, 30 mm wide, seen from the side")
    ax.set(xlim=(-0.5, 9.1), ylim=(-1.7, 1.8))
