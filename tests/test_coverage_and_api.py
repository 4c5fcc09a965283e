"""The API page lists every public name, and it and the coverage page mention only what exists."""

import functools
import inspect
import re
import types

import pytest

import moolab as ml
from moolab.cli import main
from moolab.course import ROOT

API, COVERAGE = ((ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "coverage.md"))
SPACES = ["indicators", "surrogate", *ml._LAZY_MODULES]


def code(text):
    return re.findall(r"`([^`]+)`", text)


def public(module):
    """`__all__`; or, for a package without one, what its own star imports brought."""
    names = getattr(module, "__all__", [name for name in vars(module) if name[0] != "_"])
    return {name for name in names if not isinstance(getattr(module, name), types.ModuleType)}


def listed(heading):
    """The code in the first column of the tables under a heading of the API page."""
    section = API.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return code(" ".join(re.findall(r"^\|([^|]*)\|", section, re.M)))


@pytest.mark.parametrize("space", ["", *SPACES])
def test_the_api_page_lists_exactly_the_public_names(space):
    module = getattr(ml, space) if space else ml
    names = public(module) | (set() if space else set(ml._LAZY_NAMES))
    assert sorted(listed(f"`moolab.{space}`" if space else "`moolab`")) == sorted(names)


def test_the_api_page_lists_exactly_the_commands(capsys):
    def usage(*words):
        with pytest.raises(SystemExit):
            main([*words, "--help"])
        return capsys.readouterr().out

    lines = [line.split() for line in listed("The command line")]
    assert {words[1] for words in lines} == set(re.findall(r"^    (\w+)", usage(), re.M))
    for _, command, *arguments in lines:
        assert set(re.findall(r"[\w.-]+", " ".join(arguments))) <= set(
            re.findall(r"[\w.-]+", usage(command))
        )


def test_the_names_options_and_problems_of_the_coverage_page_exist():
    spans = {span for span in code(COVERAGE) if not span.endswith((".py", "/"))} - {"moolab"}
    assert spans
    for span in spans:
        name, _, argument = span.rstrip(")").partition("(")
        thing = functools.reduce(getattr, name.split("."), ml)
        if argument.endswith("="):
            assert argument[:-1] in inspect.signature(thing).parameters, span
        elif argument:
            assert argument.strip('"') in ml.list_problems(), span


def test_every_section_has_a_name_a_lesson_and_a_test_file_that_exists():
    rows = [line.split("|")[1:-1] for line in COVERAGE.split("## Further")[0].splitlines()]
    rows = [row for row in rows if row and row[0].strip() not in ("Section", "---")]
    assert rows
    for section, _, names, lessons, tests in rows:
        assert code(names) and "[" in lessons and code(tests), section
        assert [name for name in code(tests) if not (ROOT / "tests" / name).is_file()] == []


def test_the_lessons_that_the_pages_mention_exist_and_the_coverage_page_has_them_all():
    links = dict(re.findall(r"^\[(.+)\]: \.\./(.+)$", COVERAGE, re.M))
    assert set(re.findall(r"\[([^]]+)\](?![(:])", COVERAGE)) == set(links)
    assert all(f"/{label[-2:]}_" in path for label, path in links.items())
    paths = {ROOT / path for path in [*links.values(), *re.findall(r"\]\(\.\./(.+?)\)", API)]}
    assert [path for path in paths if not path.is_file()] == []
    assert {path for path in ROOT.glob("notebooks/*.ipynb") if path.name[:2] != "00"} <= paths


def test_the_table_of_algorithms_has_every_method_and_names_what_exists():
    page = (ROOT / "docs" / "algorithms.md").read_text("utf-8")
    names = code(" ".join(re.findall(r"^\|[^|]*\|([^|]*)\|", page, re.M)))
    assert all(functools.reduce(getattr, name.split("."), ml) for name in names)
    assert {name for name in ml.__all__ if hasattr(getattr(ml, name), "start")} <= set(names)
