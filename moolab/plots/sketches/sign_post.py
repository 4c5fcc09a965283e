"""A steel tube that holds a sign against the wind."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle, Wedge

from moolab.plots import style
from moolab.plots.sketches._parts import GIVEN, VARIABLE, arrow, dimension, ground, label

INCHES = (6.0, 3.8)


def draw(ax: Axes) -> None:
    ground(ax, (-1.2, -0.3), 2.4, 0.3)
    ax.plot([0, 0], [0, 5], color=style.INK, linewidth=5, solid_capstyle="butt")
    ax.add_patch(Rectangle((-0.2, 4.5), 0.4, 1, facecolor=style.PALE, edgecolor=GIVEN, zorder=3))
    heights = [5 * i / 20 for i in range(21)]
    ax.plot([0.0036 * z**2 * (15 - z) for z in heights], heights, "--", color=style.GREY)
    label(ax, (1.75, 4.6), "it bends")
    arrow(ax, (-1.6, 5), (-0.25, 5))
    label(ax, (-1.1, 5.35), "wind")
    dimension(ax, (-0.9, 0), (-0.9, 4.8), "5 m", (-0.5, 0), GIVEN)

    ax.add_patch(Wedge((5, 2.7), 1.4, 0, 360, width=0.3, facecolor=style.PALE, edgecolor=GIVEN))
    label(ax, (5, 4.5), "cross-section")
    dimension(ax, (3.6, 0.9), (6.4, 0.9), "outer diameter $D$", (0, -0.45))
    arrow(ax, (5.5, 2.7), (6.1, 2.7), VARIABLE)
    arrow(ax, (7, 2.7), (6.4, 2.7), VARIABLE)
    label(ax, (7.2, 3.2), "wall $t$", VARIABLE)
    ax.set(xlim=(-2, 8), ylim=(-0.5, 5.8))
