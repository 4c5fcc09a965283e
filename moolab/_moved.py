"""Modules that an earlier release had elsewhere. Notebooks and programs still import them there."""

from __future__ import annotations

import importlib
import importlib.util
import sys
from collections.abc import Mapping
from importlib.machinery import ModuleSpec
from types import ModuleType

_ALGORITHMS = "decision derivatives evolution gradient indicators matlab pareto scalarization"
_ALGORITHMS += " simplex surrogate"

#: Each released name with today's. A package stands for all that is in it, so it comes after those.
MOVED = {
    "moolab.evolution.sampling": "moolab.core.sampling",
    "moolab.files.measuring": "moolab.cli.measuring",
    "moolab.files.ranking": "moolab.cli.ranking",
    "moolab.listing": "moolab.trace.listing",
    "moolab._inputs": "moolab.core.inputs",
    "moolab._pymoo": "moolab.core.from_pymoo",
    "moolab._text": "moolab.files.escaping",
    **{f"moolab.{name}": f"moolab.core.{name}" for name in ("population", "problem", "space")},
    **{f"moolab.{name}": f"moolab.algorithms.{name}" for name in _ALGORITHMS.split()},
}


def as_released(module: str) -> str:
    """The name that a module had first, by which stored studies know its functions.

    >>> as_released("moolab.algorithms.pareto.sorting"), as_released("moolab.problems")
    ('moolab.pareto.sorting', 'moolab.problems')
    """
    return _renamed(module, {now: before for before, now in MOVED.items()})


def _renamed(module: str, names: Mapping[str, str]) -> str:
    for old, new in names.items():
        if module == old or module.startswith(f"{old}."):
            return new + module.removeprefix(old)
    return module


class Forwarder:
    """On `sys.meta_path`, it answers an import of a released name with the module itself."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        now = _renamed(name, MOVED)
        moved = now != name and importlib.util.find_spec(now)
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Any empty module will do, since `exec_module` replaces it."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_renamed(module.__name__, MOVED))
