"""Sorting a download into one submission for each student or group."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from moolab.grading.platforms.candidates import Submission, Upload, in_use, submission_of
from moolab.grading.platforms.names import Origin, may_name_a_person, origins
from moolab.grading.platforms.unpacking import CODE, File, unpacked
from moolab.grading.sheet import Sheet
from moolab.trace.words import listing

_CLASS = re.compile(r"(?i)(submissions|class|download|week|section)[\W\d_]*(\.zip)?")
#: A marks.csv may have a plain name cut short here, as if it were one of Canvas's.
_TWO_NUMBERS = re.compile(r"[^_]*_\d+(?=_\d+_)")

Entries = dict[str, list[File]]  #: the files under each name in one folder


def find_submissions(
    source: Path,
    sheet: Sheet,
    scratch: Path,
    skip: Path | None = None,
    enrolled: Mapping[str, str] | None = None,
) -> tuple[list[Submission], list[str]]:
    """Each submission in a folder or zip, and a sentence on each file that is nobody's."""
    uploads: dict[str, list[Upload]] = {}
    strays, refused = [], []
    for upload in _Sorter(sheet, enrolled or {}).attributed(unpacked(source, scratch, skip)):
        origin, file = upload.origin, upload.file
        if origin.platform or len(file.parts) > 1 or upload.name.lower().endswith((*CODE, ".zip")):
            uploads.setdefault(origin.student, []).append(upload)
        else:
            strays.append(upload.name)
        refused += [file.refusal] if file.refusal else []
    if not any(upload.file.is_code for own in uploads.values() for upload in own):
        raise ValueError(
            " ".join([f"{source} holds no notebook (.ipynb) and no .py file.", *refused])
        )
    if any(own[0].origin.platform == "Brightspace" for own in uploads.values()):
        strays = [name for name in strays if name != "index.html"]  # its table of contents
    notes = [f"Ignored, as neither a notebook nor a .py file: {listing(strays)}."] if strays else []
    loose = [
        upload
        for own in uploads.values()
        for upload in own
        if not upload.origin.platform and len(upload.file.parts) == 1
    ]
    notes += [
        f"{helper.name} counts as a student, though another file imports or runs it. If it is "
        "a student's helper, put it in one folder with their notebook."
        for helper in in_use(loose)
        if len(uploads[helper.origin.student]) == 1
    ]
    found = [
        replace(submission_of(own, sheet), aliases=_aliases(own))
        for _, own in sorted(uploads.items())
    ]
    return found, refused + notes


def _aliases(uploads: list[Upload]) -> frozenset[str]:
    """What the student would be called if the files' names were read in another way."""
    plain = {_plain_name(upload.file) for upload in uploads}
    return frozenset(plain | {m[0] for m in map(_TWO_NUMBERS.match, plain) if m})


def _plain_name(file: File) -> str:
    name = file.parts[0]
    is_folder = len(file.parts) > 1 and not name.lower().endswith(".zip")
    return name if is_folder else PurePosixPath(name).stem


@dataclass(frozen=True)
class _Sorter:
    sheet: Sheet
    enrolled: Mapping[str, str]

    def attributed(self, files: list[File]) -> Iterator[Upload]:
        """Each file with its origin, which the outermost name tells once wrappers are off."""
        entries = _entries(files)
        known = self._origins(entries)
        for name, own in entries.items():
            if name not in known and self._is_wrapper(name, entries):
                yield from self.attributed(_inside(own))
                continue
            student = _plain_name(own[0])
            origin = known.get(name) or Origin(student, keys=(student,))
            yield from (Upload(origin, file) for file in own)

    def _origins(self, entries: Entries) -> dict[str, Origin]:
        paths = {name: None if own[0].parts[1:] else own[0].path for name, own in entries.items()}
        return origins(paths, self.sheet.name, self.enrolled)

    def _is_wrapper(self, name: str, entries: Entries) -> bool:
        """Whether a folder or zip holds a class or a section, and not one student's work.

        A zip with others beside it never does: its names are a student's to choose.
        """
        files = _inside(entries[name])
        inner = _entries(files)
        students = {origin.student for origin in self._origins(inner).values()}
        if set(_with_work(entries)) - {name}:
            return len(students) > 1 and not name.lower().endswith(".zip")
        if students or (_CLASS.fullmatch(name) and sum(file.is_code for file in files) > 1):
            return True
        work = _with_work(inner)
        if len(work) == 1:
            return self._is_wrapper(work[0], inner)
        loose = [Upload(Origin(""), file) for file in files if len(file.parts) == 1]
        helpers = {upload.name for upload in in_use(loose)}
        return sum(may_name_a_person(n, self.sheet.name) for n in set(work) - helpers) > 1


def _entries(files: list[File]) -> Entries:
    entries: Entries = {}
    for file in files:
        entries.setdefault(file.parts[0], []).append(file)
    return entries


def _inside(files: list[File]) -> list[File]:
    return [replace(file, parts=file.parts[1:]) for file in files if file.parts[1:]]


def _with_work(entries: Entries) -> list[str]:
    return [name for name, own in entries.items() if any(f.is_code or f.refusal for f in own)]
