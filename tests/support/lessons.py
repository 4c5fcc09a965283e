"""Running a lesson in this process, so that a test can check what its prose claims."""

import contextlib
import io
import shutil
import tempfile
from functools import cache
from types import SimpleNamespace

import nbformat

from moolab.course import ROOT


@cache
def lesson(name):
    """The names that the lesson leaves, with `printed`: all that it printed. It runs only once."""
    names = {"__name__": "__main__", "display": lambda *shown: None}
    printed = io.StringIO()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for data in (ROOT / "notebooks").glob("*.toml"):
            shutil.copy(data, folder)
        for cell in nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4).cells:
            if cell.cell_type == "code":
                with contextlib.redirect_stdout(printed):
                    exec(cell.source, names)
    return SimpleNamespace(**names | {"printed": printed.getvalue()})
