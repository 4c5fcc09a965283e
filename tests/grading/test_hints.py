import pytest

from moolab.grading import check, hint
from moolab.grading.sheet import GRADING

CHECKS = """
from moolab.grading import Value, Written

TASKS = [
    Value("six", 6, hints=["Think of a die.", "Multiply 2 by 3."], see="week <b>1</b>"),
    Written("why", good_answer=["It is even.", "It is perfect."]),
]
"""


@pytest.fixture(autouse=True)
def own_sheet(tmp_path, monkeypatch):
    (tmp_path / "checks").mkdir()
    (tmp_path / "checks" / "mine.py").write_text(CHECKS)
    monkeypatch.chdir(tmp_path)


def test_hints_come_one_at_a_time():
    assert "Think of a die." in hint("mine", "six") and "Multiply" not in hint("mine", "six")
    assert hint("mine", "six", 2) == "Hint 2 of 2: Multiply 2 by 3."
    assert "no hint" in hint("mine", "why")
    for n, cause in [(3, "only 2 hints"), (0, "at least 1")]:
        with pytest.raises(ValueError, match=cause):
            hint("mine", "six", n)


def test_only_a_failed_check_points_to_help_and_its_line_runs():
    six = 5
    failed = check("mine", "six")
    assert "see week <b>1</b>" in str(failed) and "<b>1" not in failed._repr_html_()
    exec(failed.help[-1].partition("run: ")[2])
    six += 1
    assert check("mine", "six").help == ()


def test_a_written_task_shows_the_points_of_a_good_answer_once_it_is_answered():
    assert "perfect" not in str(check("mine", "why"))
    why = "Because."
    assert "2. It is perfect." in str(check("mine", "why")) and why


def test_a_hint_left_in_a_submission_does_no_harm(monkeypatch):
    monkeypatch.setenv(GRADING, "1")
    assert hint("unseen", "six") == ""
