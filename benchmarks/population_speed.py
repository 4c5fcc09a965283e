"""Speed and quality of the population methods beside pymoo and pygmo, and how the cost grows.

Our runs and the peer's take turns. Times are medians; IGD is our median of 11 seeds.
"""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

from common import print_table, timed  # isort: skip
import numpy as np
from peers import run_pygmo, run_pymoo, zdt1

import moolab as ml

#: Title, our method, problem, evaluations, and after which of our 11 runs the peer has a turn.
CASES = [
    ("NSGA-II", ml.NSGA2(), "zdt1", 25_000, (1, 3, 5, 7, 9)),
    ("NSGA-II, recomputed crowding", ml.NSGA2(recompute_crowding=True), "zdt1", 25_000, (2, 5, 8)),
    ("NSGA-II, 1,000 × 100", ml.NSGA2(1000), "zdt1", 100_000, (3, 7)),
    ("SMS-EMOA, μ + 1", ml.SMSEMOA(), "zdt1", 25_000, (5,)),
    ("MOEA/D", ml.MOEAD(), "zdt1", 25_000, (2, 5, 8)),
    ("SPEA2", ml.SPEA2(), "zdt1", 25_000, (2, 5, 8)),
    ("NSGA-III, DTLZ2, 92 × 250", ml.NSGA3(92), "dtlz2", 23_000, (2, 5, 8)),
    ("MOPSO, against MOPSO-CD", ml.MOPSO(), "zdt1", 25_000, (3, 7)),
]


def against_pymoo() -> Iterator[list[str]]:
    for title, method, name, budget, turns in CASES:
        problem = ml.get_problem(name)
        front = problem.pareto_front(91 if name == "dtlz2" else 1000)
        ours, theirs = [], []
        for seed in range(11):
            ours.append(timed(partial(ml.minimize, problem, method, evaluations=budget, seed=seed)))
            if seed in turns:
                theirs.append(
                    timed(
                        partial(
                            run_pymoo, type(method).__name__, name, method.pop_size, budget, seed
                        )
                    )
                )
        igd = np.median([ml.indicators.igd(result.F, front) for _, result in ours])
        peer_igd = np.median([ml.indicators.igd(F, front) for _, F in theirs])
        time, peer_time = (np.median([seconds for seconds, _ in runs]) for runs in (ours, theirs))
        yield [
            title,
            f"{igd:.5f}",
            f"{peer_igd:.5f}",
            f"{time:.2f}",
            f"{peer_time:.1f}",
            f"{peer_time / time:.1f}",
        ]


def against_pygmo() -> Iterator[list[str]]:
    problems = [ml.Problem(zdt1, [(0, 1)] * 30), ml.get_problem("zdt1")]
    for size, budget in ((100, 25_000), (1000, 100_000)):
        runs = [
            partial(ml.minimize, p, ml.NSGA2(size), evaluations=budget, seed=1) for p in problems
        ]
        runs.append(partial(run_pygmo, size, budget, 1))
        single, vectorized, peer = np.median(
            [[timed(run)[0] for run in runs] for _ in range(3)], axis=0
        )
        yield [f"{size:,}", f"{peer:.2f}", f"{peer / single:.1f}", f"{peer / vectorized:.1f}"]


def growth() -> Iterator[list[Any]]:
    def seconds(name: str, size: int, generations: int) -> float:
        method = getattr(ml, name)(size)
        return timed(
            partial(ml.minimize, ml.get_problem("zdt1"), method, generations=generations, seed=1)
        )[0]

    for name in ("NSGA2", "SMSEMOA", "MOEAD", "SPEA2", "NSGA3", "MOPSO", "MOGA", "Darwin"):
        base = min(seconds(name, 100, 20) for _ in range(3))
        yield [
            name,
            f"{seconds(name, 1000, 20) / base:.0f}",
            f"{seconds(name, 100, 200) / base:.0f}",
        ]


def peak_memory() -> str:
    code = (
        "import moolab as ml; ml.minimize(ml.get_problem('zdt1'), ml.NSGA2(10_000), generations=100, seed=1);"
        "print(next(line for line in open('/proc/self/status') if 'VmHWM' in line).split()[1])"
    )
    return f"{int(subprocess.check_output([sys.executable, '-c', code])) / 1024:.0f} MB"


if __name__ == "__main__":
    print_table(
        ["Method", "IGD", "pymoo's IGD", "Seconds", "pymoo's seconds", "Times faster"],
        against_pymoo(),
    )
    print_table(
        ["Method", "Time for 10 × the population", "Time for 10 × the generations"], growth()
    )
    if sys.platform == "linux":
        header = [
            "Population",
            "pygmo's seconds",
            "Times faster, the same function",
            "Times faster, vectorized",
        ]
        print_table(header, against_pygmo())
        print(f"\nNSGA-II with 10,000 members peaks at {peak_memory()}.")
