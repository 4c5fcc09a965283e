"""moolab exam"""

import re
import shutil
import subprocess

import pytest

from moolab.cli import main
from moolab.files import atomic
from moolab.grading import practice
from moolab.grading.practising.problems import TOPICS


def exam(out, *words):
    try:
        return main(["exam", *words, "--out", str(out)])
    except SystemExit as stop:
        return stop.code


def texts(folder):
    return {path.name: path.read_text("utf-8") for path in sorted(folder.iterdir())}


def test_papers_differ_and_only_their_own_solutions_hold_answers(tmp_path):
    assert exam(tmp_path, "hypervolume", "ranks", "ranks", "--papers", "3") == 0
    files = texts(tmp_path)
    assert list(files) == [f"{kind}-0{i}.md" for kind in ("paper", "solutions") for i in (1, 2, 3)]
    questions = []
    for i in (1, 2, 3):
        paper, solutions = files[f"paper-0{i}.md"], files[f"solutions-0{i}.md"]
        assert not re.search("seed|Answer|Strips", paper)
        asked = [text.strip() for text in re.split(r"## Question \d", paper)[1:]]
        drawn = [practice(t, int(s)) for t, s in re.findall(r"Topic (\w+), seed (\d+)", solutions)]
        assert asked == [problem.statement("Given").to_markdown().strip() for problem in drawn]
        assert all(problem.solution.to_markdown() in solutions for problem in drawn)
        answers = re.findall(r"\*\*Answer\.\*\* (.*)\. \(", solutions)
        assert all(problem.check(answer) for problem, answer in zip(drawn, answers, strict=True))
        questions += asked
    assert len(set(questions)) == 9


def test_the_seed_that_is_printed_gives_the_same_papers_and_more(tmp_path, capsys):
    exam(tmp_path / "a", "crowding", "--papers", "2")
    seed = re.search(r"--seed (\d+)", capsys.readouterr().out)[1]
    exam(tmp_path / "b", "crowding", "--papers", "3", "--seed", seed)
    assert texts(tmp_path / "a").items() < texts(tmp_path / "b").items()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("ranks rnaks", "the topics are front, "),
        ("ranks --papers 0", "papers"),
        ("ranks --papers many", "papers"),
        ("ranks --seed -1", "seed"),
        ("ranks --format pdf", "format"),
        ("", "TOPIC"),
    ],
)
def test_a_mistake_gives_one_line_and_writes_nothing(words, cause, tmp_path, capsys):
    assert exam(tmp_path / "exam", *words.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and not list(tmp_path.iterdir())


def test_an_earlier_exam_is_neither_overwritten_nor_mixed_in(tmp_path, capsys):
    (tmp_path / "solutions-07.md").write_text("mine")
    assert exam(tmp_path, "ranks") == exam(tmp_path / "solutions-07.md", "ranks") == 2
    assert capsys.readouterr().err.count("solutions-07.md") == 2
    assert texts(tmp_path) == {"solutions-07.md": "mine"}


def test_a_full_disk_leaves_no_half_of_an_exam(tmp_path, monkeypatch):
    def fsync(descriptor):
        if (tmp_path / "paper-02.md").exists():
            raise OSError("No space left on device")

    monkeypatch.setattr(atomic.os, "fsync", fsync)
    assert exam(tmp_path, "ranks", "--papers", "3") == 2
    assert texts(tmp_path) == {}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("name", ["paper-01.tex", "solutions-01.tex"])
def test_the_latex_compiles_and_fits_the_page(name, tmp_path):
    assert exam(tmp_path, *TOPICS, "--format", "latex", "--seed", "0") == 0
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
