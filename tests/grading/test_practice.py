"""Practice problems, solved again from the text of their questions alone, in exact arithmetic."""

import functools
import itertools
import json
import math
import re
from fractions import Fraction

import nbformat
import numpy as np
import pytest

from moolab import Trace
from moolab.course import ROOT
from moolab.grading import practice
from moolab.grading.cells import read_cells
from moolab.grading.practising.problems import TOPICS
from moolab.grading.sheet import load_sheet
from moolab.grading.submission import grade_file

every_topic = pytest.mark.parametrize("topic", TOPICS)


@functools.cache
def problems(topic):
    return [practice(topic, seed) for seed in range(30)]


def read(problem):
    """The designs by letter, and the question on one line."""
    rows = [line.split()[1:] for line in problem.question.splitlines() if line.startswith("  ")]
    designs = {name: tuple(map(int, f)) for name, *f in zip(*rows, strict=True)}
    return designs, " ".join(problem.question.split())


def given(text, pattern):
    return [Fraction(found) for found in re.findall(pattern + r" (\d+(?:\.\d+)?)", text)]


def points(text):
    return [(int(a), int(b)) for a, b in re.findall(r"\((\d+), (\d+)\)", text)]


def untied(values):
    values = list(values)
    assert len(set(values)) == len(values)
    return values


def beats(a, b):
    return a != b and all(x <= y for x, y in zip(a, b, strict=True))


def unbeaten(designs):
    return {k: f for k, f in designs.items() if not any(beats(g, f) for g in designs.values())}


def rank(f, designs):
    return 1 + max((rank(g, designs) for g in designs.values() if beats(g, f)), default=0)


def room(designs):
    def term(value, column):
        if value in (min(column), max(column)):
            return math.inf
        gap = min(v for v in column if v > value) - max(v for v in column if v < value)
        return Fraction(gap, max(column) - min(column))

    columns = list(zip(*designs.values(), strict=True))
    found = {k: sum(map(term, f, columns)) for k, f in designs.items()}
    assert len(untied(d for d in found.values() if d < math.inf)) == len(designs) - 2
    return found


def squares(designs, ref):
    cells = itertools.product(range(ref[0]), range(ref[1]))
    return sum(any(a <= x and b <= y for a, b in designs) for x, y in cells)


def scored(designs, score):
    scores = untied(map(score, designs.values()))
    return {"scores": scores, "best": list(designs)[scores.index(min(scores))]}


def mean_distance(starts, ends):
    return np.mean([min(untied(math.dist(a, b) for b in ends)) for a in starts])


class BruteForce:
    def front(designs, text):
        return list(unbeaten({k: (cost, -gain) for k, (cost, gain) in designs.items()}))

    def ideal_nadir(designs, text):
        columns = list(zip(*unbeaten(designs).values(), strict=True))
        return {"ideal": list(map(min, columns)), "nadir": list(map(max, columns))}

    def ranks(designs, text):
        return [rank(f, designs) for f in designs.values()]

    def weighted_sum(designs, text):
        w = given(text, r"w\d =")
        return scored(designs, lambda f: w[0] * f[0] + w[1] * f[1])

    def chebyshev(designs, text):
        w, z = given(text, r"w\d ="), list(map(min, *designs.values()))
        return scored(designs, lambda f: max(untied(w[k] * (f[k] - z[k]) for k in (0, 1))))

    def goal_attainment(designs, text):
        w, goal = given(text, r"w\d ="), given(text, r"g\d =")

        def least_gamma(f):
            quarters = (Fraction(i, 4) for i in itertools.count(-60))
            return next(t for t in quarters if all(f[k] - w[k] * t <= goal[k] for k in (0, 1)))

        return scored(designs, least_gamma)

    def epsilon_constraint(designs, text):
        a, b = given(text, "≤")
        assert not any(f[0] == a or f[1] == b for f in designs.values())
        allowed = [k for k, f in designs.items() if f[0] <= a and f[1] <= b]
        return {"allowed": allowed, "best": min(allowed, key=lambda k: designs[k][2])}

    def crowding(designs, text):
        assert unbeaten(designs) == designs
        return list(room(designs).values())

    def survivors(designs, text):
        (places,) = given(text, "Find the")
        ranks = {k: rank(f, designs) for k, f in designs.items()}
        last = sorted(ranks.values())[int(places)]
        distance = room({k: f for k, f in designs.items() if ranks[k] == last})
        order = sorted(designs, key=lambda k: (ranks[k], -distance.get(k, 0)))
        assert distance[order[int(places) - 1]] < math.inf, "crowding must decide"
        return sorted(order[: int(places)])

    def spea2(designs, text):
        F = list(designs.values())
        strength = {f: sum(beats(f, g) for g in F) for f in F}
        raw = [sum(strength[g] for g in F if beats(g, f)) for f in F]
        return {"strength": list(strength.values()), "raw": raw}

    def hypervolume(designs, text):
        return squares(designs.values(), *points(text))

    def contributions(designs, text):
        F, (ref,) = list(designs.values()), points(text)
        return untied(squares(F, ref) - squares(set(F) - {f}, ref) for f in F)

    def igd(designs, text):
        F, front = designs.values(), points(text)
        assert all(any(beats(z, f) for z in front) for f in F)
        return {"gd": mean_distance(F, front), "igd": mean_distance(front, F)}


def rounded(value, places):
    if isinstance(value, dict):
        return {key: rounded(part, places) for key, part in value.items()}
    if isinstance(value, list):
        return [rounded(item, places) for item in value]
    return value if isinstance(value, str) else round(float(value), places)


