"""One verdict for a function, and feedback that is true of it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import moolab as ml
from moolab.grading import Claim, Claims, Function, Mistake, Value, fewer_rows, patterns
from moolab.grading.answers import Namespace
from moolab.grading.showing import as_code
from moolab.grading.stock import Stock


def shares(F):
    return np.abs(F).sum(axis=1) / (1 + np.abs(F).sum())


SHARES = Function(
    "answer",
    shares,
    Stock(rows=(2, 8), objectives=(2, 3)),
    points=10,
    shrink=fewer_rows,
    working=lambda F: [(f"Row {i} has its share.", [i]) for i in range(len(F))],
    mistakes=[
        Mistake("signs kept", "Drop them.", imitate=lambda F: F.sum(1) / (1 + np.abs(F).sum())),
        Mistake("per cent", "Of 1.", undo=lambda got, F: np.divide(got, 100)),
        Mistake("a dict", "A list.", undo=lambda got, F: list(got.values()), kind="form"),
        Mistake("negated", "Not so.", undo=lambda got, F: np.negative(got), kind="mistake"),
    ],
)


def mark(answer, task=SHARES, seed=None):
    rng = None if seed is None else np.random.default_rng(seed)
    return task.mark(Namespace({"answer": answer}), rng)


@pytest.mark.parametrize(
    "answer",
    [
        lambda F: np.abs(F).sum(axis=1) / (1 + np.abs(F).sum() + 1e-6),
        lambda F: shares(F).round(4),
        lambda F: shares(F).round(3),
        lambda F: shares(F).astype(np.float32),
        lambda F: shares(F)[:, None],
        lambda F: shares(F)[None],
        lambda F: (share for share in shares(F)),
    ],
)
def test_guards_rounding_and_brackets_are_harmless(answer):
    assert mark(answer) and mark(answer, seed=1)


def test_small_answers_are_not_lost_in_the_tolerance():
    task = Function("answer", lambda F: 1e-5 * shares(F), SHARES.cases)
    assert mark(lambda F: 1e-5 * shares(F), task)
    assert not mark(lambda F: 1.01e-5 * shares(F), task) and not mark(lambda F: 0 * F[:, 0], task)


def test_values_that_would_print_alike_get_more_digits():
    task = Function("answer", lambda x: x / 4, lambda rng: {"all": [(5.0,)]}, tolerance=1e-12)
    failure = mark(lambda x: x / (4 + 1e-8), task).failure
    assert (failure.got, failure.due) == ("1.249999997", "1.25")


def test_remembered_answers_pass_the_check_cell_but_not_the_grader():
    known = {case.args[0].tobytes(): case.due for case in SHARES.own_cases}

    def remembering(F):
        return known.get(F.tobytes(), [0] * len(F))

    assert mark(remembering)
    assert all(mark(remembering, seed=seed).score == 0 for seed in range(5))


@pytest.mark.parametrize(("drawn", "failing"), [(2, 1), (40, 6)])
def test_a_partly_right_answer_keeps_its_mark_when_a_few_new_cases_fail(drawn, failing):
    def cases(rng):
        return {"positive": [(x,) for x in rng.random(drawn).tolist()], "negative": [(-1,)]}

    def answer(x):
        return x + ((x,) in unlucky)

    task = Function("answer", abs, cases)
    unlucky = cases(np.random.default_rng(7))["positive"][:failing]
    assert mark(answer, task, seed=7).score == mark(answer, task).score == 0.5


def test_a_fault_too_rare_for_the_check_cell_is_shown_but_costs_nothing():
    task = Function(
        "answer", abs, lambda rng: {"all": [(int(x),) for x in rng.integers(9999, size=20)]}
    )
    unlucky = int(np.random.default_rng(7).integers(9999, size=20)[0])
    found = mark(lambda x: x + (x == unlucky), task, seed=7)
    assert found and f"It fails on answer({unlucky})" in str(found)


@pytest.mark.parametrize(
    ("answer", "names", "said", "unsaid"),
    [
        (lambda F: 100 * shares(F), ["per cent"], "only the convention differs", "form"),
        (lambda F: dict(enumerate(shares(F))), ["a dict"], "a slip of form", "convention"),
        (lambda F: -shares(F), ["negated"], "Likely mistake", "The logic is right"),
        (lambda F: shares(F) * np.sign(F.sum(1) + 0.1), [], "negative values", "signs kept"),
        (lambda F: 100 * shares(F[:, :2]), [], "two faults", "per cent"),
        (lambda F: shares(F) / 2, [], "every value is too small by the same factor, 2", "Likely"),
        (lambda F: shares(F) + 1, [], "every value is too high by 1", "Likely"),
        (lambda F: shares(F)[::-1], [], "the right values in another order", "Likely"),
        (lambda F: shares(F)[:-1], [], "the list is 1 value too short", "Likely"),
        (lambda F: shares(F).round(1), [], "rounded to too few places", "Likely"),
        (lambda F: [*shares(F)[:-1], 7], [], "only the last value is too high", "Likely"),
        (lambda F: [*shares(F)[:-1], 7], [], "first differs at this step: position 1", "Step 3"),
        (lambda F: shares(F).sum(), [], "should be a list of numbers", "Likely"),
        (lambda F: [0.5, 0.5], [], "the same answer for every input", "partly"),
    ],
)
def test_the_feedback_says_only_what_holds_on_every_case(answer, names, said, unsaid):
    found = mark(answer)
    text = " ".join(str(found).split())
    assert not found and [name for name, _ in found.mistakes] == names
    assert said in text and unsaid not in text


def test_an_exception_shows_the_students_line():
    def helper(F):
        return np.take(F, 999)  # the line to blame

    got = mark(lambda F: helper(F)).failure.got
    assert "IndexError" in got and "helper: return np.take(F, 999)  # the line to blame" in got


def test_a_hang_on_one_kind_of_input_leaves_the_others_their_points():
    def hanging(F):
        while F.shape[1] > 2:
            pass
        return shares(F)

    found = mark(hanging, Function("answer", shares, SHARES.cases, points=10, seconds=0.5))
    assert found.score == 9 and "time limit of 0.5 s" in found.failure.got


def test_plotting_is_not_borrowing_but_computing_is():
    task = Function("answer", len, lambda rng: {"all": [(np.eye(2),)]}, seconds=60)
    assert mark(lambda F: ml.plots.front(F) and 2, task)
    assert mark(lambda F: len(ml.ranks(F)), task).borrowed


@given(arrays(st.sampled_from([float, int, bool, np.float32]), st.tuples(*[st.integers(0, 3)] * 2)))
def test_an_argument_is_printed_as_code_that_makes_it_again(table):
    again, number = eval(as_code((table, -math.inf)), {"np": np})
    np.testing.assert_array_equal(again, table, strict=True)
    assert number == -math.inf


@pytest.mark.parametrize(
    ("due", "answer"),
    [
        ("R", ["R"]),
        (2 / 3, "2/3"),
        (-2.5, "−2.5"),
        (2.5, np.array([[2.5]])),
        ([3.5, 15], np.array([[3.5], [15]])),
        ([3.5, 15], "(3.5, 15)"),
        ({"A", "C"}, "c and a"),
        ({3}, 3),
        ({1, 4}, np.where([0, 1, 0, 0, 1])),
        ({"Slope": {2: math.inf}}, {"slope ": {2.0: "inf"}}),
        (True, "true"),
    ],
)
def test_a_value_is_read_in_any_plain_form(due, answer):
    assert mark(answer, Value("answer", due))


@pytest.mark.parametrize(
    ("due", "answer"),
    [("R", "R or S"), ("R", ["R", "S"]), (0.625, "0,625"), (0.5, [0.5, 1]), ([1, 2], [[1, 2]] * 2)],
)
def test_a_value_in_the_wrong_form_is_told_so(due, answer):
    found = mark(answer, Value("answer", due))
    assert found.score == 0 and "The form is the trouble" in found.notes[0]


@pytest.mark.parametrize("answer", [{"a": (3, False)}, {"A": ("False", "3")}, {"a": [False, [3]]}])
def test_a_claim_is_read_in_any_plain_form(answer):
    assert mark(answer, Claims("answer", {"a": Claim(False, 3, "hope", "No.")}))


def test_a_judge_that_expects_one_number_survives_a_list():
    def least(got, F):
        return got == F.min()

    mistakes = [Mistake("a", "A.", fits=least), Mistake("b", "B.", recognise=least)]
    task = Function("answer", np.max, SHARES.cases, accept=least, mistakes=mistakes)
    assert mark(lambda F: F[0], task).score == 0


def test_a_list_that_lacks_repeats_is_not_said_to_have_all_that_belongs_in_it():
    assert patterns.of_members([([0, 1, 1, 1], [0, 0, 0, 0])]) == ""
    assert "some is missing" in patterns.of_members([([0], [0, 0, 0, 0])])


def test_one_answer_that_happens_to_be_whole_is_not_said_to_be_rounded():
    one, other = ([2, 1], [5 / 3, 4 / 3]), ([3, 0], [2.6, 0.2])
    assert patterns.of_values([one], math.isclose) == "every value is wrong"
    assert patterns.of_values([one, other], math.isclose) == "every value has lost its decimals"


def test_a_dict_for_a_list_of_one_is_shown_as_it_was_given():
    found = Value("answer", [1]).mark(Namespace({"answer": {"a": 1}}), None)
    assert "but is {'a': 1}" in str(found)


def test_a_zero_that_is_right_is_not_said_to_be_too_low():
    assert patterns.of_values([([0, 0], [1, 0])] * 2, math.isclose).startswith("only the first")


def test_a_misspelt_key_is_not_called_unattempted():
    task = Value("answer", {"gd": 1, "igd_plus": 2})
    found = task.mark(Namespace({"answer": {"gd": 1, "IGD+": 2}}), None)
    assert found.notes == ["The key 'igd_plus' is missing. Spell it as the sheet does."]


def test_a_translation_is_not_named_for_a_symptom_of_its_own_making():
    huge = Mistake("huge", "Too large.", recognise=lambda got, F: max(got) > 10)
    scaled = Mistake("scaled", "By 1000.", undo=lambda got, F: np.multiply(got, 1000))
    task = Function("answer", shares, SHARES.cases, mistakes=[scaled, huge])
    assert mark(lambda F: shares(F) + 1, task).mistakes == []


def test_importing_inside_an_answer_is_not_borrowing(tmp_path, monkeypatch):
    (tmp_path / "never_imported_before.py").write_text("SIZE = len")
    monkeypatch.syspath_prepend(tmp_path)

    def importing(F):
        import never_imported_before

        return never_imported_before.SIZE(F)

    assert mark(importing, Function("answer", len, lambda rng: {"all": [(np.eye(2),)]}))
