"""A machine that presses hot plastic into the mould of a lid, and the lid's two faults."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import VARIABLE, arrow, ground, label

INCHES = (7.2, 2.7)


def draw(ax: Axes) -> None:
    ax.add_patch(Rectangle((1.6, -0.35), 2.6, 0.7, facecolor=style.PALE, edgecolor=style.INK))
    ax.plot([1.6, 1.6, 1.6, 0.9], [-0.3, 0.3, 0, 0], color=style.INK, linewidth=4)  # the piston
    label(ax, (2.9, 0), "hot plastic")
    arrow(ax, (-0.2, 0), (0.8, 0), VARIABLE)
    label(ax, (0.4, 0.6), "pressure $x_2$", VARIABLE)
    ax.plot(np.linspace(2, 3.8, 13), -0.55 + 0.08 * (-1) ** np.arange(13), color=VARIABLE)
    label(ax, (2.9, -1.05), "temperature $x_1$", VARIABLE)

    ground(ax, (4.4, -1.2), 1.2, 2.4)
    ax.plot([5.25, 4.9, 4.9, 5.25], [0.9, 0.9, -0.9, -0.9], color=style.INK, linewidth=5)
    ax.plot([4.2, 4.9], [0, 0], color=style.INK, linewidth=3)
    label(ax, (5, 1.45), "the lid in its mould")

    x = np.linspace(-1, 1, 81)
    faults = {
        "warp $f_1$: the lid bends": (1.1, 0.25 * (x**2 - 1)),
        "sink $f_2$: its surface has dents": (-0.5, -0.15 * np.exp(-80 * (abs(x) - 0.45) ** 2)),
    }
    for name, (level, shape) in faults.items():
        outline = level + np.array([-0.3, *shape, -0.3])
        ax.plot(8 + np.array([-1, *x, 1]), outline, color=style.INK, linewidth=3)
        label(ax, (8, level - 0.65), name)
    ax.set(xlim=(-0.6, 9.9), ylim=(-1.6, 1.9))
