"""Seeded goal attainment problems whose answers are known by construction."""

import numpy as np


def convex_problem(seed, spread=0.0):
    """Arguments for fgoalattain, and the optimal γ.

    The KKT conditions are planted at a chosen point: for a convex problem that proves it optimal,
    with no solver involved. `spread` is how many decades the objectives' units differ by.
    """
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 9), rng.integers(2, 6)
    best, gamma = rng.normal(0, 2, n), rng.normal()
    weight, goal = rng.uniform(0.2, 3, m), rng.normal(0, 3, m)
    weight[1:][rng.random(m - 1) < 0.15] = 0
    active = np.append(True, rng.random(m - 1) < 0.7)

    pull = np.zeros(n)  # Σ multiplier × gradient over the constraints
    A = rng.normal(size=(rng.integers(0, 3), n))
    tight = rng.random(len(A)) < 0.5
    b = A @ best + ~tight * rng.uniform(0.5, 2, len(A))
    Aeq = rng.normal(size=(int(rng.random() < 0.3), n))
    centre, on_ball = best + rng.normal(size=n), rng.random() < 0.4
    radius2 = ((best - centre) ** 2).sum() + (not on_ball)
    lb, ub = best - rng.uniform(1, 6, n), best + rng.uniform(1, 6, n)
    if rng.random() < 0.3:
        lb[0] = best[0]
        pull[0] -= rng.random()
    pull += (tight * rng.random(len(A))) @ A + rng.normal(size=len(Aeq)) @ Aeq
    pull += on_ball * rng.random() * 2 * (best - centre)

    slopes, lam = rng.normal(0, 2, (m, n)), active * rng.uniform(0.2, 1, m)
    lam /= lam @ weight
    slopes[0] = -(pull + lam[1:] @ slopes[1:]) / lam[0]
    roots = rng.normal(size=(m, n, n))
    Q = roots @ roots.transpose(0, 2, 1) / n + 0.1 * np.eye(n)
    level = goal + weight * gamma - ~active * rng.uniform(0.5, 2, m)
    units = 10 ** rng.uniform(-spread / 2, spread / 2, m)

    def fun(x):
        d = x - best
        return units * (level + slopes @ d + Q @ d @ d)

    def nonlcon(x):
        return [((x - centre) ** 2).sum() - radius2], []

    x0 = rng.uniform(lb, ub)
    return (fun, x0, units * goal, units * weight, A, b, Aeq, Aeq @ best, lb, ub, nonlcon), gamma


def in_other_units(arguments, seed, start="same", bounded=True):
    """The same problem with a unit from 1e-6 to 1e8 for each variable, objective and constraint."""
    fun, x0, goal, weight, A, b, Aeq, beq, lb, ub, nonlcon = arguments
    rng = np.random.default_rng(seed)
    x, f, a, e, c = (10 ** rng.uniform(-6, 8, len(v)) for v in (x0, goal, b, beq, [0]))
    if not bounded:  # only the first lower bound can be active
        lb, ub = np.append(lb[0], np.full(len(x0) - 1, -np.inf)), np.full(len(x0), np.inf)
    return (
        lambda y: f * fun(y / x),
        {"same": x * x0, "zeros": 0 * x0, "ones": np.ones(len(x0))}[start],
        f * goal,
        f * weight,
        a[:, None] * A / x,
        a * b,
        e[:, None] * Aeq / x,
        e * beq,
        lb * x,
        ub * x,
        lambda y: (c * nonlcon(y / x)[0], []),
    )


def float32(values):
    return np.array(values, dtype=np.float32)


def six_digits(values):
    return [float(f"{value:.6g}") for value in values]


def rounded(arguments, rounding):
    """The same problem, with the functions' values rounded."""
    fun, *others, nonlcon = arguments
    return (lambda x: rounding(fun(x)), *others, lambda x: (rounding(nonlcon(x)[0]), []))


def with_kinks(arguments):
    """The same problem, with all the goals that have a weight folded into one maximum."""
    fun, x0, goal, weight, *constraints = arguments
    soft = weight > 0

    def folded(x):
        miss = fun(x) - goal
        return [max(miss[soft] / weight[soft]), *miss[~soft]]

    return (folded, x0, 0, [1, *weight[~soft]], *constraints)
