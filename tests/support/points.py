"""Sets of points to test with, and brute-force answers for them."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

INF = np.inf

#: Martins and Ning, chapter 9: the worked example (A to L), and problem 6.
WORKED = np.column_stack(
    [[5, 7, 10, 1, 3, 10, 5, 6, 9, 6, 9, 4], [8, 9, 4, 4, 7, 6, 10, 3, 5, 1, 2, 10]]
)
LETTERS = "ABCDEFGHIJKL"
PROBLEM_6 = np.column_stack(
    [
        [6, 6, 5, 2, 10, 6, 8, 4, 9, 8, 3, 7, 1, 3, 1.5, 4],
        [8, 4, 6, 8, 5, 0.5, 3, 9, 7, 6, 1, 9, 2, 7, 1.5, 6.5],
    ]
)


def tables(values=(0, 1, 2, 3, 4, 7.5), rows=(1, 20), columns=(1, 4)):
    """Small tables that are full of ties and copies."""
    shapes = st.tuples(st.integers(*rows), st.integers(*columns))
    return arrays(float, shapes, elements=st.sampled_from(values), fill=st.nothing())


def beats(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True)) and list(a) != list(b)


def brute_ranks(F):
    left, rank, r = set(range(len(F))), [0] * len(F), 0
    while left:
        r += 1
        front = {i for i in left if not any(beats(F[j], F[i]) for j in left)}
        for i in front:
            rank[i] = r
        left -= front
    return rank
