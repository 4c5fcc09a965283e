"""The bookkeeping behind SPEA2's nearest neighbours. It is written for speed."""

from __future__ import annotations

import numpy as np

from moolab.core.inputs import Floats, Indices


def among(rows: Indices, distances: Floats) -> Floats:
    """A copy of the distances between these rows alone."""
    return distances.take(rows, axis=0).take(rows, axis=1)


def kth_nearest(distances: Floats, k: int) -> Floats:
    """Each row's distance to its k-th nearest neighbour."""
    return np.partition(distances, k - 1, axis=1)[:, k - 1]


class Neighbours:
    """Rows that are removed one at a time, each of which knows its nearest neighbour.

    `distances` has inf on its diagonal, and is used up: a removed row is infinitely far from all.
    """

    def __init__(self, distances: Floats) -> None:
        self._distances = distances
        neighbour = distances.argmin(axis=1)
        self._nearest = distances[np.arange(len(distances)), neighbour]
        self._neighbour: dict[int, int] = dict(enumerate(neighbour.tolist()))  # of the rows left
        self._nearest_to: list[list[int]] = [[] for _ in range(len(distances))]
        for i, j in self._neighbour.items():
            self._nearest_to[j].append(i)
        self._removals: list[float] = []

    def __len__(self) -> int:
        return len(self._neighbour)

    def rows(self) -> Indices:
        return np.fromiter(self._neighbour, dtype=np.intp)

    def rows_with_the_nearest_neighbour(self) -> list[int]:
        """Those at the least distance from another. The last comes first, so that it goes in a tie."""
        least = self._nearest[self._nearest.argmin()]
        rows = (self._nearest == least).nonzero()[0] if least < np.inf else self.rows()
        return rows.tolist()[::-1]

    def distances_in_order(self, i: int) -> bytes:
        """A key that compares rows by their nearest neighbour, then their second nearest, and so on.

        Big-endian floats that are not negative compare as their bytes do, and sooner than a list.
        """
        row = self._distances[i].copy()
        row.sort()
        return row.astype(">f8").tobytes()

    def remove(self, gone: int) -> None:
        distances, neighbour, nearest = self._distances, self._neighbour, self._nearest
        self._removals += gone, neighbour.pop(gone), nearest[gone]
        distances[:, gone] = nearest[gone] = np.inf
        for i in self._nearest_to[gone]:
            if i in neighbour:
                j = neighbour[i] = int(distances[i].argmin())
                nearest[i] = distances[i, j]
                if j != gone:  # it can be, once all distances are infinite
                    self._nearest_to[j].append(i)

    def removals(self) -> Floats:
        """For each removal in turn: the row, its nearest neighbour then, and their distance."""
        return np.array(self._removals).reshape(-1, 3)
