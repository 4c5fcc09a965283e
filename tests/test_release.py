"""What programs, notebooks and studies made with an earlier release rely on."""

import importlib
import json
import operator
import sys
from pathlib import Path

import pytest
from support import recorded

import moolab as ml
from moolab.study.identity import Identity

FIXTURES = Path(__file__).parent / "fixtures"
RECORDED = json.loads(recorded.FIXTURE.read_text())


@pytest.mark.parametrize("name", RECORDED)
def test_a_recorded_run_is_reproduced_step_by_step(name):
    found = recorded.summary(name)
    assert found["parts"] == RECORDED[name]["parts"]
    assert found["sums"] == pytest.approx(RECORDED[name]["sums"], abs=1e-4)


def test_every_name_that_released_notebooks_use_is_there():
    """Students keep their copies. Each line of the list is module:attribute."""
    for line in (FIXTURES / "notebook-names.txt").read_text().split():
        module, attribute = line.split(":")
        thing = operator.attrgetter(attribute)(importlib.import_module(module))
        assert thing is not None, line


def test_every_released_module_can_still_be_imported():
    for name in (FIXTURES / "modules.txt").read_text().split():
        module = importlib.import_module(name)
        assert module is sys.modules[module.__name__]  # the same module, and no second copy
    assert ml.pareto.crowding.crowding_distance is ml.crowding_distance
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("moolab.pareto.nothing")


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the digests are of 3.11's bytecode")
def test_a_stored_study_still_knows_the_packages_problems_methods_and_functions():
    """Otherwise it would take them for changed, and run everything again."""
    digests = json.loads((FIXTURES / "identities.json").read_text())
    found = {code: Identity(eval(code, {"ml": ml})).digest for code in digests}
    assert [code for code in digests if found[code] != digests[code]] == []
