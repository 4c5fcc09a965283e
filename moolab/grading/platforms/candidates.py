"""One student's files: which of them is graded, and what lies beside it when it runs."""

from __future__ import annotations

import functools
import posixpath
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from moolab.grading.cells import read_cells
from moolab.grading.platforms.names import COPY, Origin
from moolab.grading.platforms.unpacking import File, file_name
from moolab.grading.sheet import Sheet
from moolab.grading.submission import Report
from moolab.trace.words import count, listing

MOST_CANDIDATES, MOST_FILES = 10, 1000
_IMPORT = re.compile(r"(?m)^\s*(?:from\s+([\w.]+)\s+)?import\s+([\w.]*(?:\s*,\s*[\w.]+)*)")
_RUN = re.compile(r"""(?m)^\s*%(?:run|load)\s+(?:-\w+\s+)*["']?([^"'\n]+?)["']?\s*$""")
_QUOTED_PATH = re.compile(r"""["']((?:[\w. -]+/)+[\w. ()-]+)["']""")


@dataclass(frozen=True)
class Submission:
    """A file to grade. `best_of` chooses between it and its `rivals`, the student's other work."""

    origin: Origin
    path: Path | None  #: None if no code was handed in
    modules: Mapping[str, Path] = field(default_factory=dict)  #: the other files, as seen from it
    remarks: Sequence[str] = ()
    label: str = ""  #: the file, as the student knows it
    helper: bool = False  #: whether another of the student's files imports or runs it
    helpers: Sequence[Path] = ()  #: the student's other files that are imported or run
    rivals: Sequence[Submission] = ()
    aliases: frozenset[str] = frozenset()  #: names that marks.csv may have for the student

    @property
    def student(self) -> str:
        return self.origin.student


@dataclass(frozen=True)
class Upload:
    origin: Origin
    file: File

    @property
    def parts(self) -> tuple[str, ...]:
        """The student's own folders, zips and name for the file."""
        rest = self.file.parts[1:]
        if self.origin.original:
            return (self.origin.original, *rest)
        return rest if rest and self.origin.student else self.file.parts

    @property
    def name(self) -> str:
        return self.parts[-1]

    @property
    def place(self) -> str:
        """Its path, once every zip is unpacked where it lies."""
        folders = [part for part in self.parts[:-1] if not part.lower().endswith(".zip")]
        return "/".join(map(_storable, [*folders, self.name]))

    @functools.cached_property
    def code(self) -> str:
        try:
            cells = read_cells(self.file.path) if self.file.path and self.file.is_code else []
        except (ValueError, OSError):
            return ""
        return "\n".join(cell.code for cell in cells)

    @functools.cached_property
    def needs(self) -> set[str]:
        """The paths of the files that its code may import or run."""
        modules = set()
        for package, names in _IMPORT.findall(self.code):
            modules |= {package, *(f"{package}.{name.strip()}" for name in names.split(","))}
        paths = {module.strip(".").replace(".", "/") + ".py" for module in modules}
        return paths | {path + end for path in _RUN.findall(self.code) for end in ("", ".py")}


def submission_of(uploads: Sequence[Upload], sheet: Sheet) -> Submission:
    """One student's files as a submission. The newest comes first, and helpers last."""
    remarks = [upload.file.refusal for upload in uploads if upload.file.refusal][:5]
    code = [upload for upload in uploads if upload.file.is_code]
    if not code:
        names = listing((upload.name for upload in uploads), 4)
        why = remarks or [f"No notebook and no .py file was handed in, only {names}."]
        return Submission(max(uploads, key=_recency).origin, None, remarks=why)
    if len(uploads) > MOST_FILES:
        remarks.append(f"Of {len(uploads):,} files, only {MOST_FILES:,} were at hand in the run.")
    used = in_use(code)
    code.sort(key=lambda upload: (upload not in used, _recency(upload)), reverse=True)
    relevant = _on_topic(code, sheet) or code[:1]
    if len(relevant) > MOST_CANDIDATES:
        remarks.append(f"Of {len(relevant)} files, only the newest {MOST_CANDIDATES} were tried.")
    several_attempts = len({upload.origin.time for upload in uploads}) > 1
    first, *rivals = (
        Submission(
            upload.origin,
            upload.file.path,
            _beside(upload, uploads),
            remarks,
            label="/".join(upload.parts) + f" of {upload.origin.time}" * several_attempts,
            helper=upload in used,
            helpers=[each.file.path for each in used if each != upload and each.file.path],
        )
        for upload in relevant[:MOST_CANDIDATES]
    )
    return replace(first, rivals=rivals)


