"""A round trip through seven cities, before and after an inversion."""

import numpy as np
from matplotlib.axes import Axes

from moolab.plots import style
from moolab.plots.sketches._parts import label

INCHES = (7.0, 3.0)
CITIES = np.array([(1, 2.2), (2.8, 2.4), (0, 0), (3, 0), (1.4, -0.2), (-0.3, 1.3), (3.8, 1.2)])
BEFORE, AFTER = [2, 5, 0, 3, 6, 1, 4], [2, 5, 0, 1, 6, 3, 4]


def legs(tour: list[int]) -> set[frozenset[int]]:
    return {frozenset([tour[i - 1], tour[i]]) for i in range(len(tour))}


def draw(ax: Axes) -> None:
    disc = {"boxstyle": "circle", "facecolor": "white", "edgecolor": style.INK}
    for left, name, tour, colour in [
        (0, "before", BEFORE, style.ORANGE),
        (5.6, "after", AFTER, style.PURPLE),
    ]:
        places = CITIES + np.array([left, 0])
        for leg in legs(tour):
            stays = leg in legs(BEFORE) & legs(AFTER)
            x, y = places[list(leg)].T
            ax.plot(x, y, color=style.INK if stays else colour, linewidth=1.2 if stays else 3.5)
        for city, (x, y) in enumerate(places):
            ax.text(x, y, str(city), ha="center", va="center", bbox=disc)
        label(ax, (left + 1.8, 3.1), f"{name}:  {' '.join(map(str, tour))}")
    ax.set(xlim=(-0.8, 9.9), ylim=(-0.7, 3.5))
