"""A section through an electric motor."""

from matplotlib.axes import Axes
from matplotlib.patches import Circle

from moolab.plots import style
from moolab.plots.sketches._parts import VARIABLE, arrow, dimension, ground, label

INCHES = (6.0, 3.0)


def draw(ax: Axes) -> None:
    for radius, colour in [(2, style.PALE), (1.4, "white"), (0.9, style.PALE), (0.15, style.INK)]:
        ax.add_patch(Circle((0, 0), radius, facecolor=colour, edgecolor=style.INK))
    ground(ax, (-1.5, -2.25), 3, 0.25)
    label(ax, (0, 1.68), "stator")
    label(ax, (0, 0.48), "rotor")
    dimension(ax, (0.9, 0), (1.4, 0), "air gap $s$", (1.8, 0))
    label(ax, (-3.7, 0.9), "price $p$: more copper,\nbetter steel", VARIABLE)
    arrow(ax, (-2.6, 0.4), (-1.7, 0), VARIABLE)
    arrow(ax, (1.6, 1.4), (2.4, 1.9))
    label(ax, (3.3, 1.9), "loss (heat)")
    ax.set(xlim=(-5.4, 4.4), ylim=(-2.4, 2.4))