@every_topic
def test_the_question_alone_leads_to_the_answer_with_small_numbers_and_no_tie(topic):
    for problem in problems(topic):
        designs, text = read(problem)
        for column in zip(*designs.values(), strict=True):
            assert 0 < min(untied(column)) <= max(column) < 40
        answer = getattr(BruteForce, topic)(designs, text)
        assert rounded(answer, 4) == problem.answer == json.loads(json.dumps(problem.answer))
        assert problem.check(answer) and problem.check(problem.answer)
        assert problem.check(rounded(answer, 2))


def spoiled(value):
    """The answers that differ from this one in a single place."""
    if isinstance(value, dict):
        return [value | {key: wrong} for key in value for wrong in spoiled(value[key])]
    if isinstance(value, list):
        changed = [
            [*value[:i], w, *value[i + 1 :]] for i, v in enumerate(value) for w in spoiled(v)
        ]
        return [*changed, value[1:], value + value[:1]]
    if isinstance(value, str):
        return ["B" if value == "A" else "A"]
    return [99] if value == math.inf else [value + 1, value - 0.05]


@every_topic
def test_an_answer_that_is_wrong_in_one_place_fails(topic):
    for problem in problems(topic)[:8]:
        assert not any(map(problem.check, spoiled(problem.answer)))


@every_topic
def test_each_misconception_fails_and_is_named(topic):
    for problem in problems(topic)[:8]:
        known = problem._draft.mistakes
        for part, mistakes in known.items() if isinstance(known, dict) else [(None, known)]:
            for mistake in (m for m in mistakes if m.imitate):
                wrong = mistake.imitate()
                mark = problem.check(problem.answer | {part: wrong} if part else wrong)
                assert not mark and [name for name, _ in mark.mistakes] == [mistake.name]


def test_misconceptions_as_a_student_makes_them():
    problem = practice("ranks", 3)
    F = list(read(problem)[0].values())
    assert "counting the dom" in repr(problem.check([1 + sum(beats(g, f) for g in F) for f in F]))
    from_zero = problem.check([r - 1 for r in problem.answer])
    assert not from_zero and "starting at 0" in repr(from_zero)
    assert "wrong for H." in repr(problem.check([*problem.answer[:-1], 9]))

    problem = practice("hypervolume", 3)
    designs, text = read(problem)
    overlapping = sum(squares([f], *points(text)) for f in designs.values())
    assert "whole rectangles" in repr(problem.check(overlapping))


def test_any_plain_form_is_read():
    problem = practice("survivors", 0)
    kept = problem.answer
    forms = [set(kept), kept[::-1], "".join(kept).lower(), " and ".join(kept), np.array(kept)]
    assert all(map(problem.check, forms))

    problem = practice("crowding", 0)
    due = problem.answer
    by_letter = dict(reversed(list(zip("abcdef", due, strict=True))))
    fractions = ["∞" if d == math.inf else f"{round(100 * d)}/100" for d in due]
    forms = [tuple(due), np.c_[due], by_letter, fractions, ", ".join(map(str, due))]
    assert all(map(problem.check, forms))

    problem = practice("chebyshev", 0)
    scores, best = problem.answer.values()
    assert problem.check((scores, best.lower()))
    assert problem.check({"Best": [best], "Scores": dict(zip("ABCDE", scores, strict=True))})
    assert problem.check({"best": best}).verdict == "partly right"


@every_topic
def test_nonsense_gets_a_mark_and_no_exception(topic):
    problem = problems(topic)[0]
    odd = [[], {}, "?", math.nan, len, True, [[1, 2], [3]], {"A": {}}, [None, 1], 1j, problem]
    assert not any(map(problem.check, odd))
    assert {problem.check(blank).verdict for blank in (..., None, "")} == {"not attempted"}


@every_topic
def test_seeds_give_different_problems_and_each_can_be_had_again(topic):
    assert len({str(read(problem)[0]) for problem in problems(topic)}) == len(problems(topic))
    fresh = practice(topic)
    again = eval(fresh.question.splitlines()[-1])
    assert (again.question, again.answer) == (fresh.question, fresh.answer)
    assert isinstance(fresh.solution, Trace) and fresh.solution.tables
    assert repr(fresh) == fresh.question and "<table" in fresh.question._repr_html_()


def test_bad_arguments_are_named():
    for topic in ("rank", None, ["ranks"]):
        with pytest.raises(ValueError, match=", ".join(TOPICS)):
            practice(topic)
    for seed in (-1, 1.5, "one"):
        with pytest.raises((TypeError, ValueError), match="seed"):
            practice("ranks", seed)


def test_each_topic_is_offered_at_the_end_of_the_sheet_that_the_manual_names():
    manual = (ROOT / "docs" / "students.md").read_text("utf-8")
    rows = re.findall(r"^\| (\d\d) \| `(\w+)` \|", manual, re.M)
    assert [topic for _, topic in rows] == list(TOPICS)
    for number, topic in rows:
        (sheet,) = ROOT.glob(f"exercises/{number}_*.ipynb")
        text = "\n".join(cell.code + cell.text for cell in read_cells(sheet))
        assert f'practice("{topic}"' in text.partition("## More practice")[2]


def test_practising_in_a_submission_costs_nothing(tmp_path):
    notebook = nbformat.read(ROOT / "solutions" / "03_finding_fronts.ipynb", as_version=4)
    code = f"""for topic in {list(TOPICS)}:
    drawn = practice(topic)
    assert drawn.check(drawn.answer) and not drawn.check("?")
    display(drawn, drawn.solution)"""
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    report = grade_file(
        tmp_path / "mine.ipynb", load_sheet("03_finding_fronts"), seed=0, timeout=60
    )
    assert report.total == report.points and not report.problems and not report.remarks, report
