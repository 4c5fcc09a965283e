"""Synthetic submissions for the sheet 10_nsga2."""

import csv
import io
import itertools
import json
import zipfile

from moolab.course import ROOT

IMPORTS = "import numpy as np"
DOMINATES = """
def dominates(a, b):
    return np.all(a <= b) and np.any(a < b)
"""
RANKS = """
def nondominated_ranks(F):
    rank, r = np.zeros(len(F)), 0
    while not rank.all():
        left, r = np.flatnonzero(rank == 0), r + 1
        rank[[i for i in left if not any(dominates(F[j], F[i]) for j in left)]] = r
    return rank
"""
CROWDING = """
def crowding_distance(F):
    d = np.zeros(len(F))
    for f in F.T[np.ptp(F, axis=0) > 0]:
        order = np.argsort(f)
        d[order[1:-1]] += (f[order[2:]] - f[order[:-2]]) / np.ptp(f)
        d[order[[0, -1]]] = np.inf
    return d
"""
SURVIVORS = """
def select_survivors(F, n):
    rank, d = np.asarray(nondominated_ranks(F)), np.zeros(len(F))
    for r in set(rank):
        d[rank == r] = crowding_distance(F[rank == r])
    return np.lexsort((-d, rank))[:n]
"""
RIGHT = [IMPORTS, DOMINATES, RANKS, CROWDING, SURVIVORS]
FUNCTIONS = ["dominates", "nondominated_ranks", "crowding_distance", "select_survivors"]


