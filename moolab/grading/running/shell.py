"""Inside a worker: IPython, with no screen, running a cell one statement at a time."""

from __future__ import annotations

import ast
import asyncio
import contextlib
import importlib
import inspect
import linecache
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any

from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.syspathcontext import prepended_to_syspath
from traitlets.config import Config

from moolab.grading.cells import read_cells
from moolab.grading.running import figures, installers, statements
from moolab.grading.running.commands import may_run

#: Magics for a front end, which the grader does not have.
_IDLE = ("autosave", "clear", "connect_info", "edit", "less", "man", "more", "qtconsole")
_SCRIPTS = ("bash", "cmd", "script", "sh")
_TIMEIT_OPTIONS = re.compile(r"(\s*-([nrp]\s*\d+|v\s*\w+|[tcqo]+)\b)*")
_FILE_CLOCK_TICK = 0.02


class Shell(InteractiveShell):
    """What a Jupyter kernel is to a notebook, except that it installs nothing and times nothing."""

    @classmethod
    def start(cls) -> Shell:
        settings = Config(HistoryManager={"enabled": False, "hist_file": ":memory:"})
        shell = cls.instance(config=settings, display_page=True)
        for name in (*_IDLE, *installers.MAGICS):
            shell.register_magic_function(lambda line: None, magic_name=name)
        shell.magics_manager.register_lazy("store", "storemagic")
        shell.display_formatter = _FiguresOnly(parent=shell)
        # As in Jupyter, the notebook's folder comes after Python's own library, and before the rest.
        installed = (i for i, entry in enumerate(sys.path) if entry.endswith("-packages"))
        sys.path.insert(next(installed, len(sys.path)), "")
        sys.dont_write_bytecode = True  # a module may be written twice within a second
        return shell

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._shown_errors: list[BaseException] = []
        self._streams = sys.stdout, sys.stderr
        self._cell_name, self._cell_awaits = "", False
        self._loop = asyncio.new_event_loop()
        asyncio.set_event_loop(self._loop)
        self.loop_runner = self._loop.run_until_complete

    def split(self, source: str) -> list[tuple[int, str]]:
        if "\n" not in source.strip():  # where `cd data` or `pip install x` needs no %
            with contextlib.suppress(Exception):
                source = self.transform_cell(source)
        return statements.split(source)

    def begin_cell(self, place: str, source: str) -> None:
        """Register a cell's lines for tracebacks, and let extensions such as autoreload act."""
        self._cell_name = name = f"<{place}>"
        lines = [f"{line}\n" for line in re.split(r"\r\n?|\n", source)]
        linecache.cache[name] = (len(source), None, lines, name)
        self._cell_awaits = "await" in source and self.should_run_async(
            source, transformed_cell=source
        )
        self.events.trigger("post_execute")
        self.run_cell("pass", store_history=True)

    def run_statement(self, line: int, source: str, last: bool) -> None:
        """Run a statement of the current cell. Raise its error, even one that a magic only shows."""
        importlib.invalidate_caches()  # the statement before may have written a module
        self._shown_errors.clear()
        tree = self.compile.ast_parse("\n" * (line - 1) + source, self._cell_name)
        tree = self.transform_ast(tree)
        match tree.body:
            case [ast.Expr(value)]:
                tree, mode = ast.Expression(value), "eval"
            case _:
                mode = "exec"
        with self.compile.extra_flags(statements.FLAGS):
            code = self.compile(tree, self._cell_name, mode)
        with self.builtin_trap, self._notebook_streams():
            if self._cell_awaits or code.co_flags & inspect.CO_COROUTINE:
                outcome = self._loop.run_until_complete(self._awaited(code))
            else:
                outcome = eval(code, self.user_ns)
            if last:
                self.displayhook(outcome)
        if self._shown_errors:
            raise self._shown_errors[0]

    async def _awaited(self, code: CodeType) -> Any:
        outcome = eval(code, self.user_ns)
        return await outcome if code.co_flags & inspect.CO_COROUTINE else outcome

    @contextlib.contextmanager
    def _notebook_streams(self) -> Iterator[None]:
        """One statement may keep or replace `sys.stdout` for the next."""
        out, err = self._streams
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            try:
                yield
            finally:
                self._streams = sys.stdout, sys.stderr

    # What follows overrides IPython's methods.

    def showtraceback(self, exc_tuple: Any = None, *args: Any, **options: Any) -> None:
        if error := (exc_tuple or sys.exc_info())[1]:
            self._shown_errors.append(error)

    def showsyntaxerror(self, *args: Any, **options: Any) -> None:
        self.showtraceback()

    def showindentationerror(self) -> None:
        self.showtraceback()

    def run_line_magic(self, magic_name: str, line: str, _stack_depth: int = 1) -> Any:
        line = _once(line) if magic_name == "timeit" else line
        return super().run_line_magic(magic_name, line, _stack_depth + 1)

    def run_cell_magic(self, magic_name: str, line: str, cell: str) -> Any:
        if magic_name in _SCRIPTS and not may_run(cell):
            return None
        if magic_name in ("writefile", "file"):
            time.sleep(_FILE_CLOCK_TICK)  # autoreload goes by a file's time
        line = _once(line) if magic_name == "timeit" else line
        return super().run_cell_magic(magic_name, line, cell)

    def safe_execfile_ipy(self, fname: Any, *args: Any, **options: Any) -> None:
        """`%run` reads a notebook as the grader does, which is quicker and less strict."""
        path = Path(fname).expanduser().resolve()
        if path.suffix != ".ipynb":
            return super().safe_execfile_ipy(fname, *args, **options)
        with prepended_to_syspath(str(path.parent)):
            for cell in read_cells(path):
                self.run_cell(cell.code, silent=True).raise_error()

    def system(self, cmd: str) -> None:  # type: ignore[override]
        cmd = self.var_expand(cmd, depth=1)
        self.user_ns["_exit_code"] = subprocess.call(cmd, shell=True) if may_run(cmd) else 0

    def getoutput(self, cmd: str, split: bool = True, depth: int = 0) -> Any:
        runs = may_run(self.var_expand(cmd, depth=depth + 1))
        return super().getoutput(cmd if runs else "exit 0", split, depth + 1)

    def enable_matplotlib(self, gui: str | None = None) -> tuple[str | None, str]:
        return gui, os.environ["MPLBACKEND"]

    def enable_gui(self, gui: str | None = None) -> None:
        pass

    def init_virtualenv(self) -> None:
        pass

    def ask_exit(self) -> None:
        raise SystemExit


class _FiguresOnly(DisplayFormatter):
    """Spends no time on output that nobody sees."""

    def format(self, obj: Any, include: Any = None, exclude: Any = None) -> tuple[dict, dict]:
        figures.keep(obj)
        return {}, {}


def _once(line: str) -> str:
    """The arguments of `%timeit`, changed so that it runs its code once.

    >>> _once("-n 100 -o -r5 f(-n1)")
    '-n1 -r1 -o f(-n1)'
    """
    options = _TIMEIT_OPTIONS.match(line)
    assert options is not None
    kept = re.sub(r"-[nr]\s*\d+", "", options[0]).split()
    return " ".join(["-n1", "-r1", *kept, line[options.end() :].strip()])
