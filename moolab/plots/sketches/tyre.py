"""A section through a tyre, where it meets the road."""

from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from moolab.plots import style
from moolab.plots.sketches._parts import VARIABLE, dimension, ground, label

INCHES = (5.8, 2.7)


def draw(ax: Axes) -> None:
    groove = [(-0.2, 0), (-0.2, 0.6), (0.2, 0.6), (0.2, 0)]
    tread = [(centre + x, y) for centre in (-1.3, 0, 1.3) for x, y in groove]
    wall = [(2.4, 0), (2.8, 1.2), (2.6, 2.4), (2.1, 3), (1.8, 3), (2.2, 2.3), (2.3, 1.4)]
    outline = tread + wall + [(-x, y) for x, y in reversed(wall)]
    ax.add_patch(Polygon(outline, facecolor=style.PALE, edgecolor=style.INK))
    ground(ax, (-3.2, -0.25), 7, 0.25)
    ax.plot([1.5, 3.3], [0.6, 0.6], ":", color=style.INK, linewidth=1)
    dimension(ax, (3.1, 0), (3.1, 0.6), "tread depth $t$", (1.25, 0.1))
    label(ax, (0, 1), "softness $s$ of the rubber", VARIABLE)
    label(ax, (0, 2.2), "air")
    label(ax, (0, -0.5), "road")
    ax.set(xlim=(-3.4, 5.6), ylim=(-0.8, 3.2))
