from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moolab.grading import (
    Claim,
    Claims,
    Example,
    Function,
    Mistake,
    Value,
    Written,
    check,
    fewer_rows,
)
from moolab.grading.answers import Namespace
from moolab.grading.sheet import load_sheet

LARGEST = Function(
    "answer",
    lambda values: int(np.argmax(values)),
    lambda rng: {
        "positive": [(rng.permutation(9) + 1,) for _ in range(9)],
        "negative": [(-rng.permutation(9) - 1,) for _ in range(9)],
    },
    points=4,
    shrink=fewer_rows,
    starter=lambda values: int(np.argmax(np.abs(values))),
    mistakes=[
        Mistake("counting from 1", "Count from 0.", undo=lambda got, values: got - 1),
        Mistake("the smallest", "Largest, please.", imitate=np.argmin, credit=0.25),
    ],
)
TASKS = [
    LARGEST,
    Value(
        "answer",
        [1, 2.5],
        mistakes=[Mistake("doubled", "Halve it.", undo=lambda got: np.divide(got, 2))],
    ),
    Value("answer", {"set": {"A", "C"}, "table": {1: 0.5}}, points=2),
    Example("answer", lambda got: None if got[0] > got[1] else "It must fall.", "two numbers"),
    Claims(
        "answer",
        {"a": Claim(True, 2, "doubt", "Have faith."), "b": Claim(False, {1, 3}, "hope", "No.")},
    ),
    Written("answer"),
]


def mark(task, answer):
    return task.mark(Namespace({"answer": answer}), np.random.default_rng(0))


def in_place(values):
    best = values.argmax()
    values.sort()
    return best


@pytest.mark.parametrize(
    ("answer", "score", "names"),
    [
        (np.argmax, 4, []),
        (lambda values: values.argmax() + 1, 3, ["counting from 1"]),
        (np.argmin, 1, ["the smallest"]),
        (lambda values: values.argmin() + 1, 0.75, ["counting from 1", "the smallest"]),
        (lambda values: values.clip(0).argmax(), 2, []),
        (in_place, 3, ["changing the caller's array"]),
        (lambda values: 99, 0, []),
    ],
)
def test_a_function_is_scored_by_aspect_and_its_mistakes_are_named(answer, score, names):
    found = mark(replace(LARGEST, starter=None), answer)
    assert (found.score, [name for name, _ in found.mistakes]) == (score, names)


def test_a_failure_is_shrunk_and_set_beside_what_was_due():
    failure = mark(LARGEST, np.argmin).failure
    assert failure.call.count(",") == 1 and {failure.got, failure.due} == {"0", "1"}


def test_the_unmended_starter_is_not_attempted():
    found = mark(LARGEST, lambda values: np.abs(values).argmax())
    assert (found.score, found.verdict) == (0, "not attempted")


@pytest.mark.parametrize(
    ("task", "answer", "score", "said"),
    [
        (1, (1.0, 2.503), 1, "correct"),
        (1, [2, 5], 0.75, "doubled"),
        (1, [1, 3], 0, "wrong at position 1"),
        (2, {"set": "ca", "table": {1: 0.5}}, 2, "correct"),
        (2, {"set": ["A", "A"], "table": {"1": 0.5}}, 1, "'set' is not right"),
        (2, {"set": {"A", "C"}, "table": ...}, 1, "'table' is not attempted"),
        (3, [2, 1], 1, "correct"),
        (3, [1, 2], 0, "It must fall."),
        (3, 5, 0, "should be two numbers"),
        (4, {"a": (True, 2), "b": (np.False_, 3)}, 1, "correct"),
        (4, {"a": (True, 1), "b": (True, 1)}, 0.25, "hope"),
        (5, "Because.", 0, "for your instructor"),
    ],
)
def test_values_are_scored_without_giving_them_away(task, answer, score, said):
    found = mark(TASKS[task], answer)
    assert found.score == score and said in str(found) and "2.5" not in str(found)


@pytest.mark.parametrize("task", TASKS)
def test_a_blank_or_missing_answer_is_not_attempted(task):
    assert mark(task, ...).verdict == mark(task, None).verdict == "not attempted"
    assert "has its cell run?" in str(task.mark(Namespace({}), np.random.default_rng(0)))


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["a", "set", "table"]), inner)
    ),
)


@given(ANYTHING)
def test_no_answer_however_odd_breaks_the_marking(odd):
    for task in TASKS:
        assert 0 <= mark(task, (lambda *args: odd) if task is LARGEST else odd).score <= task.points


def test_a_students_text_stays_text():
    assert "<img" not in mark(LARGEST, lambda values: "<img src=x>")._repr_html_()


def test_check_finds_the_answer_by_name_and_an_instructors_checks_beside_the_notebook(
    tmp_path, monkeypatch
):
    (tmp_path / "checks").mkdir()
    (tmp_path / "checks" / "mine.py").write_text(
        "from moolab.grading import *\nTASKS = [Value('six', 6)]"
    )
    monkeypatch.chdir(tmp_path)
    six = 2 * 3
    assert check("mine", "six").score == 1 and six == 6
    with pytest.raises(ValueError, match="Did you mean 'six'"):
        check("mine", "sixx")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "must define TASKS"),
        ("1 / 0", "raised ZeroDivisionError"),
        ("TASKS = [Value('a', 1), Value('a', 2)]", "cannot use the task name 'a'"),
        ("TASKS = [Value('total', 1)]", "cannot use the task name 'total'"),
        ("TASKS = [Value('two words', 1)]", "must be a Python name"),
        ("TASKS = [Value('a', 1)]; FILES = ['lost.csv']", "lists 'lost.csv', which is not a file"),
        ("Mistake('vague', 'advice')", "needs one function"),
    ],
)
def test_a_faulty_checks_file_is_named(text, cause, tmp_path):
    (tmp_path / "mine.py").write_text(f"from moolab.grading import *\n{text}")
    with pytest.raises(ValueError, match=cause):
        load_sheet(tmp_path / "mine.py")


def test_what_the_faulty_function_already_got_right_earns_nothing():
    task = Function(
        "answer",
        abs,
        lambda rng: {"positive": [(1,), (2,)], "negative": [(-1,)], "very negative": [(-9,)]},
        starter=lambda x: x,
    )
    answers = [lambda x: max(x, 0), lambda x: x if x < -5 else abs(x), lambda x: -x, abs]
    scores = [task.mark(Namespace({"answer": answer}), None).score for answer in answers]
    assert scores == [0, 0.5, 0.67, 1]


def test_a_mistake_may_imitate_a_set_of_points():
    halved = Mistake("halved", "Double it.", imitate=lambda: {(1, 2), (3, 4)})
    task = Value("answer", {(2, 4), (6, 8)}, mistakes=[halved])
    assert dict(task.judge([[3, 4], [1, 2]]).mistakes) == {"halved": "Double it."}


def test_a_wrong_answer_in_words_gets_a_mark():
    task = Function("answer", lambda x: "odd" if x % 2 else "even", lambda rng: {"": [(1,), (2,)]})
    assert task.mark(Namespace({"answer": lambda x: "odd" if x > 1 else "even"}), None).score == 0
