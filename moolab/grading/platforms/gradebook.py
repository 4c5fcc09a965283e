"""An instructor's exported gradebook: reading each platform's, and filling in one column."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from moolab.grading.personal import folded
from moolab.grading.platforms.columns import (
    Column,
    column_for,
    column_named,
    decimal_mark,
    number_with,
)
from moolab.grading.platforms.names import is_group
from moolab.grading.platforms.table import Table, number_in
from moolab.trace.words import count, listing

#: The columns that say who a student is, in any of the platforms' gradebooks.
_IDENTITY = (
    "Student",
    "SIS User ID",
    "SIS Login ID",
    "Integration ID",
    "Full name",
    "ID number",
    "Username",
    "Student ID",
    "OrgDefinedId",
)
_EMAIL = re.compile(r"([^@\s]+)@\S+")
_CANVAS_COLUMN = re.compile(r"(?P<item>.*) \(\d+\)")
_BLACKBOARD_COLUMN = re.compile(
    r"(?P<item>.*?)\s*(?:\[[^\[\]]*:(?P<up_to>[^\[\]\d]*)(?P<most>\d(?:[\d\s.,'’]*\d)?)"
    r"(?P<kind>[^\[\]]*)\]\s*)?\|\s*\d+"
)
_BRIGHTSPACE_COLUMN = re.compile(
    r"(?P<item>.*) (?:Points Grade|Scheme Symbol|Text Grade)"
    r"(?: <(?P<kind>\w+)(?: MaxPoints:(?P<most>\d(?:[\d\s.,'’]*\d)?))?.*>)?"
)
_PARTICIPANT = re.compile(r"[^\W\d][^\d]*(\d+)")  # "Participant 123", in any language
_NO_POINTS = re.compile(r"(?i)(in)?complete|pass|fail|[A-F][+-]?|.*\d\s*%")


@dataclass(frozen=True)
class Entry:
    """One student's row."""

    row: int
    key: str  #: what the platform's file names have
    name: str
    known_as: Sequence[str] = ()
    late: bool = False
    groups: Mapping[str, str] = field(default_factory=dict)  #: the cells that may name a group


@dataclass(frozen=True)
class Gradebook:
    table: Table
    platform: str
    entries: Sequence[Entry]
    columns: Sequence[Column]
    column: Column | None  #: the one to fill, unless that is in doubt

    def fill(self, totals: Mapping[int, float], points: float) -> list[str]:
        """Put each total in its row. Returns sentences on what the instructor should know."""
        assert self.column is not None
        column, mark = self.column, self._decimal_mark(self.column)
        out_of = number_with(mark, column.out_of) or points
        scale = out_of / points if points else 1
        before = {row: self.table.rows[row][column.index].strip() for row in totals}
        excused = [e for e in self.entries if before.get(e.row, "").upper() in ("EX", "EXEMPT")]
        filled = totals.keys() - {entry.row for entry in excused}
        changed = 0
        for row in filled:
            grade = round(totals[row] * scale, 2)
            changed += number_with(mark, before[row]) not in (None, grade)
            self.table.put(row, column.index, f"{grade:.12g}".replace(".", mark))
        grades = count(len(filled), "grade")
        notes = [f"Filled in {grades} under {column.title!r} for {self.platform}."]
        if scale != 1:
            notes.append(f"They are scaled from {points:g} points to the gradebook's {out_of:g}.")
        if changed:
            notes.append(f"That replaced {count(changed, 'other grade')}.")
        if excused:
            notes.append(f"Left as excused: {listing((e.name for e in excused), len(excused))}.")
        return notes

    def _decimal_mark(self, column: Column) -> str:
        """As the column's maximum has it, or else as the other numbers do."""
        if mark := decimal_mark([column.out_of]):
            return mark
        if found := re.search(r"([.,])\d\d(\d)$", column.out_of):
            if self.platform == "Moodle":  # it never groups thousands
                return found[1]
            if self.platform != "Canvas" and found[2] == "0":  # they never end decimals in 0
                return "." if found[1] == "," else ","
        others = (cell for each in (column, *self.columns) for cell in (each.out_of, *each.grades))
        return decimal_mark(others) or ("," if self.table.separator == ";" else ".")