def best_of(
    submission: Submission, grade: Callable[[Submission], Report]
) -> tuple[Submission, Report]:
    """The file that attempts the most tasks, and of those the newest, with its report.

    Only running a file tells an answer from a starter, a stub or a name that was overwritten.
    """
    files, reports = [submission, *submission.rivals], []
    for file in files:
        reports.append(report := grade(file))
        if report.fault:
            return submission, report
        if _attempted(report) == len(report.marks):
            break  # no older file can attempt more
    report = max(reports, key=_attempted)
    chosen = files[reports.index(report)]
    remarks = list(chosen.remarks)
    if chosen is not submission:
        remarks.append(
            f"{chosen.label} was graded: it attempts {count(_attempted(report), 'task')}, "
            f"and {submission.label} attempts {_attempted(reports[0]) or 'none'}."
        )
    elif others := [file.label for file in submission.rivals if not file.helper]:
        remarks.append(
            f"{chosen.label} was graded, not {listing(others, 4)}: "
            "it is the newest of the files that attempt the most tasks."
        )
    rivals = [file for file in files if file is not chosen]
    return replace(chosen, remarks=remarks, rivals=rivals, aliases=submission.aliases), report


def in_use(uploads: Sequence[Upload]) -> list[Upload]:
    """The files that another of them imports or runs."""
    return [upload for upload in uploads if any(_uses(other, upload) for other in uploads)]


def _uses(user: Upload, used: Upload) -> bool:
    names = {used.name, COPY.sub("", used.name)}
    return user is not used and any(path.rpartition("/")[2] in names for path in user.needs)


def _on_topic(code: Sequence[Upload], sheet: Sheet) -> list[Upload]:
    """The files that name a task, or use a file that does. No other can answer one."""
    tasks = re.compile(rf"\b(?:{'|'.join(task.name for task in sheet.tasks)})\b")
    found = [upload for upload in code if tasks.search(upload.code)]
    for used in found:  # it grows as it is read
        found += [user for user in code if user not in found and _uses(user, used)]
    return [upload for upload in code if upload in found]


def _attempted(report: Report) -> int:
    return sum(mark.verdict != "not attempted" for mark in report.marks)


def _beside(graded: Upload, uploads: Sequence[Upload]) -> dict[str, Path]:
    """The student's other files, by their paths from the graded file's folder."""
    with_notebook = {each.origin.time for each in uploads if each.name.endswith(".ipynb")}

    def precedence(upload: Upload) -> tuple[object, ...]:
        """A file of the same attempt counts, unless it was handed in again by itself."""
        time = upload.origin.time
        belongs = time == graded.origin.time or time not in with_notebook
        shared = posixpath.commonprefix([upload.parts[:-1], graded.parts[:-1]])
        return belongs, len(shared), _recency(upload)

    home = "/" + posixpath.dirname(graded.place)
    files: dict[str, Path] = {}
    renamed: dict[str, Path] = {}
    for upload in sorted(uploads, key=precedence, reverse=True)[:MOST_FILES]:
        if upload is graded or not (path := upload.file.path):
            continue
        name = posixpath.relpath("/" + upload.place, home)
        files.setdefault(name, path)
        # Canvas renames a module that is uploaded again, so there the copy is the one that is meant.
        is_update = upload.origin.upload and len(upload.parts) == 1 and upload.file.is_code
        (files if is_update else renamed).setdefault(COPY.sub("", name), path)
    files = renamed | files
    files = _where_wanted(graded, files) | files
    folders = {name[: slash.start()] for name in files for slash in re.finditer("/", name)}
    return {name: path for name, path in files.items() if name not in folders}


def _where_wanted(graded: Upload, files: Mapping[str, Path]) -> dict[str, Path]:
    """An upload form drops folders. This puts loose files in those where the code looks."""
    wanted = map(posixpath.normpath, [*sorted(graded.needs), *_QUOTED_PATH.findall(graded.code)])
    return {
        path: files[name]
        for path in wanted
        if (name := posixpath.basename(path)) in files
        and not posixpath.isabs(path)
        and not (name.endswith(".py") and _is_installed(path.partition("/")[0]))
    }


def _is_installed(package: str) -> bool:
    return package in sys.stdlib_module_names or package in sys.modules


def _storable(name: str) -> str:
    """Only Windows cannot store a module that is called aux.py."""
    safe = file_name(name)
    return name if sys.platform != "win32" and safe == f"_{name}" else safe


def _recency(upload: Upload) -> tuple[object, ...]:
    """Larger for the later file. Of files that came together, a notebook counts before a .py."""
    origin, file, copy = upload.origin, upload.file, COPY.search(upload.name)
    is_notebook = upload.name.lower().endswith(".ipynb")
    number = int(copy[1] or copy[2] or 0) if copy else 0
    sent = origin.time or datetime.min, origin.upload
    return sent, is_notebook, file.modified, number, file.parts
