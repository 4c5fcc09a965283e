"""MATLAB's options, by their present names and their older ones."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

from moolab.core.inputs import check_count, check_number, check_option


class Struct(dict[str, Any]):
    """A dict whose keys are also attributes, as the fields of a MATLAB struct are."""

    __setattr__ = dict.__setitem__  # type: ignore[assignment]

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no field {name}; there are {', '.join(self)}") from None


DEFAULTS: dict[str, Any] = {
    "Algorithm": "sqp",
    "MaxIterations": 400,
    "MaxFunctionEvaluations": None,  # 100 per variable
    "FunctionTolerance": 1e-6,
    "OptimalityTolerance": 1e-6,
    "StepTolerance": 1e-6,
    "ConstraintTolerance": 1e-6,
    "EqualityGoalCount": 0,
    "AbsoluteMaxObjectiveCount": 0,
    "SpecifyObjectiveGradient": False,
    "SpecifyConstraintGradient": False,
    "FiniteDifferenceType": "forward",
    "FiniteDifferenceStepSize": None,
    "DiffMinChange": 0.0,
    "DiffMaxChange": float("inf"),
    "TypicalX": None,
    "OutputFcn": None,
    "Display": "off",
}
_OLDER = {
    "MaxIter": "MaxIterations",
    "MaxFunEvals": "MaxFunctionEvaluations",
    "TolFun": "FunctionTolerance",
    "TolX": "StepTolerance",
    "TolCon": "ConstraintTolerance",
    "GoalsExactAchieve": "EqualityGoalCount",
    "MinAbsMax": "AbsoluteMaxObjectiveCount",
    "GradObj": "SpecifyObjectiveGradient",
    "GradConstr": "SpecifyConstraintGradient",
    "FinDiffType": "FiniteDifferenceType",
    "FinDiffRelStep": "FiniteDifferenceStepSize",
}
#: Accepted so that a script need not lose the line. They do not bear on the answer.
_IGNORED = ("Diagnostics", "FunValCheck", "PlotFcn", "PlotFcns", "UseParallel")
#: These tune parts of MATLAB's solvers that ours do not have. They are dropped, with a warning.
_FOREIGN = (
    "CheckGradients",
    "DerivativeCheck",
    "LargeScale",
    "MaxSQPIter",
    "MeritFunction",
    "ObjectiveLimit",
    "RelLineSrchBnd",
    "RelLineSrchBndDuration",
    "ScaleProblem",
    "TolConSQP",
)
_CHOICES = {
    "Algorithm": ("sqp", "slsqp"),
    "FiniteDifferenceType": ("forward", "central"),
    "Display": (
        "off",
        "none",
        "final",
        "final-detailed",
        "notify",
        "notify-detailed",
        "iter",
        "iter-detailed",
    ),
}


def optimoptions(*arguments: Any, **options: Any) -> Struct:
    """Options for `fgoalattain` or `fminimax`, written as in MATLAB or as keywords.

    The solver or its name may come first, and then earlier options to start from. A value of []
    stands for the default.

    >>> optimoptions("fgoalattain", "EqualityGoalCount", 3, MaxIter=50)
    {'EqualityGoalCount': 3, 'MaxIterations': 50}
    """
    rest, given = list(arguments), list[tuple[Any, Any]]()
    solver = rest and not isinstance(rest[0], Mapping)
    if solver and (len(rest) % 2 or isinstance(rest[1], Mapping)):
        del rest[0]
    while rest and isinstance(rest[0], Mapping):
        given += rest.pop(0).items()
    if len(rest) % 2:
        raise ValueError(f"options come in pairs of a name and a value, but {rest[-1]!r} is alone")
    names = {name.lower(): name for name in [*DEFAULTS, *_OLDER, *_IGNORED, *_FOREIGN]}
    found = Struct()
    for name, value in [*given, *zip(rest[::2], rest[1::2], strict=True), *options.items()]:
        name = names.get(str(name).lower()) or check_option(name, "an option", DEFAULTS)
        name = _OLDER.get(name, name)
        if isinstance(value, list) and not value:
            found.pop(name, None)
        elif name in _FOREIGN:
            warnings.warn(f"{name} is ignored: moolab has no such setting", stacklevel=2)
        else:
            found[name] = _checked(name, value)
    return found


def optimset(*arguments: Any, **options: Any) -> Struct:
    """MATLAB's older way to write options. It takes all that `optimoptions` does.

    >>> optimset(optimset("TolFun", 1e-8), "MaxIter", 50)
    {'FunctionTolerance': 1e-08, 'MaxIterations': 50}
    """
    return optimoptions(*arguments, **options)


def settled(options: Any, keywords: dict[str, Any]) -> Struct:
    """Every option, with the defaults filled in."""
    if options is not None and not isinstance(options, Mapping) and options != []:
        raise TypeError(f"options must be a dict or come from optimoptions, not {options!r:.80}")
    chosen = Struct(DEFAULTS | optimoptions(options or {}, **keywords))
    if chosen.DiffMinChange > chosen.DiffMaxChange or chosen.DiffMaxChange == 0:
        raise ValueError("DiffMaxChange must be above 0, and at least DiffMinChange")
    return chosen


def _checked(name: str, value: Any) -> Any:
    if (name, str(value)) == ("Algorithm", "active-set"):  # MATLAB's name for its SQP
        return "sqp"
    if name in _CHOICES:
        return check_option(str(value).lower(), name, _CHOICES[name])
    if name.startswith("Specify"):
        return value == "on" if isinstance(value, str) else bool(value)
    if name.endswith(("Tolerance", "Change")):
        return check_number(value, name)
    if name.startswith("Max") or name.endswith("Count"):
        return value if value in (None, float("inf")) else check_count(value, name)
    return value