def read_gradebook(path: Path, sheet: str, wanted: str | None = None) -> Gradebook:
    """A gradebook of any platform. `wanted` is part of the grade column's title."""
    table = Table(path)
    header = table.header
    firsts = [row[0] for row in table.rows[1:] if any(row)]
    if "ID" in header and {"Student", "SIS User ID", "Section"} & set(header):
        platform, (entries, columns) = "Canvas", _canvas(table)
    elif {"OrgDefinedId", "End-of-Line Indicator"} & set(header):
        platform, (entries, columns) = "Brightspace", _brightspace(table)
    elif len(header) > 2 and any(map(_BLACKBOARD_COLUMN.fullmatch, header)):
        platform, (entries, columns) = "Blackboard", _blackboard(table)
    elif len(header) > 2 and firsts and all(map(_PARTICIPANT.fullmatch, firsts)):
        platform, (entries, columns) = "Moodle", _moodle(table, path, wanted)
    else:
        raise ValueError(
            f"{path} is not a gradebook of Canvas, Blackboard or Brightspace, nor Moodle's grading "
            f"worksheet: its columns are {listing(header, 6)}"
        )
    if not columns:
        raise ValueError(
            f"{path} has no column for grades: create the assignment, and export again"
        )
    if platform == "Moodle":  # a worksheet belongs to one assignment
        column: Column | None = columns[0]
    else:
        column = column_named(wanted, columns) if wanted else column_for(sheet, columns)
    if column and column.scale:
        raise ValueError(
            f"{column.title!r} in {path} takes no points, but a scale ({column.scale}): "
            f"set the assignment to points on {platform} and export again, or leave out --gradebook"
        )
    return Gradebook(table, platform, entries, columns, column)


def _canvas(table: Table) -> tuple[list[Entry], list[Column]]:
    key = table.header.index("ID")
    rows = list(enumerate(table.rows))[1:]
    entries = [_entry(table, i, row[key], row[0]) for i, row in rows if row[key].strip()]
    columns = []
    for i, title in _titled(table, _CANVAS_COLUMN):
        above = [row[i] for _, row in rows if not row[key].strip() and re.match(r"\s*\d", row[i])]
        columns.append(_column(table, entries, i, title["item"], "".join(above[:1])))
    return entries, columns


def _blackboard(table: Table) -> tuple[list[Entry], list[Column]]:
    key = table.header.index("Username") if "Username" in table.header else 2
    rows = list(enumerate(table.rows))[1:]
    entries = [_entry(table, i, row[key], row[key]) for i, row in rows if row[key].strip()]
    columns = []
    for i, title in _titled(table, _BLACKBOARD_COLUMN):
        if not (title["up_to"] or "").strip():  # a column of "up to" so many points is a sum
            scale = re.search("Letter|Text|Percentage|Complete/Incomplete", title["kind"] or "")
            columns.append(
                _column(table, entries, i, title["item"], title["most"], scale and scale[0])
            )
    return entries, columns


def _brightspace(table: Table) -> tuple[list[Entry], list[Column]]:
    """Its group columns have the titles that the instructor gave the kinds of group."""
    titles = dict(_titled(table, _BRIGHTSPACE_COLUMN))
    personal = (*_IDENTITY, "First Name", "Last Name", "Email")
    groups = [t for i, t in enumerate(table.header) if i not in titles and t not in personal]
    groups = [title for title in groups if not title.endswith(("Numerator", "Denominator"))]
    entries = []
    for i, row in enumerate(table.rows):
        cells = dict(zip(table.header, row, strict=False))
        key = (cells.get("OrgDefinedId", "").strip("# ") or cells.get("Username", "")).strip("# ")
        name = f"{cells.get('First Name', '')} {cells.get('Last Name', '')}".strip()
        if i and key:
            entries.append(_entry(table, i, key, name or key, groups))
    columns = []
    for i, title in titles.items():
        takes_points = "Points Grade" in title[0] and title["kind"] in ("Numeric", None)
        scale = "" if takes_points else title["kind"] or "symbols"
        columns.append(_column(table, entries, i, title["item"], title["most"], scale))
    with_points = {column.item for column in columns if "Points Grade" in column.title}
    return entries, [c for c in columns if "Points Grade" in c.title or c.item not in with_points]


