"""Any honest study of any rule passes, and the statistics are judged on the student's own runs."""

from functools import cache

import numpy as np
import pytest
from scipy import stats
from support.marking import mark, sheet_named

import moolab as ml
from moolab.grading.answers import Namespace
from moolab.study.statistics import holm

SHEET = "22_project_is_mine_better"
PAIRS = [(problem, other) for problem in ("fon", "zdt1") for other in ("NSGA2", "SPEA2")]


def by_sum(F, n):
    return np.lexsort((F.sum(axis=1), ml.ranks(F)))[:n]


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        (by_sum, "correct"),
        (ml.spea2_survivors, "correct"),
        (lambda F, n: ml.nsga2_survivors(F, n, recompute=True), "correct"),
        (lambda F, n: set(np.random.default_rng(0).permutation(len(F))[:n]), "correct"),
        (ml.nsga2_survivors, "the same rows as NSGA-II"),
        (lambda F, n: len(F) - 1 - ml.nsga2_survivors(F[::-1], n), "the same rows as NSGA-II"),
        (lambda F, n: F[by_sum(F, n)], "different row numbers"),
        (lambda F, n: [0] * n, "different row numbers"),
        (lambda F, n: F[99], "IndexError"),
    ],
)
def test_any_valid_rule_but_nsga2s_own_passes(rule, said):
    assert said in str(mark(SHEET, "my_survival", rule))


@cache
def study():
    problems = {"fon": "fon", "zdt1": ml.get_problem("zdt1", n_var=5)}
    methods = {"mine": ml.NSGA2(20, survival=by_sum), "NSGA2": ml.NSGA2(20), "SPEA2": ml.SPEA2(20)}
    runs = ml.run_study(
        problems, methods, seeds=range(70, 80), evaluations=1000, jobs=1, indicators=["igd"]
    )
    return runs[["problem", "method", "seed", "evaluations", "igd"]]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda runs: runs, "correct"),
        (lambda runs: runs[::-1].to_numpy().tolist(), "correct"),
        (lambda runs: runs[runs.seed < 75], "at least 10 runs"),
        (lambda runs: runs.assign(seed=1), "a seed of its own"),
        (lambda runs: runs[runs.method != "SPEA2"], 'no run of "SPEA2"'),
        (
            lambda runs: runs.assign(evaluations=np.where(runs.method == "mine", 2000, 1000)),
            "did not spend",
        ),
        (lambda runs: runs.assign(igd=1 - runs.igd), "far from its usual"),
        (lambda runs: runs.drop(columns="seed"), "five columns"),
    ],
)
def test_only_a_fair_study_passes(change, said):
    assert said in str(mark(SHEET, "scores", change(study())))


def findings(scores, test=stats.mannwhitneyu, correct=holm, turned=False, otherwise="unclear"):
    igd = {names: group.igd.to_numpy() for names, group in scores.groupby(["problem", "method"])}
    samples = [(igd[problem, "mine"], igd[problem, other]) for problem, other in PAIRS]
    rows = []
    for pair, (a, b), p in zip(
        PAIRS, samples, correct([test(*s).pvalue for s in samples]), strict=True
    ):
        a12 = np.mean([x < y for x in a for y in b])
        verdict = otherwise if p > 0.05 else "better" if a12 > 0.5 else "worse"
        rows.append((*pair, round(1 - a12 if turned else a12, 2), round(p, 3), verdict))
    return rows[::-1]


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({}, None),
        ({"test": stats.ranksums}, None),
        ({"test": lambda a, b: stats.mannwhitneyu(a, b, method="exact")}, None),
        ({"correct": list}, ["no correction for four tests"]),
        ({"correct": lambda p: np.minimum(4 * np.array(p), 1)}, ["Bonferroni's correction"]),
        ({"test": stats.ttest_ind}, ["a t-test"]),
        ({"test": stats.wilcoxon}, ["a paired test"]),
        ({"turned": True}, ["the effect size turned round"]),
        ({"otherwise": "same"}, ["no difference found taken for no difference"]),
    ],
)
def test_the_statistics_follow_from_the_students_own_scores(options, names):
    close = np.random.default_rng(2).lognormal(size=60) * np.where(study().method == "mine", 0.4, 1)
    scores = study().assign(igd=close)
    found = sheet_named(SHEET).mark(
        "findings", Namespace({"scores": scores, "findings": findings(scores, **options)})
    )
    assert bool(found) == (names is None) and list(dict(found.mistakes)) == (names or [])


@pytest.mark.parametrize(
    ("correct", "names"),
    [
        (holm, []),
        (lambda p: np.round(holm(p), 2), []),
        (lambda p: np.round(holm(p), 4), []),
        (lambda p: [float(f"{q:.2g}") for q in holm(p)], []),
        (list, ["no correction for four tests"]),
        (lambda p: np.round(p, 4), ["no correction for four tests"]),
    ],
)
def test_small_p_values_need_the_correction_too(correct, names):
    scores = study().assign(igd=np.arange(60) / 100 + (study().method == "mine"))
    p = correct([stats.mannwhitneyu(range(10), range(10, 20)).pvalue] * 4)
    rows = [(*pair, 0, q, "worse") for pair, q in zip(PAIRS, p, strict=True)]
    found = sheet_named(SHEET).mark("findings", Namespace({"scores": scores, "findings": rows}))
    assert bool(found) == (not names) and list(dict(found.mistakes)) == names


def test_a_rule_that_prefers_the_worst_passes_with_a_warning():
    found = mark(SHEET, "my_survival", lambda F, n: by_sum(-F, n))
    assert found and "keeps worse ranks" in str(found)
    assert not mark(SHEET, "my_survival", by_sum).notes


@pytest.mark.parametrize(("reason", "right"), [(2, True), (3, True), (4, False)])
def test_either_reason_settles_the_best_of_twenty(reason, right):
    claims = {"a": (False, reason), "b": (False, 1), "c": (False, 5), "d": (True, 2)}
    assert bool(mark(SHEET, "claims", claims)) == right
