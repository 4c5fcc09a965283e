"""The project on NSGA-II: right versions pass, and each fault is traced to its stage."""

import random
from dataclasses import replace

import nbformat
import numpy as np
import pytest
from scipy import stats
from support.marking import N_SEEDS, sheet_named
from support.own_nsga2 import OWN_STATE, PLAIN_PYTHON, STYLES

import moolab as ml
from moolab.course import ROOT
from moolab.grading.answers import Namespace
from moolab.grading.chance import evenly, sample_fits, share_fits
from moolab.grading.stage_tasks import Stage
from moolab.grading.submission import grade_file

NAME = "21_project_your_own_nsga2"
SHEET = sheet_named(NAME)
STAGES = [stage.name for stage in SHEET.task("nsga2").stages]
CELLS = nbformat.read(ROOT / "solutions" / f"{NAME}.ipynb", as_version=4).cells
SOLUTION = "import numpy as np\nimport moolab as ml\n" + "\n".join(
    cell.source for cell in CELLS if cell.source.startswith("def ") and "SOLUTION" in cell.source
)


def edited(*edits, source=SOLUTION):
    for old, new in edits:
        assert source.count(old) == 1, old
        source = source.replace(old, new)
    return source


def names_in(source):
    exec(source, names := {"__name__": "__main__"})
    return names


def mark(task, source):
    return SHEET.mark(task, Namespace(names_in(source)))


def said(mark):
    return " ".join([*mark.notes, *dict(mark.mistakes)])


def whole_run(source, *stages, seed=0):
    """The mark of nsga2. Of the stages' own checks, which take most of the time, only these run."""
    task = SHEET.task("nsga2")
    checked = [
        Stage(stage.name, lambda draw: None, "")
        if stage.name not in stages
        else replace(stage, **{"seed": seed} if isinstance(stage, Stage) else {})
        for stage in task.stages
    ]
    return replace(task, stages=checked, seed=seed).mark(Namespace(names_in(source)), None)


@pytest.mark.parametrize("seed", range(N_SEEDS))
@pytest.mark.parametrize("style", STYLES)
def test_a_right_version_passes(style, seed):
    found = whole_run(f"{SOLUTION}\n{STYLES[style]}", *STAGES, seed=seed)
    assert found.verdict == "correct", found


