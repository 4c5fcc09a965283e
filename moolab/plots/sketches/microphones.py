"""Eight microphones on a bar, and sound that arrives from ahead and from the side."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc

from moolab.plots import style
from moolab.plots.sketches._parts import arrow, dimension, label

INCHES = (6.4, 3.0)


def draw(ax: Axes) -> None:
    places = np.cumsum([0, 1.1, 0.8, 1.4, 0.9, 1.3, 0.8, 1.2])
    ax.plot(places, np.zeros(8), color=style.INK, linewidth=3, marker="o", markersize=10)
    for number, (left, right) in enumerate(pairwise(places), 1):
        dimension(ax, (left, -0.35), (right, -0.35), f"$x_{number}$", (0, -0.35))
    label(ax, (0.6, 0.4), "microphones")
    middle = places[3]
    arrow(ax, (middle, 2.1), (middle, 0.15))
    label(ax, (middle, 2.35), "the machine")
    arrow(ax, (middle + 1.9, 1.6), (middle + 0.12, 0.1))
    label(ax, (middle + 2.6, 1.8), "noise from the side")
    ax.add_patch(Arc((middle, 0), 2, 2, theta1=40, theta2=90, color=style.INK))
    label(ax, (middle + 0.52, 1.15), r"$\theta$")
    ax.set(xlim=(-0.4, 7.9), ylim=(-1.1, 2.7))
