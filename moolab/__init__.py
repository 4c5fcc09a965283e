"""moolab: multi-objective optimization that shows its work.

The algorithms are in `algorithms/`. They work on what `core/` defines, `run/` drives them, `trace/`
records their steps, and `problems/` has problems to try them on. The other folders are tools.

What needs matplotlib, pandas or Jupyter is loaded on first use, so importing this package is quick.
"""

from __future__ import annotations

import importlib
import sys
from typing import Any

from moolab import _moved
from moolab._version import __version__
from moolab.algorithms import indicators, surrogate
from moolab.algorithms.evolution.crossover import SBX, DifferentialEvolution, SinglePointCrossover
from moolab.algorithms.evolution.darwin import Darwin
from moolab.algorithms.evolution.moead import MOEAD
from moolab.algorithms.evolution.moga import MOGA
from moolab.algorithms.evolution.mopso import MOPSO
from moolab.algorithms.evolution.mutation import (
    BitFlip,
    BoundedMutation,
    GaussianMutation,
    PolynomialMutation,
)
from moolab.algorithms.evolution.nsga2 import NSGA2
from moolab.algorithms.evolution.nsga3 import NSGA3
from moolab.algorithms.evolution.permutations import Inversion, OrderCrossover
from moolab.algorithms.evolution.selection import (
    comma_survival,
    crowded_tournament,
    plus_survival,
    rank_fitness,
    stochastic_universal_sampling,
    tournament,
)
from moolab.algorithms.evolution.smsemoa import SMSEMOA
from moolab.algorithms.evolution.spea2 import SPEA2
from moolab.algorithms.gradient.continuation import Continuation
from moolab.algorithms.gradient.hypervolume_ascent import HypervolumeAscent
from moolab.algorithms.gradient.optimality import common_descent, fritz_john, kkt
from moolab.algorithms.matlab.functions import fgoalattain, fminimax
from moolab.algorithms.matlab.options import optimoptions, optimset
from moolab.algorithms.pareto.cones import Cone, minkowski_sum
from moolab.algorithms.pareto.convexity import supported
from moolab.algorithms.pareto.crowding import crowding_distance
from moolab.algorithms.pareto.dominance import (
    dominates,
    ideal_point,
    incomparable,
    nadir_point,
    nondominated,
    strictly_dominates,
    weakly_dominates,
    weakly_nondominated,
)
from moolab.algorithms.pareto.fronts import kung_front, pairwise_front
from moolab.algorithms.pareto.orders import minimal_elements, relation_properties
from moolab.algorithms.pareto.sorting import counting_ranks, peel_ranks, ranks
from moolab.algorithms.pareto.strength import spea2_fitness, spea2_survivors
from moolab.algorithms.pareto.survival import nsga2_survivors
from moolab.algorithms.scalarization.boundary_intersection import NBI, BoundaryIntersection
from moolab.algorithms.scalarization.chebyshev import Chebyshev
from moolab.algorithms.scalarization.compromise import Compromise
from moolab.algorithms.scalarization.epsilon_constraint import EpsilonConstraint
from moolab.algorithms.scalarization.goal_attainment import GoalAttainment
from moolab.algorithms.scalarization.goal_programming import GoalProgramming
from moolab.algorithms.scalarization.lexicographic import Lexicographic
from moolab.algorithms.scalarization.normal_constraint import NormalConstraint, smart_filter
from moolab.algorithms.scalarization.weighted_sum import WeightedSum
from moolab.algorithms.simplex import even_weights, reference_directions
from moolab.algorithms.surrogate.amo import AMO
from moolab.algorithms.surrogate.amop import AMOP
from moolab.algorithms.surrogate.one_click import OneClick
from moolab.algorithms.surrogate.parego import ParEGO
from moolab.core.permutation import Permutation
from moolab.core.population import Population, State
from moolab.core.problem import Problem
from moolab.core.sampling import sample
from moolab.core.space import Choice
from moolab.problems import get_problem, list_problems
from moolab.run.context import Run
from moolab.run.driver import minimize
from moolab.run.result import Result, load
from moolab.trace import Trace, explain
from moolab.trace.listing import source

__all__ = [
    "AMO",
    "AMOP",
    "MOEAD",
    "MOGA",
    "MOPSO",
    "NBI",
    "NSGA2",
    "NSGA3",
    "SBX",
    "SMSEMOA",
    "SPEA2",
    "BitFlip",
    "BoundaryIntersection",
    "BoundedMutation",
    "Chebyshev",
    "Choice",
    "Compromise",
    "Cone",
    "Continuation",
    "Darwin",
    "DifferentialEvolution",
    "EpsilonConstraint",
    "GaussianMutation",
    "GoalAttainment",
    "GoalProgramming",
    "HypervolumeAscent",
    "Inversion",
    "Lexicographic",
    "NormalConstraint",
    "OneClick",
    "OrderCrossover",
    "ParEGO",
    "Permutation",
    "PolynomialMutation",
    "Population",
    "Problem",
    "Result",
    "Run",
    "SinglePointCrossover",
    "State",
    "Trace",
    "WeightedSum",
    "__version__",
    "comma_survival",
    "common_descent",
    "counting_ranks",
    "crowded_tournament",
    "crowding_distance",
    "dominates",
    "even_weights",
    "explain",
    "fgoalattain",
    "fminimax",
    "fritz_john",
    "get_problem",
    "ideal_point",
    "incomparable",
    "indicators",
    "kkt",
    "kung_front",
    "list_problems",
    "load",
    "minimal_elements",
    "minimize",
    "minkowski_sum",
    "nadir_point",
    "nondominated",
    "nsga2_survivors",
    "optimoptions",
    "optimset",
    "pairwise_front",
    "peel_ranks",
    "plus_survival",
    "rank_fitness",
    "ranks",
    "reference_directions",
    "relation_properties",
    "sample",
    "smart_filter",
    "source",
    "spea2_fitness",
    "spea2_survivors",
    "stochastic_universal_sampling",
    "strictly_dominates",
    "supported",
    "surrogate",
    "tournament",
    "weakly_dominates",
    "weakly_nondominated",
]

_LAZY_MODULES = ("decision", "explorers", "grading", "plots", "study")
_LAZY_NAMES = {"read_table": "files.tables", "read_sets": "files.sets", "run_study": "study"}

sys.meta_path.insert(0, _moved.Forwarder())


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES or f"moolab.{name}" in _moved.MOVED:
        return importlib.import_module(f"moolab.{name}")
    if name in _LAZY_NAMES:
        return getattr(importlib.import_module(f"moolab.{_LAZY_NAMES[name]}"), name)
    raise AttributeError(f"module 'moolab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_LAZY_MODULES, *_LAZY_NAMES])
