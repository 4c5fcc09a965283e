"""Mutation testing of the sheets: do the checks catch a solution with one small fault in it?

    python tools/mutants.py [SHEET ...] [--all]

Each function that a solution gives as an answer is changed in one place at a time: a comparison is
flipped, a number is off by one, a term or a statement is dropped. Or it is given what a careless
solution would see: values cut to integers, a table without one of its objectives, copies taken for
one row. A mutant that still earns full marks is tried on many more inputs than the grader uses. If
it is wrong on one, the checks have a gap, and the status is 1. Those inputs derive from the task's
own `cases`, so they can miss a kind that is never drawn: `--all` also prints the other survivors,
to be read.
"""

from __future__ import annotations

import argparse
import ast
import copy
import itertools
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from moolab.course import ROOT
from moolab.grading import Function
from moolab.grading.answers import Namespace, attempt
from moolab.grading.cells import read_cells
from moolab.grading.diagnosis import Args, Case, Trial
from moolab.grading.running.statements import split
from moolab.grading.sheet import GRADING, Sheet, load_sheet
from moolab.grading.showing import as_code
from moolab.grading.values import plain

COMPARISONS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq)
_PAIRS = [
    *[(ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.And, ast.Or), (ast.BitAnd, ast.BitOr)],
    *[(ast.In, ast.NotIn), (ast.Is, ast.IsNot), ("all", "any"), ("zeros", "ones")],
    *[("min", "max"), ("argmin", "argmax"), ("minimum", "maximum")],
]
OPPOSITE: dict[Any, Any] = dict(_PAIRS) | {b: a for a, b in _PAIRS}
SECONDS = 0.5  #: for a mutant's call, since many never end


def changed(node: Any, **fields: Any) -> ast.AST:
    return type(node)(**dict(ast.iter_fields(node)) | fields)


def faults(node: ast.AST) -> Iterator[ast.AST]:
    """What a slip could have put in place of `node`."""
    match node:
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                others = COMPARISONS if type(op) in COMPARISONS else [OPPOSITE[type(op)]]
                for other in (other for other in others if other is not type(op)):
                    yield changed(node, ops=[*ops[:i], other(), *ops[i + 1 :]])
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.BinOp(left=left, right=right):
            yield from (left, right)
        case ast.BoolOp(values=values):
            yield from values
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Tuple(elts=items, ctx=ast.Load()) | ast.List(elts=items, ctx=ast.Load()):
            yield from (changed(node, elts=items[:i] + items[i + 1 :]) for i in range(len(items)))
        case ast.Slice(upper=ast.Name() as end) | ast.Call(ast.Name("range"), [*_, end]):
            for step in (ast.Add(), ast.Sub()):
                yield substituted(node, end, ast.BinOp(end, step, ast.Constant(1)))
        case ast.Attribute(attr=name) if name in OPPOSITE:
            yield changed(node, attr=OPPOSITE[name])
        case ast.Name(id=name, ctx=ast.Load()) if name in OPPOSITE:
            yield changed(node, id=OPPOSITE[name])
        case ast.If() | ast.IfExp():
            yield from (changed(node, test=ast.Constant(always)) for always in (True, False))
        case ast.AugAssign(target=target, value=value):
            yield from (ast.Assign([target], value), ast.Pass())
        case ast.Assign() | ast.Expr(ast.Call()) | ast.Break() | ast.Continue():
            yield ast.Pass()
    if type(op := getattr(node, "op", None)) in OPPOSITE:
        yield changed(node, op=OPPOSITE[type(op)]())


def substituted(tree: ast.AST, old: ast.AST, new: ast.AST) -> ast.AST:
    """A copy of `tree` with `new` in place of `old`."""
    return ast.fix_missing_locations(copy.deepcopy(tree, {id(old): copy.deepcopy(new)}))


@dataclass(frozen=True)
class Mutant:
    task: Function
    change: str  #: the line as it now reads
    answers: Namespace

    def survives(self) -> bool:
        """Whether it earns full marks."""
        return self.wrong_on(self.task.own_cases, SECONDS) is None

    def wrong_on(self, cases: Iterable[Case], seconds: float = 30) -> Case | None:
        """The first of `cases` that costs it marks."""
        harmless = [m for m in self.task.mistakes if m.undo and m.share == 1]
        for case in cases:
            reply = self.answers.call(self.task.name, case.args, seconds)
            forms = [reply.value, Trial(case, reply).translated(harmless).reply.value]
            right = reply.status == "ok" and any(self.task.accepts(got, case) for got in forms)
            if reply.changed or not right:
                return case
        return None


def solution_of(sheet: Sheet) -> tuple[dict[str, Any], dict[str, ast.AST]]:
    """The names that a solution notebook leaves, and the code of its functions."""
    names: dict[str, Any] = {"display": lambda *shown: None}
    functions: dict[str, ast.AST] = {}
    for cell in read_cells(ROOT / "solutions" / f"{sheet.name}.ipynb"):
        for _, statement in split(cell.code):
            attempt(lambda code=statement: exec(code, names), 60)
            if isinstance(node := ast.parse(statement).body[0], ast.FunctionDef):
                functions[node.name] = node
    return names, functions


