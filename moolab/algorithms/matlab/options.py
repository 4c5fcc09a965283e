"""MATLAB's options, by their present names and their older ones."""

from __future__ import annotations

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

    The first argument may be the solver, its name, or earlier options to start from.

    >>> optimoptions("fgoalattain", "EqualityGoalCount", 3, MaxIter=50)
    {'EqualityGoalCount': 3, 'MaxIterations': 50}
    """
    first, *pairs = arguments if len(arguments) % 2 else (None, *arguments)
    given = [
        *(first.items() if isinstance(first, Mapping) else ()),
        *zip(pairs[::2], pairs[1::2], strict=True),
    ]
    names = {name.lower(): name for name in [*DEFAULTS, *_OLDER, *_IGNORED]}
    found = Struct()
    for name, value in [*given, *options.items()]:
        name = names.get(str(name).lower()) or check_option(name, "an option", DEFAULTS)
        name = _OLDER.get(name, name)
        found[name] = _checked(name, value)
    return found


def settled(options: Any, keywords: dict[str, Any]) -> Struct:
    """Every option, with the defaults filled in."""
    if options is not None and not isinstance(options, Mapping) and options != []:
        raise TypeError(f"options must be a dict or come from optimoptions, not {options!r:.80}")
    return Struct(DEFAULTS | optimoptions(options or {}, **keywords))


def _checked(name: str, value: Any) -> Any:
    if name in _CHOICES:
        return check_option(str(value).lower(), name, _CHOICES[name])
    if name.startswith("Specify"):
        return value == "on" if isinstance(value, str) else bool(value)
    if name.endswith("Tolerance"):
        return check_number(value, name)
    if name.startswith("Max") or name.endswith("Count"):
        return value if value in (None, float("inf")) else check_count(value, name)
    return value
