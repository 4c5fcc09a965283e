"""A heat sink on a chip, seen along its fins."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import dimension, label

INCHES = (5.2, 2.6)


def draw(ax: Axes) -> None:
    metal: dict[str, Any] = {"facecolor": style.PALE, "edgecolor": style.INK}
    ax.add_patch(Rectangle((0, 0), 4.4, 0.3, **metal))
    for left in range(5):
        ax.add_patch(Rectangle((left, 0.3), 0.4, 1.6, **metal))
    ax.add_patch(Rectangle((1.5, -0.2), 1.4, 0.2, color=style.INK))
    label(ax, (2.2, -0.45), "hot chip")
    dimension(ax, (0, 2.1), (0.4, 2.1), "fin thickness", (0, 0.35))
    dimension(ax, (2.4, 2.1), (3, 2.1), "gap", (0, 0.35))
    dimension(ax, (4.7, 0.3), (4.7, 1.9), "fin height", (0.75, 0))
    ax.set(xlim=(-0.8, 6.3), ylim=(-0.7, 2.8))
