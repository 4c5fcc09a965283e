"""A beam that is welded to a support, from the side and from its end."""

from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import GIVEN, arrow, dimension, ground, label

INCHES = (8.0, 3.1)
WELD = 0.35


def draw(ax: Axes) -> None:

    ground(ax, (-0.5, -0.8), 2.5, 3)
    ax.add_patch(Rectangle((0, 0), 7, 1.4, facecolor=style.PALE, edgecolor=style.INK))
    for y in (-WELD, 1.4):
        ax.add_patch(Rectangle((0, y), 2, WELD, color=style.INK))
    dimension(ax, (0, -1.05), (2, -1.05), "weld length $l$", (0, -0.45))
    dimension(ax, (2, -1.05), (7, -1.05), "14 in", (0, -0.35), GIVEN)
    arrow(ax, (7, 2.5), (7, 1.4))
    label(ax, (6.1, 2.1), "6,000 lb")
    label(ax, (3.2, 3), "from the side")

    ground(ax, (9.3, -0.8), 0.7, 3)
    ax.add_patch(Rectangle((10, 0), 0.8, 1.4, facecolor=style.PALE, edgecolor=style.INK))
    for y, outward in ((0, -WELD), (1.4, WELD)):
        ax.add_patch(Polygon([(10, y), (10 + WELD, y), (10, y + outward)], color=style.INK))
    dimension(ax, (11.1, 0), (11.1, 1.4), "height $t$", (0.95, 0))
    dimension(ax, (10, -1.05), (10.8, -1.05), "width $b$", (0, -0.45))
    dimension(ax, (10.55, 1.4), (10.55, 1.4 + WELD), "weld size $h$", (1.3, 0.4))
    label(ax, (10.8, 3), "from the end")
    ax.set(xlim=(-0.8, 13.2), ylim=(-2, 3.4))