def mutants(task: Function, names: dict[str, Any], function: ast.AST) -> Iterator[Mutant]:
    original = ast.unparse(function).splitlines()
    seen = {ast.unparse(function)}
    for node in [inner for statement in function.body for inner in ast.walk(statement)]:
        for fault in faults(node):
            if (source := ast.unparse(substituted(function, node, fault))) not in seen:
                seen.add(source)
                exec(source, own := dict(names))
                pairs = itertools.zip_longest(original, source.splitlines(), fillvalue="")
                was, now = next(pair for pair in pairs if pair[0] != pair[1])
                yield Mutant(task, f"{was.strip()}  ->  {now.strip()}", Namespace(own))


def careless(task: Function, names: dict[str, Any]) -> Iterator[Mutant]:
    """The solution, with its arguments or its answer spoiled on the way."""
    solution = names[task.name]

    def given(spoil: Callable[..., Args]) -> Callable[..., Any]:
        return lambda *args: solution(*spoil(*args))

    def on_argument(i: int, spoil: Callable[[Any], Any]) -> Callable[..., Any]:
        return given(lambda *args: (*args[:i], on_floats(spoil, args[i]), *args[i + 1 :]))

    spoilers = {
        "cut to integers": np.trunc,
        "in single precision": lambda a: np.float32(a).astype(float),
        "without its signs": np.abs,
        "with its copies dropped": without_copies,
        "with its copies told apart": copies_told_apart,
    }
    answers = {
        f"argument {i} {how}": on_argument(i, spoil)
        for i in range(len(task.own_cases[0].args))
        for how, spoil in spoilers.items()
    }
    answers |= {f"only {m} objectives": given(partial(first_columns, m)) for m in (2, 3, 4)}
    answers["the answer cut to integers"] = lambda *args: on_floats(np.trunc, solution(*args))
    answers["copies found by value"] = lambda *args: found_by_value(solution(*args), args)
    for change, answer in answers.items():
        yield Mutant(task, change, Namespace({task.name: answer}))


def on_floats(spoil: Callable[[Any], Any], value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(on_floats(spoil, item) for item in value)
    return spoil(value) if np.asarray(value).dtype == float else value


def first_copies(table: Any) -> Any:
    """The number of the first row that equals each row."""
    rows = table.reshape(len(table), -1)
    return (rows[:, None] == rows).all(axis=2).argmax(axis=1)


def without_copies(table: Any) -> Any:
    return table[np.unique(first_copies(table))] if np.ndim(table) and len(table) else table


def copies_told_apart(table: Any) -> Any:
    """Each later copy is a little worse than the first."""
    if not np.ndim(table) or not len(table):
        return table
    return (table.T + 1e-7 * (np.arange(len(table)) - first_copies(table))).T


def first_columns(m: int, *args: Any) -> Args:
    """`args`, with each array that is as wide as the first one cut to `m` columns."""
    widths = [np.shape(a[0] if isinstance(a, list) and a else a)[-1:] for a in args]
    width = next(filter(None, widths), None)

    def cut(a: Any) -> Any:
        return on_floats(lambda x: x[..., :m] if np.shape(x)[-1:] == width else x, a)

    return tuple(map(cut, args))


def found_by_value(answer: Any, args: Args) -> Any:
    """An answer of row numbers, each replaced by that of the row's first copy."""
    tables = [a for a in args if isinstance(a, np.ndarray) and a.ndim == 2]
    is_rows = (
        tables
        and np.asarray(plain(answer), dtype=object).ndim < 2
        and np.asarray(answer).dtype == int
    )
    if not is_rows or not all(0 <= i < len(tables[0]) for i in np.ravel(answer)):
        return answer
    return first_copies(tables[0])[answer]


def more_cases(task: Function, draws: int = 12) -> list[Case]:
    """The cases of many seeds, each also shrunk."""
    rng = np.random.default_rng(2**32)
    cases = []
    for _ in range(draws):
        for args in itertools.chain(*task.cases(rng).values()):
            cases.append(case := task.case(args))
            while rng.random() < 0.6 and (smaller := list(task.smaller(case))):
                case = smaller[rng.integers(len(smaller))]
            cases += [case] * (case is not cases[-1])
    return cases


def examine(name: str, show_all: bool) -> int:
    """Print a line for each task of a sheet, and one for each gap. Returns the number of gaps."""
    sheet, gaps = load_sheet(name), 0
    names, functions = solution_of(sheet)
    for task in sheet.tasks:
        if not isinstance(task, Function) or task.name not in functions:
            continue
        everyone = [*mutants(task, names, functions[task.name]), *careless(task, names)]
        survivors = [mutant for mutant in everyone if mutant.survives()]
        print(f"{name} {task.name}: {len(everyone)} mutants, {len(survivors)} survive", flush=True)
        cases = more_cases(task)
        for mutant in [Mutant(task, "the solution itself", Namespace(names)), *survivors]:
            if case := mutant.wrong_on(cases):
                gaps += 1
                print(f"  GAP {mutant.change}\n      is wrong on {as_code(case.args)[:300]}")
            elif show_all and mutant in survivors:
                print(f"  no difference found: {mutant.change}")
    return gaps


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("sheets", nargs="*", metavar="SHEET", help="default: all in solutions/")
    parser.add_argument("--all", action="store_true", help="print every survivor")
    args = parser.parse_args()
    os.environ.update({GRADING: "1", "MPLBACKEND": "Agg"})
    np.seterr(all="ignore")
    sheets = [Path(path).stem for path in args.sheets or sorted(ROOT.glob("solutions/*.ipynb"))]
    return int(sum(examine(name, args.all) for name in sheets) > 0)


if __name__ == "__main__":
    sys.exit(main())
