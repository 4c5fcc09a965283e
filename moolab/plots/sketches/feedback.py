"""A machine whose sensors' readings are fed back to its inputs."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from moolab.plots import style
from moolab.plots.sketches._parts import GIVEN, VARIABLE, arrow, label

INCHES = (5.2, 2.2)


def draw(ax: Axes) -> None:
    boxes = [
        (1.4, "machine with 3 states $s$\n$\\dot s = A s + B u$,  $y = C s$", GIVEN),
        (0, "controller with 4 gains $K$\n$u = K y$", VARIABLE),
    ]
    for y, text, colour in boxes:
        ax.add_patch(Rectangle((-1.5, y - 0.45), 3, 0.9, fill=False, color=colour, linewidth=2))
        label(ax, (0, y), text)
    for side, start, end in [(1, 1.4, 0), (-1, 0, 1.4)]:
        ax.plot([1.5 * side, 2.2 * side, 2.2 * side], [start, start, end], color=style.INK)
        arrow(ax, (2.2 * side, end), (1.5 * side, end))
    label(ax, (2.85, 0.7), "2 sensor\nreadings $y$")
    label(ax, (-2.85, 0.7), "2 inputs $u$")
    ax.set(xlim=(-3.6, 3.6), ylim=(-0.7, 2.1))
