"""Pickling a checks file's functions for another machine: as source, with only what they reach.

A library's functions go by name. The author's own go as source, since bytecode holds for one
release of Python only. Those that are secret stay behind, and the reader supplies stand-ins.
"""

from __future__ import annotations

import ast
import contextlib
import dis
import functools
import gc
import importlib
import io
import itertools
import linecache
import operator
import os
import pickle
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import deepcopy
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

import moolab

_CACHED = type(functools.cache(len))


class Unshippable(Exception):
    """Something would not work on a student's machine. The message is a clause that says why."""


# ---- What a function reaches


def own_functions(value: Any) -> list[FunctionType]:
    """The author's own functions that `value` is, holds or may call."""
    seen: dict[int, Any] = {}
    waiting = [value]
    while waiting:
        if id(item := waiting.pop()) in seen:
            continue
        seen[id(item)] = item
        if isinstance(item, FunctionType):
            if not _has_a_name(item):
                waiting += [_named_in(item, item.__code__), item.__defaults__, item.__kwdefaults__]
        elif not isinstance(item, ModuleType | type) or _is_own(item):
            waiting += gc.get_referents(item)
    return [item for item in seen.values() if isinstance(item, FunctionType) and _is_own(item)]


def nested(code: CodeType) -> Iterator[CodeType]:
    """`code`, and that of every function written inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def _is_own(item: FunctionType | ModuleType | type) -> bool:
    """Whether this is the author's, and not part of Python or of an installed library."""
    if isinstance(item, FunctionType):
        name = str(item.__globals__.get("__name__"))
    else:
        name = item.__module__ if isinstance(item, type) else item.__name__
    package = name.partition(".")[0]
    folders = Path(getattr(sys.modules.get(name), "__file__", None) or "").parts
    installed = {"site-packages", "dist-packages"}.intersection(folders)
    return not (installed or package == "moolab" or package in sys.stdlib_module_names)


def _has_a_name(function: FunctionType) -> bool:
    """Whether a student's Python can import it."""
    module = sys.modules.get(function.__module__)
    if module is None or _is_own(module):
        return False
    with contextlib.suppress(AttributeError):
        return operator.attrgetter(function.__qualname__)(module) is function
    return False


def _named_in(function: FunctionType, code: CodeType) -> dict[str, Any]:
    """What `code` takes from around `function`. Of the author's modules, only the parts named."""
    around = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # the variable has no value yet
            around[name] = cell.cell_contents
    found: dict[str, Any] = {}
    steps = (s for c in nested(code) for s in dis.get_instructions(c) if s.opname != "EXTENDED_ARG")
    for step, following in itertools.pairwise(steps):
        name = step.argval
        free = step.opname == "LOAD_DEREF" and name in code.co_freevars
        if step.opname == "IMPORT_NAME":
            with contextlib.suppress(ImportError, ValueError):
                found[f"import {name}"] = importlib.import_module(name)
        elif (free or step.opname in ("LOAD_GLOBAL", "LOAD_NAME")) and name in around:
            value = around[name]
            dotted = following.opname in ("LOAD_ATTR", "LOAD_METHOD")
            if isinstance(value, ModuleType) and _is_own(value) and dotted:
                parts = found.setdefault(name, SimpleNamespace())
                setattr(parts, following.argval, getattr(value, following.argval, None))
            else:
                found[name] = value
    return found


def _source(code: CodeType) -> str:
    """A function's text, without comments, docstrings, annotations, decorators and defaults."""
    linecache.checkcache(code.co_filename)
    written = _functions_in("".join(linecache.getlines(code.co_filename)))
    found = [node for node in written if _is_compiled_to(node, code)]
    if not found:
        raise Unshippable(f"the source of {code.co_name} cannot be found")
    function = deepcopy(found[-1])  # of lambdas within one another, the innermost
    function.args.defaults = []
    function.args.kw_defaults = [None] * len(function.args.kwonlyargs)
    if isinstance(function, ast.FunctionDef):
        function.decorator_list = []
    for node in ast.walk(function):
        if isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.FunctionDef):
            node.returns = None
            node.body = (node.body[1:] or [ast.Pass()]) if ast.get_docstring(node) else node.body
    return ast.unparse(function)


@functools.lru_cache(maxsize=8)
def _functions_in(text: str) -> list[ast.FunctionDef | ast.Lambda]:
    return [n for n in ast.walk(ast.parse(text)) if isinstance(n, ast.FunctionDef | ast.Lambda)]


