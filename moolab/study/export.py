"""Tables as CSV and LaTeX."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from moolab.files.atomic import replacing
from moolab.files.escaping import csv_cell, latex
from moolab.trace.words import number


def save_table(table: pd.DataFrame, path: str | PathLike[str]) -> None:
    """Write a DataFrame as .csv, at full precision, or as a .tex `tabular` that needs no package.

    Names stay text: no spreadsheet runs them as formulas, and LaTeX does not act on them.
    """
    writers = {".csv": _csv, ".tex": _latex}
    if (write := writers.get(Path(path).suffix.lower())) is None:
        raise ValueError(f"path must end in .csv or .tex, but is {path}")
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"table must be a DataFrame, not {table!r:.80}")
    text = write(table.reset_index() if any(table.index.names) else table)
    with replacing(path) as file:
        file.write(text.encode(errors="replace"))


def cell(value: Any) -> str:
    """A value as tables for people show it."""
    if isinstance(value, float):
        return "" if value != value else number(value)
    return str(value)


def _csv(table: pd.DataFrame) -> str:
    safe = table.map(csv_cell).rename(columns=csv_cell)
    return str(safe.to_csv(index=False, lineterminator="\n"))


def _latex(table: pd.DataFrame) -> str:
    def line(row: Any) -> str:
        return " & ".join(latex(cell(value)) for value in row) + r" \\"

    columns = "".join("r" if dtype.kind in "iuf" else "l" for dtype in table.dtypes)
    body = map(line, table.itertuples(index=False))
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", line(table.columns), r"\hline", *body]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])