def notebook(cells, **metadata):
    """The text of a notebook with these code cells, and none of the optional fields."""
    cells = [
        {"cell_type": "code", "source": cell} if isinstance(cell, str) else cell for cell in cells
    ]
    return json.dumps({"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 4})


#: Three ways to answer every task, each unlike the worked solution.
BY_LOOPS = """
def dominates(a, b):
    better = False
    for x, y in zip(a, b):
        if x > y:
            return False
        better = better or x < y
    return better

def nondominated_ranks(F):
    beaten = [[j for j, b in enumerate(F) if dominates(a, b)] for a in F]
    count = [sum(j in others for others in beaten) for j in range(len(F))]
    rank = [int(c == 0) for c in count]
    queue = [i for i, r in enumerate(rank) if r]
    for i in queue:
        for j in beaten[i]:
            count[j] -= 1
            if count[j] == 0:
                rank[j] = rank[i] + 1
                queue.append(j)
    return rank

def crowding_distance(F):
    d = [0.0] * len(F)
    for f in F.T.tolist():
        order = sorted(range(len(f)), key=f.__getitem__)
        if min(f) < max(f):
            d[order[0]] = d[order[-1]] = float("inf")
            for before, i, after in zip(order, order[1:], order[2:]):
                d[i] += (f[after] - f[before]) / (max(f) - min(f))
    return d

def select_survivors(F, n):
    rank, kept, r = list(nondominated_ranks(F)), [], 0
    while len(kept) < n:
        r += 1
        front = [i for i in range(len(F)) if rank[i] == r]
        ordered = sorted(zip(crowding_distance(F[front]), front), reverse=True)
        kept += [i for _, i in ordered[: n - len(kept)]]
    return kept

problem_6 = {
    "ranks": [3, 2, 2, 2, 3, 1, 2, 3, 4, 3, 1, 4, 1, 2, 1, 2],
    "crowding": {2: 1.1, 3: 0.83, 4: float("inf"), 7: float("inf"), 14: 0.63, 16: 0.53},
    "survivors": [6, 11, 13, 15, 4, 7, 2, 3],
}
units_matter = [[0, 5], [300, 1], [400, 0.5], [1000, 0]]
"""
BY_ARRAYS = """
def dominates(a, b):
    return (a - b).max() <= 0 < (b - a).max()

def nondominated_ranks(F):
    beats = (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)
    rank = np.zeros(len(F))
    for i in np.lexsort(F.T):
        rank[i] = 1 + rank[beats[:, i]].max(initial=0)
    return rank

def crowding_distance(F):
    G = F[:, np.ptp(F, axis=0) > 0]
    padded = np.pad(np.sort(G, axis=0), [(1, 1), (0, 0)], constant_values=(-np.inf, np.inf))
    gaps = (padded[2:] - padded[:-2]) / np.ptp(G, axis=0)
    return np.take_along_axis(gaps, G.argsort(axis=0).argsort(axis=0), axis=0).sum(axis=1)

def select_survivors(F, n):
    rank = np.asarray(nondominated_ranks(F))
    last = np.sort(rank)[n - 1]
    sure, cut = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
    return np.r_[sure, cut[np.argsort(-crowding_distance(F[cut]))]][:n]

ranks = nondominated_ranks(sixteen)
problem_6 = {
    "ranks": ranks,
    "crowding": dict(zip(np.flatnonzero(ranks == 2) + 1, crowding_distance(sixteen[ranks == 2]))),
    "survivors": select_survivors(sixteen, 8) + 1,
}
units_matter = np.array([[10, 0], [2, 30], [0, 100], [1, 40]]) / 1000
"""
BY_SETS = """
import functools, math

def dominates(a, b):
    return {x < y for x, y in zip(a, b) if x != y} == {True}

def nondominated_ranks(F):
    rows = list(map(tuple, F.tolist()))
    @functools.cache
    def depth(row):
        return 1 + max((depth(other) for other in rows if dominates(other, row)), default=0)
    return tuple(map(depth, rows))

def crowding_distance(F):
    def term(value, values):
        above = min((v for v in values if v > value), default=math.inf)
        below = max((v for v in values if v < value), default=-math.inf)
        return (above - below) / (max(values) - min(values)) if len(set(values)) > 1 else 0
    return [sum(map(term, row, F.T.tolist())) for row in F.tolist()]

def select_survivors(F, n):
    rank, left = nondominated_ranks(F), set(range(len(F)))
    fronts = [[i for i in left if rank[i] == r] for r in set(rank)]
    room = {i: d for front in fronts for i, d in zip(front, crowding_distance(F[front]))}
    while len(left) > n:
        left.remove(max(left, key=lambda i: (rank[i], -room[i])))
    return left

problem_6 = dict(
    survivors={2, 3, 4, 6, 7, 11, 13, 15},
    crowding={"4": math.inf, "7": math.inf, "2": 11 / 10, "3": 5 / 6, "14": 19 / 30, "16": 8 / 15},
    ranks=tuple(map(int, "3222312343141212")),
)
units_matter = ((0, 900), (1, 300), (2, 250), (10, 0))
"""
FROM_ZERO = (
    "from_one = nondominated_ranks\nnondominated_ranks = lambda F: np.subtract(from_one(F), 1)"
)
AVERAGED = "summed = crowding_distance\ncrowding_distance = lambda F: summed(F) / F.shape[1]"
STRICT = "def dominates(a, b):\n    return all(a < b)"

#: Kinds of student: what each adds to the worked solution, and the total that the rules then give.
ORDINARY = [
    ([BY_LOOPS], 16),
    ([BY_ARRAYS], 16),
    ([BY_SETS], 16),
    ([FROM_ZERO], 16 - 3 / 4),  # another convention keeps three quarters
    ([AVERAGED], 16 - 3 / 4),
    ([BY_ARRAYS, STRICT], 16 - 2 * 2 / 8),  # wrong on two of eight aspects
    (["problem_6 = units_matter = ..."], 16 - 3 - 1),
    (["nondominated_ranks = ml.ranks"], 16 - 3),
    ([], 16),
]
BROKEN = [
    (["while True: pass", BY_LOOPS], 16),
    (["def crowding_distance(F):\n    while True: pass"], 16 - 3 - 4),
    (["while True: print('x' * 1000)"], 16),
    (["while True:\n    try: sum(range(10**6))\n    except: pass"], 16),
    (["def select_survivors(F, n):\n    import os; os._exit(1)"], 16 - 4),
    (["import ctypes; ctypes.string_at(0)", BY_SETS], 16),
    (["def broken(:", "input()", "import sys; sys.exit()"], 16),
    (["problem_6 = ...", "problem_6 = bytearray(8 * 2**30)"], 16 - 3),
    ("{not JSON", 0),
    ("", 0),
]


def worked(*cells):
    """The text of the worked solution of 10_nsga2, with these code cells before its check cells."""
    solution = json.loads((ROOT / "solutions" / "10_nsga2.ipynb").read_text(encoding="utf-8"))
    checks = [cell for cell in solution["cells"] if "check(" in "".join(cell["source"])]
    return notebook([*(cell for cell in solution["cells"] if cell not in checks), *cells, *checks])


def synthetic_class(path, size):
    """Write a Canvas zip in which every tenth student's file is broken. Returns the totals due."""
    ordinary, broken, totals = itertools.cycle(ORDINARY), itertools.cycle(BROKEN), {}
    files = {}
    for i in range(1, size + 1):
        added, totals[f"student{i:03}_{1000 + i}"] = next(ordinary if i % 10 else broken)
        name = f"student{i:03}{'_LATE' * (i % 7 == 0)}_{1000 + i}_{5000 + i}_10_nsga2.ipynb"
        files[name] = added if isinstance(added, str) else worked(f"# student {i}", *added)
    path.write_bytes(zipped(files))
    return totals


def zipped(files):
    """The bytes of a zip of these texts or bytes, by name."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def write(folder, files):
    """Write these texts or bytes under `folder`, and return it."""
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder


def read_grades(out):
    """The rows of grades.csv by student."""
    with open(out / "grades.csv", encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def totals_in(out):
    return {name: row["total"] and float(row["total"]) for name, row in read_grades(out).items()}