def _is_compiled_to(node: ast.FunctionDef | ast.Lambda, code: CodeType) -> bool:
    if isinstance(node, ast.FunctionDef):
        first = min([node.lineno, *(line.lineno for line in node.decorator_list)])
        return (node.name, first) == (code.co_name, code.co_firstlineno)
    if (code.co_name, code.co_firstlineno) != ("<lambda>", node.lineno):
        return False
    body: Any = node.body  # a line may hold several lambdas, so the columns decide
    start, end = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
    spans = [((a, c), (b, d)) for a, b, c, d in code.co_positions() if d]
    inside = [start <= first and last <= end for first, last in spans]
    whole = ((node.lineno, node.col_offset), (node.end_lineno, node.end_col_offset))
    return any(inside) and all(ok or s == whole for ok, s in zip(inside, spans, strict=True))


# ---- Writing


class Parcel(pickle.Pickler):
    """`value`, pickled as `data`. Paths within `folder` will lead into the reader's folder."""

    def __init__(self, value: Any, folder: Path, secrets: Collection[CodeType] = ()) -> None:
        super().__init__(file := io.BytesIO(), protocol=4)
        self.folder, self.secrets = folder, secrets
        self.held: list[FunctionType] = []  #: the secret functions, which need stand-ins
        self.shown: list[FunctionType] = []  #: the author's functions that go as source
        self.paths: list[Path] = []  #: those within `folder`
        try:
            self.dump(value)
        except (pickle.PicklingError, AttributeError, SyntaxError, TypeError) as error:
            raise Unshippable(f"it holds something that cannot be copied ({error})") from None
        self.data = file.getvalue()

    def persistent_id(self, item: Any) -> Any:
        if isinstance(item, FunctionType) and any(c in self.secrets for c in nested(item.__code__)):
            self.held += [item] * (item not in self.held)
            return "held", self.held.index(item)
        if type(item) in (set, frozenset):  # whose order changes from run to run
            return type(item).__name__, sorted(item, key=repr)
        if isinstance(item, str | PurePath):
            kind = "text" if isinstance(item, str) else "path"
            if f"{item}{os.sep}".startswith(f"{self.folder}{os.sep}"):
                self.paths.append(Path(os.path.normpath(item)))
                return kind, Path(item).relative_to(self.folder).as_posix()
        return None

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, ModuleType | type) and _is_own(item):
            kind = "class" if isinstance(item, type) else "whole module"
            raise Unshippable(f"it uses your {kind} {item.__name__}")
        if isinstance(item, ModuleType):
            return importlib.import_module, (item.__name__,)
        if isinstance(item, np.ndarray | np.generic) and item.dtype.kind in "biufU":
            shape = item.shape if isinstance(item, np.ndarray) else None
            return _array, (item.tolist(), item.dtype.str, shape)
        for library in (np, moolab) if callable(item) else ():  # public names outlast private ones
            if vars(library).get(name := getattr(item, "__name__", "")) is item:
                return getattr, (library, name)
        if isinstance(item, _CACHED):
            return functools.cache, (item.__wrapped__,)
        if isinstance(item, FunctionType) and not _has_a_name(item):
            source = _source(item.__code__)
            names = _named_in(item, _function(source).__code__)
            self.shown += [item] * _is_own(item)
            state = names, item.__defaults__, item.__kwdefaults__
            return _function, (source,), state, None, None, _fill
        return NotImplemented


# ---- Reading. Sealed files name `_array`, `_function` and `_fill`, so those must stay.


def unpacked(data: bytes, folder: Path, stand_ins: Sequence[Callable[..., Any]] = ()) -> Any:
    """The value of a `Parcel`, with a stand-in for each function that it has held back."""
    makers: dict[str, Callable[[Any], Any]] = {
        "held": stand_ins.__getitem__,
        "set": set,
        "frozenset": frozenset,
        "path": folder.joinpath,
        "text": lambda name: str(folder / name),
    }

    class Reader(pickle.Unpickler):
        def persistent_load(self, label: Any) -> Any:
            return makers[label[0]](label[1])

    return Reader(io.BytesIO(data)).load()


def _array(values: Any, dtype: str, shape: tuple[int, ...] | None) -> Any:
    """An array, or a scalar if there is no shape. numpy's own pickles name its private modules."""
    array = np.array(values, dtype=dtype)
    return array[()] if shape is None else array.reshape(shape)


def _function(source: str) -> FunctionType:
    module = compile(source, "<sealed>", "exec")
    (code,) = (constant for constant in module.co_consts if isinstance(constant, CodeType))
    return FunctionType(code, {"__name__": "<sealed>", "__builtins__": __builtins__})


def _fill(function: FunctionType, state: tuple[dict[str, Any], Any, Any]) -> None:
    """A second step, so that functions can call each other."""
    names, function.__defaults__, function.__kwdefaults__ = state
    function.__globals__.update(names)
