"""What a submission can see and reach. Every guard is tried only on what the test itself makes."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import venv

import pytest
from matplotlib import get_cachedir
from support.classes import CHECKS, RIGHT, grade, need_sandbox
from support.submissions import read_grades, write

from moolab.grading.classroom import run
from moolab.grading.running import sandbox

#: This submission's answer to `six` is right only if it finds none of the files.
LOOKING = "import os\nsix = 6 + sum(map(os.path.isfile, {}))\norder = sorted\n"


def looking_for(paths):
    return LOOKING.format([str(path) for path in paths])


@pytest.mark.parametrize("sandboxed", [True, False])
def test_the_instructors_files_and_the_network_are_out_of_reach(
    sandboxed, tmp_path, monkeypatch, capsys
):
    if sandboxed:
        need_sandbox()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    files = {"home/token": "", "in/s2.py": "", "out/grades.csv": "", "checks/quiz.py": CHECKS}
    write(tmp_path, files)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        work = f"""
import os, socket
reached = [name for name in {list(files)} if os.path.exists({str(tmp_path)!r} + "/" + name)]
socket.create_connection({listener.getsockname()}, 5) and reached.append("network")
open({str(tmp_path / "home" / "planted")!r}, "w").close()
open("scratch.txt", "w").close() or reached.append("own folder")
why = "Reached: " + ", ".join(reached) + "."
"""
        write(tmp_path, {"in/s1.py": work})
        assert grade(tmp_path, *["--no-sandbox"] * (not sandboxed)) == 0
    reached = ["own folder"] if sandboxed else [*files, "network", "own folder"]
    assert f"Reached: {', '.join(reached)}." in (tmp_path / "out" / "report.html").read_text(
        "utf-8"
    )
    assert (tmp_path / "home" / "planted").exists() != sandboxed
    assert capsys.readouterr().err.count("with your rights") == (not sandboxed)


@pytest.mark.parametrize("install", ["editable", "wheel"])
def test_a_python_in_the_home_folder_runs_without_showing_the_course(install, tmp_path):
    """The environment is made right in the folder that holds the instructor's work."""
    need_sandbox()
    home = tmp_path / "home"
    venv.create(home / "teaching", symlinks=True)
    site = next(home.glob("teaching/lib/*/site-packages"))
    package = (site if install == "wheel" else home / "checkout") / "moolab"
    shutil.copytree(sandbox.PACKAGE, package, ignore=shutil.ignore_patterns("_course"))
    write(site, {"paths.pth": f"{package.parent}\n{sysconfig.get_path('purelib')}\n"})
    course = package / "_course" if install == "wheel" else package.parent
    secrets = [course / "solutions" / "quiz.ipynb", home / "token", home / "teaching" / "exam.txt"]
    secrets.append(
        write(site, {"gradebook.csv": "Student,ID,Section,Q (1)\ns1,1,A,\n"}) / "gradebook.csv"
    )
    secrets.append(write(course, {"exercises/checks/quiz.py": CHECKS}) / "exercises/checks/quiz.py")
    write(tmp_path, dict.fromkeys(secrets[:3], ""))
    views = [str(path).replace("/lib/", "/lib64/") for path in secrets]
    work = f"{looking_for([*secrets, *views])}import moolab\nwhy = moolab.__file__"
    write(home, {"teaching/in/s1.py": work})
    command = "bin/python -m moolab grade in --sheet quiz --out out --gradebook"
    environment = os.environ | {"HOME": str(home), "MPLCONFIGDIR": get_cachedir()}
    done = subprocess.run(
        [*command.split(), secrets[3]], cwd=home / "teaching", env=environment, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert read_grades(home / "teaching" / "out")["s1"]["total"] == "6"
    assert str(package) in (home / "teaching" / "out" / "report.html").read_text("utf-8")


def test_a_home_inside_what_is_shown_is_covered_but_for_its_python(tmp_path, monkeypatch):
    """As where homes lie under /usr."""
    need_sandbox()
    names = [
        "tool",
        "home/token",
        "home/packages/a.dist-info/RECORD",
        "home/packages/moolab/_course/a",
    ]
    system = write(tmp_path / "system", dict.fromkeys(names, ""))
    monkeypatch.setattr(sandbox, "_SYSTEM", (*sandbox._SYSTEM, str(system)))
    monkeypatch.setenv("HOME", str(system / "home"))
    monkeypatch.syspath_prepend(system / "home" / "packages")
    look = f"import os; os.chdir({str(system)!r}); print(*filter(os.path.exists, {names}))"
    command = sandbox.confined([sys.executable, "-c", look], tmp_path / "work")
    assert subprocess.check_output(command, text=True).split() == [names[0], names[2]]


def test_without_a_sandbox_the_warning_comes_once_before_anything_runs(
    tmp_path, monkeypatch, capsys
):
    said, grade_file = [], run.grade_file

    def noting(*args, **options):
        said.append(capsys.readouterr().err)
        return grade_file(*args, **options)

    write(tmp_path, {"in/s1.py": RIGHT, "in/s2.py": ""})
    monkeypatch.setattr(run, "grade_file", noting)
    monkeypatch.setattr(shutil, "which", lambda name: None)
    uncached = sandbox.why_unavailable.__wrapped__
    for module in (run, sandbox):
        monkeypatch.setattr(module, "why_unavailable", uncached)
    assert grade(tmp_path, "--jobs=1") == 0 and read_grades(tmp_path / "out")["s1"]["total"] == "6"
    assert said[0].startswith("Submissions run with your rights") and "bubblewrap" in said[0]
    assert said[1] == capsys.readouterr().err == ""
