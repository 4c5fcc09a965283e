"""A robot's arm, with a motor and a gearbox at its elbow."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import VARIABLE, arrow, ground, label

INCHES = (5.6, 2.9)


def draw(ax: Axes) -> None:
    ground(ax, (-0.8, -0.25), 1.6, 0.25)
    ax.plot([0, 1.5, 4.6], [0.1, 2, 1.5], color=style.INK, linewidth=6, zorder=1)
    ax.plot([5.1, 4.7, 4.6, 4.6, 5], [1.7, 1.8, 1.5, 1.2, 1.15], color=style.INK, linewidth=3)
    drive: dict[str, Any] = {"facecolor": VARIABLE, "edgecolor": style.INK}
    ax.add_patch(Rectangle((0.3, 1.78), 0.95, 0.44, **drive))
    ax.add_patch(Circle((1.5, 2), 0.36, **drive))
    label(ax, (0.5, 2.65), "the drive: motor and gearbox", VARIABLE)
    arrow(ax, (1.7, 1.55), (1.7, 0.7))
    label(ax, (1.8, 0.45), "mass (kg)")
    arrow(ax, (1.95, 2.2), (2.9, 2.55))
    label(ax, (3, 2.6), "loss, as heat (W)", ha="left")
    ax.set(xlim=(-1.3, 5.4), ylim=(-0.4, 3))