def _moodle(table: Table, path: Path, wanted: str | None) -> tuple[list[Entry], list[Column]]:
    """In any language, the group stands before the grade, and the maximum or the scale after it."""
    header = table.header
    rows = {i: row for i, row in enumerate(table.rows) if i and any(row)}
    first = rows[min(rows)]
    shared = [i for i in range(3, len(header)) if len({row[i] for row in rows.values()}) == 1]
    limits = [i for i in shared if number_in(first[i]) or "\n" in first[i]]
    if wanted:
        grade = column_named(wanted, [Column(i, t, t, "", ()) for i, t in enumerate(header)]).index
    elif "Grade" in header:
        grade = header.index("Grade")
    elif limits:
        grade = limits[-1] - 1
    else:
        raise ValueError(
            f"{path} has no maximum grade: the assignment must take points, not a scale"
        )
    entries = [
        _entry(table, i, re.findall(r"\d+", row[0])[0], _moodle_name(table, row), header[2:grade])
        for i, row in rows.items()
    ]
    limit = header.index("Maximum Grade") if "Maximum Grade" in header else grade + 1
    most, scale = "".join(first[limit : limit + 1]).strip(), ""
    if "Scale" in header:
        scale = first[header.index("Scale")] or "Scale"
    elif "Grade" not in header and limit in shared and re.search(r"[^\W\d]|\n", most):
        scale = most
    scale = ", ".join(scale.splitlines())
    return entries, [_column(table, entries, grade, header[grade], most, scale)]


def _moodle_name(table: Table, row: Sequence[str]) -> str:
    """With anonymous marking there is no name, and the status stands in its place."""
    return row[0] if table.header[1] == "Status" else row[1]


def _titled(table: Table, kind: re.Pattern[str]) -> list[tuple[int, re.Match[str]]]:
    return [(i, found) for i, title in enumerate(table.header) if (found := kind.fullmatch(title))]


def _column(
    table: Table,
    entries: Sequence[Entry],
    index: int,
    item: str,
    out_of: str | None,
    scale: str | None = None,
) -> Column:
    cells = [table.rows[entry.row][index].strip() for entry in entries]
    symbols = sorted(set(filter(_NO_POINTS.fullmatch, cells)))
    grades = symbols + [cell for cell in cells if re.search(r"\d", cell)]
    scale = scale or ", ".join(symbols[:4])
    return Column(index, table.header[index], item, (out_of or "").strip(), grades, scale)


def _entry(table: Table, row: int, key: str, name: str, groups: Sequence[str] = ()) -> Entry:
    cells = dict(zip(table.header, table.rows[row], strict=False))
    emails = list(filter(None, map(_EMAIL.fullmatch, cells.values())))
    known_as = [name, *(cells.get(title, "").lstrip("#") for title in _IDENTITY)]
    known_as += [email[part] for email in emails for part in (0, 1)]
    late = bool(re.search(r"\blate\b", cells.get("Status", "")))
    # A title with a number in it is that of a grade, such as "Group project (77)".
    titles = [t for t in cells if t in groups or (is_group(t) and not re.search(r"\d", t))]
    own = {title: cells[title] for title in titles if title not in _IDENTITY}
    return Entry(row, key.strip(), name.strip(), list(filter(folded, known_as)), late, own)
