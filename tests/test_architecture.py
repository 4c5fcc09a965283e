"""Imports point one way, and importing the package stays light."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import moolab as ml

PACKAGE = Path(ml.__file__).parent
#: Each of these may import only those before it. Everything else is numerical, and comes first.
UPPER = ["plots", "explorers", "study", "course", "grading", "cli", "__main__"]


def module_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


def imports():
    paths = {module_of(path): path for path in PACKAGE.rglob("*.py") if "_course" not in path.parts}
    graph = {}
    for module, path in paths.items():
        nodes = [
            n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.ImportFrom)
        ]
        names = [
            (node.module, f"{node.module}.{alias.name}") for node in nodes for alias in node.names
        ]
        graph[module] = {
            inner if inner in paths else outer for outer, inner in names if outer in paths
        }
    return graph


def level(module):
    part = [*module.split("."), ""][1]
    return UPPER.index(part) if part in UPPER else -1


def test_imports_point_downwards_and_have_no_cycle():
    graph = imports()
    assert [(a, b) for a in graph for b in graph[a] if level(b) > level(a)] == []
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_files_only_reads_and_writes_and_no_method_holds_its_own_narrator():
    graph = imports()
    assert not [b for a in graph for b in graph[a] if ".files." in a and ".algorithms" in b]
    narrating = [
        p for p in PACKAGE.glob("algorithms/**/*.py") if "@narrator" in p.read_text("utf-8")
    ]
    assert narrating and all("narration" in str(p.relative_to(PACKAGE)) for p in narrating)


def test_importing_and_running_loads_nothing_heavy():
    code = (
        "import sys, moolab as ml; ml.minimize(ml.get_problem('sch'), ml.NSGA2(), generations=1, trace=True);"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout
    assert "numpy" in loaded.split()
    assert not {"matplotlib", "pandas", "sklearn", "IPython", "ipywidgets", "scipy"} & set(
        loaded.split()
    )


def test_every_public_name_exists_and_is_documented():
    for package in (ml, ml.grading):
        for name in set(package.__all__) - {"__version__"}:
            assert getattr(package, name).__doc__, name