WORSE = ("i if i_wins else j", "j if i_wins else i")
UNSCALED = (" * (upper[k] - lower[k])", "")
CROWDED = ("-crowding[i]))", "crowding[i]))")
DRAW = "rng.integers(len(rank), size=2)"
SEEDED = "    rng = np.random.default_rng(1)\n"
IN_STAGES = {
    "tournament": [
        (WORSE, "picks the worse design"),
        (("rank[i] < rank[j] or", "rank[i] > rank[j] or"), "the one of higher rank"),
        (("crowding[i] > crowding[j]", "crowding[i] < crowding[j]"), "the more crowded"),
        (("crowding[i] > crowding[j]", "False"), "ignores the crowding"),
        (("rank[i] == rank[j] and ", ""), "worse rank win"),
        ((DRAW, "rng.integers(len(rank) - 1, size=2)"), "never picks the last"),
        ((DRAW, "rng.integers(1, len(rank), size=2)"), "never picks the first"),
        ((DRAW, "rng.integers(len(rank) + 1, size=2)"), "IndexError"),
        (("i if i_wins else j", "rank[i if i_wins else j]"), "not row numbers"),
        (("np.array(winners)", "np.sort(winners)"), "twice in a row"),
        (("np.array(winners)", "np.array(winners, float)"), "floats"),
        (("np.array(winners)", "winners[0]"), "n row numbers"),
        (("    winners = []\n", f"    winners = []\n{SEEDED}"), "same result in every call"),
    ],
    "crossover": [
        (("base ** (1 / (eta + 1))", "base ** (1 / eta)"), "1/η in place of"),
        (("base ** (1 / (eta + 1))", "base ** (1 / eta + 1)"), "brackets"),
        (("base ** (1 / (eta + 1))", "base ** (1 / 16)"), "ignores the eta"),
        (("1 / (2 * (1 - rho))", "2 * (1 - rho)"), "always puts the children between"),
        (("1 / (2 * (1 - rho))", "1 / 2 * (1 - rho)"), "always puts the children between"),
        (("(b[k] - a[k]) / 2", "b[k] - a[k]"), "wrong amounts"),
        (("u, v = a.copy(), b.copy()", "u, v = a, b"), "changes an array"),
        (("u, v = a.copy(), b.copy()", "u = v = a.copy()"), "two equal children"),
        (("u[k], v[k] = v[k], u[k]", "u[k] = v[k]; v[k] = u[k]"), "mean"),
        (
            ("u[k], v[k] = v[k], u[k]", "pass\n            u[k], v[k] = sorted([u[k], v[k]])"),
            "smaller",
        ),
        (("np.clip(v, lower, upper)", "v"), "leaves the bounds"),
        (("np.clip(u, lower, upper)", "np.clip(u, 0, 1)"), "its own bounds"),
        (("range(len(a))", "range(1, len(a))"), "variables alike"),
        (("rho = rng.random()\n", "rho = rho if 'rho' in locals() else rng.random()\n"), "one ρ"),
    ],
    "mutate": [
        (UNSCALED, "does not scale"),
        (("rng.random() < rate", "rng.random() > rate"), "changes too many"),
        (("rng.random() < rate", "rng.random() < 1 / len(x)"), "changes too few"),
        (("rng.random(), 1 / (eta + 1)", "rng.random() * rate, 1 / (eta + 1)"), "down far more"),
        (("rng.random(), 1 / (eta + 1)", "rng.random(), 1 / eta"), "1/η in place of"),
        (("y[k] += delta", "y[k] = delta"), "wrong size"),
        (("y = x.copy()", "y = x[:]"), "changes an array"),
        (("np.clip(y, lower, upper)", "y"), "leaves the bounds"),
        (("np.clip(y, lower, upper)", "np.clip(y, 0, 1)"), "its own bounds"),
        (("(upper[k] - lower[k])", "upper[k]"), "upper − lower"),
        (("np.clip(y, lower, upper)", "x"), "changes nothing"),
    ],
    "rank_and_crowding": [
        (("return rank, crowding", "return rank - 1, crowding"), "ranks starting at 0"),
        (("]]) / span", "]])"), "not normalized"),
        (("]]) / span", "]]) / np.ptp(f)"), "normalized by the whole"),
        (("[0, -1]]] = np.inf", "[0, -1]]] = 0"), "ends given 0"),
        (("if span > 0", "if True"), "range of 0"),
        (("[1:-1]] += ", "[1:-1]] = "), "overwritten"),
    ],
    "select_survivors": [
        (CROWDED, "keeping the most crowded"),
        (("(rank[i], -crowding[i])", "rank[i]"), "ignoring crowding"),
        (("(rank[i], -crowding[i])", "(-crowding[i], rank[i])"), "crowding before rank"),
        (("best_first[:n]", "best_first[-n:]"), "worst ranks"),
    ],
}
FAULTS = [(stage, *row) for stage, rows in IN_STAGES.items() for row in rows]


@pytest.mark.parametrize(("stage", "edit", "words"), FAULTS)
def test_a_stages_own_check_names_its_fault(stage, edit, words):
    found = mark(stage, edited(edit))
    assert found.score < found.points and words.lower() in said(found).lower(), found


@pytest.mark.parametrize(
    ("stage", "edit"),
    [row[:2] for row in FAULTS] if N_SEEDS > 1 else [(s, IN_STAGES[s][1][0]) for s in STAGES],
)
def test_the_whole_run_blames_that_stage_and_no_other(stage, edit):
    found = whole_run(edited(edit), stage)
    assert [name for name in STAGES if f"our {name} " in said(found)] == [stage], found
    assert found.score == 3 and "Your loop is right" in said(found), found


