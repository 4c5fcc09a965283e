"""The reference implementations. Everything outside this folder runs them, or shows their work.

    pareto/          dominance, fronts, ranks and crowding: start here
    scalarization/   one single-objective solve for each point of the front
    matlab/          goal attainment and minimax, by sequential quadratic programming
    gradient/        optimality conditions, continuation and hypervolume ascent
    evolution/       operators, and the population methods
    indicators/      the quality of a set of points
    surrogate/       metamodels, and methods for costly evaluations
    decision/        conflict between objectives, and choosing a design

Several of those share `derivatives.py` and `simplex.py`, which has evenly spread weights. In each
folder, `narration.py` has the sentences and tables of the traces.
"""
