"""A Gradescope autograder: making the bundle, and what runs when Gradescope starts it."""

from __future__ import annotations

import importlib.metadata
import json
import os
import sys
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from moolab.files.atomic import replacing
from moolab.grading.personal import vouched
from moolab.grading.platforms.candidates import Submission, Upload, best_of, submission_of
from moolab.grading.platforms.names import Origin
from moolab.grading.platforms.unpacking import unpacked
from moolab.grading.running import sandbox
from moolab.grading.running.process import Containment
from moolab.grading.sheet import Sheet, load_sheet
from moolab.grading.submission import Report, grade_file, nothing_to_grade
from moolab.grading.value_tasks import Written

VERSION = 1  #: of settings.json
NOBODY = 65534
_SCRIPTS = sandbox.PACKAGE / "grading" / "templates"


def write_bundle(path: Path, sheet: Sheet, seed: int, timeout: float, visibility: str) -> None:
    """Write the zip to upload. It carries this very moolab, but none of the course's solutions."""
    sheet.check_original("grade")
    assert sheet.path is not None
    settings = {"sheet": sheet.name, "seed": seed, "timeout": timeout, "visibility": visibility}
    needs = importlib.metadata.requires("moolab") or []
    texts = {
        "private/settings.json": json.dumps({"version": VERSION, **settings}, indent=1),
        "requirements.txt": "".join(
            f"{need}\n" for need in needs if "extra ==" not in need and "jupyterlab" not in need
        ),
        **{name: (_SCRIPTS / name).read_text("utf-8") for name in ("setup.sh", "run_autograder")},
    }
    checks = [sheet.path, *sheet.path.parent.glob("_*.py")]
    files = {f"private/checks/{file.name}": file for file in checks}
    files |= {f"private/{name}": file for name, file in sheet.files.items()}
    for file in filter(Path.is_file, sorted(sandbox.PACKAGE.rglob("*"))):
        inner = file.relative_to(sandbox.PACKAGE)
        if not {"_course", "__pycache__"} & set(inner.parts):
            files[f"moolab/{inner.as_posix()}"] = file
    contents = {name: text.encode() for name, text in texts.items()}
    contents |= {name: file.read_bytes() for name, file in files.items()}
    with replacing(path) as stream, zipfile.ZipFile(stream, "w") as bundle:
        for name, content in contents.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100755 << 16  # Unix; executable
            bundle.writestr(entry, content, zipfile.ZIP_DEFLATED)


def run(root: Path) -> str | None:
    """Grade `root`/submission into `root`/results/results.json. Returns a fault, if there is one.

    After a fault there are no results, so Gradescope says that the autograder failed, not "0".
    """
    private, results = root / "source" / "private", root / "results"
    settings = json.loads((private / "settings.json").read_text("utf-8"))
    if settings["version"] > VERSION:
        return "This bundle was made by a later moolab."
    sheet = load_sheet(private / "checks" / f"{settings['sheet']}.py")
    about = root / "submission_metadata.json"
    metadata = json.loads(about.read_text("utf-8")) if about.exists() else {}
    results.mkdir(exist_ok=True)
    containment = Containment(secrets=[private, results])
    if sandbox.why_unavailable() and os.geteuid() == 0:
        containment = replace(containment, user=NOBODY)
        for folder in (private, results):
            folder.chmod(0o700)
    # Each upload gets cases of its own, or resubmitting would reveal them one by one.
    seed = settings["seed"] + int(metadata.get("id", 0))
    report = _graded(root / "submission", sheet, seed, settings["timeout"], containment)
    if report.fault:
        return report.headline
    if users := metadata.get("users"):
        names = [str(user.get(key) or "") for user in users for key in ("email", "name", "sid")]
        known_as = [*names, *(name.partition("@")[0] for name in names)]
        report = replace(report, marks=[vouched(mark, known_as) for mark in report.marks])
    with replacing(results / "results.json") as file:
        file.write(json.dumps(_results(report, sheet, settings["visibility"]), indent=1).encode())
    return None


def _graded(folder: Path, sheet: Sheet, seed: int, timeout: float, within: Containment) -> Report:
    def grade(file: Submission) -> Report:
        assert file.path is not None
        return grade_file(
            file.path, sheet, seed=seed, timeout=timeout, modules=file.modules, containment=within
        )

    with tempfile.TemporaryDirectory(prefix="moolab-") as scratch:
        uploads = [Upload(Origin(""), file) for file in unpacked(folder, Path(scratch))]
        if not uploads:
            return nothing_to_grade("", sheet, ["Nothing was handed in."])
        found = submission_of(uploads, sheet)
        if not found.path:
            return nothing_to_grade("", sheet, found.remarks)
        found, report = best_of(found, grade)
    return replace(report, remarks=[*found.remarks, *report.remarks])


def _results(report: Report, sheet: Sheet, visibility: str) -> dict[str, Any]:
    """Written answers carry no points here: Gradescope has a manual rubric for them."""
    tests = []
    for mark in report.marks:
        written = isinstance(sheet.task(mark.task), Written)
        steps = mark.failure.steps if mark.failure else None
        said = [repr(mark), mark.text, f"That input, step by step:\n\n{steps!r}" if steps else ""]
        tests.append(
            {
                "name": mark.task,
                "score": mark.score,
                "max_score": 0 if written else mark.points,
                "output": "\n\n".join(filter(None, said)),
                "visibility": visibility,
            }
        )
    return {"output": "\n".join([*report.remarks, *report.problems]), "tests": tests}


if __name__ == "__main__":
    sys.exit(run(Path(sys.argv[1]).resolve()))