@pytest.mark.parametrize("style", ["", OWN_STATE], ids=["by name", "held elsewhere"])
def test_a_poor_run_is_cured_by_a_swap(style):
    found = whole_run(f"{edited(WORSE)}\n{style}", "tournament")
    assert "With our tournament your run converges; yours picks the worse design." in found.notes


def test_two_faults_are_both_found():
    nothing = ("np.clip(y, lower, upper)", "x")
    found = whole_run(edited(WORSE, nothing), "tournament", "mutate")
    assert "With our tournament and mutate your run converges" in said(found), found
    assert "picks the worse design" in said(found) and "changes nothing" in said(found)


def test_a_fault_that_only_a_real_run_shows_is_found_by_swapping():
    fixed_size = ("    winners = []\n", "    winners = []\n    assert len(rank) < 20\n")
    found = whole_run(edited(fixed_size), "tournament")
    assert "With our tournament your run converges; yours passes its own check" in said(found)


def test_two_such_faults_are_found_and_the_caller_of_one_is_cleared():
    few_rows = ("    while (rank == 0)", "    assert len(F) < 30\n    while (rank == 0)")
    six_variables = ("    y = x.copy()", "    assert len(x) == 8\n    y = x.copy()")
    found = whole_run(edited(few_rows, six_variables), "mutate")
    assert "With our mutate and rank_and_crowding your run converges" in said(found), found


def test_a_loop_earns_its_points_before_the_stages_are_written():
    found = mark("nsga2", "import numpy as np\n" + SOLUTION[SOLUTION.index("def nsga2") :])
    assert found.score == 3 and said(found).count("is not written yet") == len(STAGES), found


STANDING = "        rank, crowding = rank_and_crowding(F)\n        parents"
JOIN = "np.vstack([X, children]), np.vstack([F, evaluate(children)])"
MUTATED = "children.append(mutate(child, lower, upper, 20, 1 / len(lower), rng))"
IN_THE_LOOP = [
    ((JOIN, "children, evaluate(children)"), "loses the parents"),
    ((JOIN, JOIN.replace("X, children", "children, X")), "out of step"),
    (
        (JOIN, "np.vstack([parents, children]), evaluate(np.vstack([parents, children]))"),
        "whole old",
    ),
    ((STANDING, STANDING.replace("rank, c", "if _ == 0: rank, c")), "present population"),
    (("tournament(rank, crowding, pop", "tournament(crowding, rank, pop"), "present population"),
    (("parents[i], parents[i + 1]", "X[i], X[i + 1]"), "winners of the tournaments"),
    (("range(0, pop_size, 2)", "range(pop_size // 2)"), "winners of the tournaments"),
    (("parents[i], parents[i + 1]", "parents[i], parents[i]"), "with itself"),
    (("range(0, pop_size, 2)", "range(0, pop_size - 2, 2)"), "10 children, not 12"),
    (("mutate(child, lower", "mutate(parents[i], lower"), "children of crossover"),
    ((MUTATED, "children.append(child)"), "never calls mutate"),
    ((MUTATED, f"{MUTATED[16:-1]}; children.append(child)"), "what mutate returns"),
    (("X[survivors], F[survivors]", "X[:pop_size], F[:pop_size]"), "select_survivors picked"),
    (("1 / len(lower)", "1 / pop_size"), "the rate 0.0833"),
    (("20, 1 / len(lower)", "1 / len(lower), 20"), "eta = 0.167"),
    (("rng.uniform(lower, upper, size=", "rng.random("), "whole box"),
    (("range(generations)", "range(1, generations)"), "3 generations in place of 4"),
    (("        children = []\n", f"        children = []\n    {SEEDED}"), "same random numbers"),
    (("    return X, F", "    return F, X"), "X and F of the whole"),
    (("    return X, F", "        return X, F"), "1 generation in place of 4"),
]


@pytest.mark.parametrize(("edit", "words"), IN_THE_LOOP)
def test_a_fault_of_the_loop_is_blamed_on_no_stage(edit, words):
    found = whole_run(edited(edit))
    assert found.score < 3 and words in said(found) and "Also" not in said(found), found


