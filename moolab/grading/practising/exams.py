"""Exam papers of practice problems, and their worked solutions, as Markdown or LaTeX."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moolab.core.inputs import check_count
from moolab.files.atomic import replace_all
from moolab.grading.practising.problems import Practice, practice
from moolab.trace import Trace
from moolab.trace.words import number

SEEDS = 10**12  #: too many for a student to find the seed of a paper's problem by trying them all
PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
% No page break parts a table from its text.
\makeatletter
\newenvironment{together}{\par\begin{minipage}{\linewidth}\@minipagefalse}{\end{minipage}\par}
\makeatother
\begin{document}"""


def _markdown(title: str, questions: Sequence[Sequence[Trace]], for_student: bool) -> str:
    lines = [f"# {title}", *["Name: " + r"\_" * 40] * for_student]
    for i, parts in enumerate(questions, 1):
        lines += [f"## Question {i}", *(part.to_markdown().rstrip() for part in parts)]
    return "\n\n".join(lines) + "\n"


def _latex(title: str, questions: Sequence[Sequence[Trace]], for_student: bool) -> str:
    lines = [PREAMBLE, rf"{{\LARGE\bfseries {title}}}"]
    lines += [r"\bigskip Name: \rule{9cm}{0.4pt}"] * for_student
    for i, (statement, *working) in enumerate(questions, 1):
        blocks = [rf"\section*{{Question {i}}}" + "\n" + statement.to_latex()]
        blocks += [step.to_latex() for part in working for step in part]
        lines += [f"\\begin{{together}}\n{block}\\end{{together}}" for block in blocks]
    return "\n\n".join([*lines, r"\end{document}"]) + "\n"


class Format(NamedTuple):
    suffix: str
    document: Callable[[str, Sequence[Sequence[Trace]], bool], str]


FORMATS = {"markdown": Format(".md", _markdown), "latex": Format(".tex", _latex)}


def draw_papers(topics: Sequence[str], papers: int, seed: int) -> list[list[Practice]]:
    """A problem on each topic for each paper. No problem comes twice."""
    rng = np.random.default_rng(check_count(seed, "seed", 0))
    seen: set[str] = set()

    def fresh(topic: str) -> Practice:
        while True:
            problem = practice(topic, int(rng.integers(SEEDS)))
            if (text := problem.statement(topic).to_text()) not in seen:
                seen.add(text)
                return problem

    return [[fresh(topic) for topic in topics] for _ in range(check_count(papers, "papers", 1))]


def write_exam(topics: Sequence[str], papers: int, out: Path, seed: int, kind: str) -> None:
    """Write every paper and its solutions into `out`, or nothing. An earlier exam is never touched."""
    if out.exists() and not out.is_dir():
        raise ValueError(f"{out} is a file, but --out must be a folder")
    suffix, document = FORMATS[kind]
    if earlier := [*out.glob(f"paper-*{suffix}"), *out.glob(f"solutions-*{suffix}")]:
        raise ValueError(f"{min(earlier)} exists already: remove that exam, or give another --out")
    files = {}
    for i, problems in enumerate(draw_papers(topics, papers, seed), 1):
        name = f"{i:0{max(2, len(str(papers)))}}{suffix}"
        asked = [[problem.statement("Given")] for problem in problems]
        solved = [[p.statement("Given"), p.solution, _result(p)] for p in problems]
        files[out / f"paper-{name}"] = document(f"Paper {i}", asked, True)
        files[out / f"solutions-{name}"] = document(f"Solutions to paper {i}", solved, False)
    replace_all({path: text.encode() for path, text in files.items()})


def _result(problem: Practice) -> Trace:
    """The answer in a line, for whoever marks the paper."""
    result = Trace()
    origin = f"Topic {problem.topic}, seed {problem.seed}."
    result.note("Answer", f"{_in_words(problem.answer)}. ({origin})")
    return result


def _in_words(answer: Any) -> str:
    if isinstance(answer, dict):
        return "; ".join(f"{part}: {_in_words(value)}" for part, value in answer.items())
    if isinstance(answer, list):
        return ", ".join(map(_in_words, answer))
    return answer if isinstance(answer, str) else number(answer).replace("inf", "∞")
