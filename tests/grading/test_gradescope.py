"""The bundle, laid out and started as Gradescope does. Only setup.sh, which installs, is not run."""

import json
import os
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

import pytest
from matplotlib import get_cachedir
from support.classes import CHECKS, RIGHT, remembered
from support.submissions import FROM_ZERO, worked, write

from moolab.cli import main
from moolab.grading.platforms import gradescope
from moolab.grading.running import sandbox

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Gradescope runs Linux")
SETTINGS = Path(__file__).parents[1] / "fixtures" / "gradescope-v1.json"
PERSONAL = """
from moolab.grading.personal import Personal
TASKS.append(Personal("mine", lambda rng: 7, lambda data: data))
"""


def results(root):
    return json.loads((root / "results" / "results.json").read_text())


def test_the_bundle_grades_a_submission(tmp_path):
    bundle, source = tmp_path / "autograder.zip", tmp_path / "source"
    assert main(["gradescope", "--sheet=10_nsga2", f"--out={bundle}", "--visibility=hidden"]) == 0
    with zipfile.ZipFile(bundle) as archive:
        archive.extractall(source)
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111
    assert (
        not list(source.rglob("*.ipynb")) and "moocore" in (source / "requirements.txt").read_text()
    )
    subprocess.run(["bash", "-n", source / "setup.sh"], check=True)
    write(
        tmp_path,
        {
            "run_autograder": (source / "run_autograder").read_bytes(),
            "submission/work/10_nsga2.ipynb": worked(FROM_ZERO, "1 / 0"),
        },
    )
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(
        ["bash", tmp_path / "run_autograder"], env=os.environ | {"PATH": path}, check=True
    )
    tests = results(tmp_path)["tests"]
    assert [(test["score"], test["max_score"]) for test in tests] == [
        (2, 2),
        (2.25, 3),
        (3, 3),
        (4, 4),
        (3, 3),
        (1, 1),
    ]
    assert (tests[1]["name"], tests[1]["visibility"]) == ("nondominated_ranks", "hidden")
    assert "ranks starting at 0" in tests[1]["output"] and "step by step" in tests[1]["output"]
    assert "ZeroDivisionError" in results(tmp_path)["output"]


@pytest.fixture
def autograde(tmp_path, monkeypatch):
    """Grade with the first version of a bundle's settings."""
    monkeypatch.setattr(os, "geteuid", lambda: 1000)

    def autograde(files, checks=CHECKS, **metadata):
        write(tmp_path / "submission", files)
        write(
            tmp_path,
            {
                "source/private/settings.json": SETTINGS.read_bytes(),
                "source/private/checks/quiz.py": checks,
                "submission_metadata.json": json.dumps(metadata),
            },
        )
        return gradescope.run(tmp_path) or results(tmp_path)

    return autograde


def test_each_upload_has_its_own_cases_and_must_use_its_own_id(autograde):
    work = {"a.py": remembered() + "student_id = 's1'\nmine = 7"}
    first, second = (
        autograde(work, CHECKS + PERSONAL, id=i, users=[{"email": f"s{i}@example.org"}])["tests"]
        for i in (1, 2)
    )
    assert first[1]["output"] != second[1]["output"]
    assert (first[3]["score"], second[3]["score"], first[2]["max_score"]) == (1, 0, 0)


def test_no_notebook_is_a_zero_that_says_why(autograde):
    found = autograde({"scan.pdf": "%PDF"})
    assert "only scan.pdf" in found["output"] and not any(test["score"] for test in found["tests"])


def test_a_fault_is_not_a_zero(autograde, tmp_path):
    fault = autograde({"a.py": RIGHT}, CHECKS.replace("sorted", "lambda values: {}['oops']"))
    assert "fault of the grader" in fault and not list((tmp_path / "results").iterdir())


def test_without_a_sandbox_root_runs_the_submission_as_nobody():
    python = "/usr/bin/python{}.{}".format(*sys.version_info)
    paths = [str(sandbox.PACKAGE.parent), sysconfig.get_path("purelib")]
    environment = {"PYTHONPATH": os.pathsep.join(paths), "PATH": ""}  # so there is no bwrap
    try:
        importing = [python, "-P", "-c", "import moolab"]
        subprocess.run(importing, env=environment, user=gradescope.NOBODY, check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs root, and a system Python with which any user can import moolab")
    with tempfile.TemporaryDirectory() as folder:  # pytest's own folders are closed to others
        root = Path(folder)
        root.chmod(0o755)
        names = ["submission/a.py", "source/private/checks/quiz.py", "results"]
        look = f"why = str([os.access({folder!r} + '/' + name, os.R_OK) for name in {names}])"
        write(
            root,
            {
                "submission/a.py": f"import os\nopen('own', 'w').close() or (six := 6)\n{look}",
                "source/private/settings.json": SETTINGS.read_bytes(),
                "source/private/checks/quiz.py": CHECKS,
            },
        )
        command = [python, "-P", "-m", gradescope.__name__, root]
        subprocess.run(command, env=environment | {"MPLCONFIGDIR": get_cachedir()}, check=True)
        six, _, why = results(root)["tests"]
    assert six["score"] == 2 and "[True, False, False]" in why["output"]
