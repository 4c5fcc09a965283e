"""An instrument on a spring and a damper, and how it swings after a knock."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import GIVEN, VARIABLE, arrow, dimension, ground, label

INCHES = (8.4, 3.1)


def draw(ax: Axes) -> None:
    _mount(ax)
    _swing(ax, left=5.2, level=2)
    ax.set(xlim=(-1.8, 13.2), ylim=(-0.5, 4.6))


def _mount(ax: Axes) -> None:
    ground(ax, (-0.4, -0.3), 3.4, 0.3)
    ax.add_patch(Rectangle((0, 2.2), 2.6, 1.1, facecolor=style.PALE, edgecolor=style.INK))
    label(ax, (1.3, 2.75), "mass $m$", VARIABLE)
    coils = 0.6 + 0.25 * np.array([0, 0, *[1, -1] * 4, 0, 0])
    ax.plot(coils, [0, *np.linspace(0.3, 1.9, 10), 2.2], color=style.INK)
    label(ax, (-0.75, 1.1), "stiffness $k$", VARIABLE)
    ax.plot([2, 2, np.nan, 1.75, 1.75, 2.25, 2.25], [0, 0.7, np.nan, 1.5, 0.7, 0.7, 1.5], c=GIVEN)
    ax.plot([2, 2, np.nan, 1.83, 2.17], [2.2, 1.1, np.nan, 1.1, 1.1], color=GIVEN)
    label(ax, (3.1, 1.1), "damper")
    arrow(ax, (1.3, 4.3), (1.3, 3.35))
    label(ax, (2.5, 3.95), "knock, 10 J")


def _swing(ax: Axes, left: float, level: float) -> None:
    """The displacement against time, with one second as one unit of length."""
    t = np.linspace(0, 7, 500)
    u = 1.9 * np.exp(-0.16 * t) * np.sin(2 * np.pi * t)
    ax.plot(left + t, level + u, color=style.INK, linewidth=1)
    arrow(ax, (left, level), (left + 7.5, level))
    label(ax, (left + 7.5, level - 0.35), "$t$")
    arrow(ax, (left, 0), (left, 4.2))
    label(ax, (left - 0.45, 3.9), "$u(t)$")
    ax.plot([left + 5] * 2, [0.4, 3.6], ":", color=style.INK)
    label(ax, (left + 5, 0.1), "5 s")
    dimension(ax, (left + 1.25, 3.8), (left + 2.25, 3.8), r"$2\pi/\omega$", (0, 0.35), GIVEN)
    peak = np.argmax(np.abs(u) * (t >= 5))
    x, y = left + t[peak], level + u[peak]
    arrow(ax, (x + 0.8, y + 0.7), (x, y))
    label(ax, (x + 1.3, y + 0.95), "amplitude")
