"""What a run keeps in its folder: the seed, and each result as soon as it is known."""

from __future__ import annotations

import hashlib
import json
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from moolab.files.atomic import replacing
from moolab.grading.platforms.candidates import Submission
from moolab.grading.running.sandbox import PACKAGE
from moolab.grading.sheet import Sheet
from moolab.grading.submission import Report
from moolab.grading.task import Failure, Mark

VERSION = 1


def new_seed() -> int:
    """The checks are public, so with a seed that can be guessed the cases would be too."""
    return secrets.randbelow(10**15)


class Ledger:
    """The folder `out`/record. Without a `seed`, that of the last run holds, or else a new one.

    `options` are the other settings that a result depends on.
    """

    def __init__(self, out: Path, sheet: Sheet, seed: int | None, options: Sequence[Any]) -> None:
        self._folder = out / "record"
        run = self._folder / "run.json"
        last_sheet, last_seed = _last_run(run) if run.exists() else (sheet.name, new_seed())
        if last_sheet != sheet.name:
            raise ValueError(f"{out} holds the grades of {last_sheet}: use another --out")
        self.seed = last_seed if seed is None else seed
        self._folder.mkdir(parents=True, exist_ok=True)
        _write(run, {"sheet": sheet.name, "seed": self.seed})
        checks = [sheet.path, *sorted(sheet.path.parent.glob("_*.py"))] if sheet.path else []
        sources = map(_digest, [*checks, *sheet.files.values()])
        self._terms = [_grader(), self.seed, *options, *sources]

    def fingerprint(self, submission: Submission) -> str:
        """It changes with anything that a result depends on."""
        assert submission.path is not None
        files = {**submission.modules, submission.path.name: submission.path}
        work = {name: _digest(path) for name, path in files.items()}
        return hashlib.sha256(json.dumps([self._terms, work], sort_keys=True).encode()).hexdigest()

    def recall(self, student: str, fingerprint: str) -> Report | None:
        """The saved result, if it still holds. One that is damaged is simply worked out again."""
        try:
            saved = json.loads(self._file(student).read_bytes())
            holds = saved["version"] <= VERSION and saved["fingerprint"] == fingerprint
            return _report(saved["report"]) if holds else None
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def keep(self, student: str, fingerprint: str, report: Report) -> None:
        fields = vars(report) | {"marks": [_fields(mark) for mark in report.marks]}
        _write(self._file(student), {"fingerprint": fingerprint, "report": fields})

    def _file(self, student: str) -> Path:
        return self._folder / f"{short_hash(student)}.json"


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _grader() -> str:
    """It changes with moolab's code, even where the version does not."""
    code = [
        p for p in sorted(PACKAGE.rglob("*.py")) if "_course" not in p.relative_to(PACKAGE).parts
    ]
    return short_hash("".join(map(_digest, code)))


def _digest(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _last_run(path: Path) -> tuple[str, int]:
    try:
        run = json.loads(path.read_bytes())
        if run["version"] <= VERSION:
            return run["sheet"], int(run["seed"])
    except (ValueError, LookupError, TypeError):
        raise ValueError(f"{path} is damaged: delete it, and give the seed with --seed") from None
    raise ValueError(f"{path} was written by a later moolab")


def _write(path: Path, fields: dict[str, Any]) -> None:
    with replacing(path) as file:
        file.write(json.dumps({"version": VERSION, **fields}, indent=1).encode())


@dataclass(frozen=True)
class _SavedSteps:
    html: str

    def _repr_html_(self) -> str:
        return self.html


def _fields(mark: Mark) -> dict[str, Any]:
    if not (failure := mark.failure):
        return vars(mark)
    steps = failure.steps._repr_html_() if failure.steps else None
    return vars(mark) | {"failure": vars(failure) | {"steps": steps}}


def _report(fields: dict[str, Any]) -> Report:
    marks = []
    for mark in fields["marks"]:
        if failure := mark["failure"]:
            steps = failure["steps"] and _SavedSteps(failure["steps"])
            failure = Failure(**failure | {"steps": steps})
        marks.append(Mark(**mark | {"failure": failure}))
    return replace(Report(**fields), marks=marks)
