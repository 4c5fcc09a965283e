"""A notebook's cells as a script."""

import ast

import pytest

from moolab.grading.cells import Cell, as_script

ANSWER = "def f(a):\n    return (a  # mine\n        % 2)"


@pytest.mark.parametrize(
    "habit",
    [
        "%matplotlib inline\nfiles = !ls\nnp.sum?",
        "for i in range(3):\n    %timeit g(i)",
        "%%bash\nfor f in *; do echo $f; done",
        "%%writefile helper.py\nx = 1",
        "pip install numpy",
        "def broken(:\r    return [\r\nprint('unclosed",
        "    x = 1\n    y = 2",
        "x = 1 + \\\n",
        "x = '\0\ud800'",
    ],
)
def test_a_script_parses_and_keeps_the_answers_as_typed(habit):
    script = as_script([Cell("", habit), Cell("", "", text="Words"), Cell("", ANSWER)])
    assert ast.parse(script.encode()).body[-1].name == "f" and script.endswith(ANSWER + "\n")
    assert "get_ipython" not in script and "Words" not in script