def test_a_fault_of_the_loop_does_not_hide_one_of_a_stage():
    found = whole_run(edited(IN_THE_LOOP[0][0], UNSCALED), "mutate")
    assert "loses the parents" in said(found) and "Also, your mutate does not scale" in said(found)


@pytest.mark.parametrize(
    ("task", "source"),
    [
        ("tournament", "tournament = lambda *args: ml.crowded_tournament(*args)"),
        ("mutate", "from moolab.grading.reference_stages import mutate"),
        ("nsga2", "def tidy(F, n): return ml.nsga2_survivors(F, n)"),
    ],
)
def test_leaving_the_work_to_moolab_is_flagged(task, source):
    borrowing = edited(("= select_survivors(F, pop_size)", "= tidy(F, pop_size)"))
    found = mark(task, f"{borrowing}\n{source}")
    assert found.borrowed and found.score == 0, found


def test_a_check_leaves_the_students_functions_and_random_states_as_they_were():
    names = names_in(edited(WORSE))
    del names["mutate"]

    def state():
        codes = {name: getattr(value, "__code__", None) for name, value in names.items()}
        return codes, random.getstate(), str(np.random.get_state())  # noqa: NPY002

    before = state()
    assert SHEET.mark("nsga2", Namespace(names)).score == 3
    assert state() == before


def test_the_grader_says_what_the_check_cell_says(tmp_path):
    source = edited(
        ("beta * (p - q)), low), high)\n    return", "beta * (p - q)), 0), 1)\n    return"),
        source=PLAIN_PYTHON,
    )
    (path := tmp_path / "student.py").write_text(
        source := f"{SOLUTION}\n{source}", encoding="utf-8"
    )
    sheet = replace(SHEET, tasks=[SHEET.task("crossover"), SHEET.task("nsga2")])
    report = grade_file(path, sheet, seed=7, timeout=60)
    assert [m.score for m in report.marks] == [0, 3], report
    assert [str(m) for m in report.marks] == [str(mark(m.task, source)) for m in report.marks]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("return -value", "return value"), "values not negated"),
        (("np.argsort(-x)", "np.argsort(x)"), "smallest key first"),
        (("<= capacity", "< capacity"), "exact fit"),
        (("value += values[k]", "value += values[k]\n        else: break"), "stopping"),
    ],
)
def test_the_knapsacks_mistakes_are_named(edit, words):
    found = mark("knapsack", edited(edit))
    assert found.score < 2 and words in said(found), found


def test_right_draws_fail_less_than_once_in_a_billion_by_the_exact_distributions():
    for n, p in [(24, 0.9), (800, 0.25), (3600, 1 / 36)]:
        failing = [k for k in range(n + 1) if not share_fits(np.arange(n) < k, p)]
        assert 1e-13 < stats.binom.pmf(failing, n, p).sum() < 1e-9
    shift = next(s for s in evenly(500) if not sample_fits(evenly(1000) + s, evenly()))
    assert 1e-12 < stats.kstwo.sf(shift, 1000) < 1e-9


def test_what_the_sheet_says_of_its_pictures():
    shown = [cell.source for cell in CELLS if cell.id in ("run-zdt", "rover-data", "without")]
    names = names_in("\n".join([SOLUTION, *shown]))
    front = ml.get_problem("zdt1").pareto_front(100)
    whole, *without = (ml.indicators.igd(F, front) for F in names["three_runs"](60, 1).values())
    assert whole < 0.05 < min(without)
    rng, exact = np.random.default_rng(1), names["exact_front"]()
    _, F = names["nsga2"](names["rover"], np.zeros(20), np.ones(20), 40, 50, rng)
    assert ml.indicators.gd(-F, exact) < 0.02 * exact.max() and len(exact) > 40


def test_every_task_has_hints_and_a_lesson():
    assert all(len(task.hints) >= 2 and task.see for task in SHEET.tasks)


def test_the_answer_shown_for_copies_is_the_one_that_the_task_describes():
    rank, crowding = SHEET.task("rank_and_crowding").reference(np.ones((3, 2)))
    assert (rank.tolist(), crowding.tolist()) == ([1, 1, 1], [0, 0, 0])
