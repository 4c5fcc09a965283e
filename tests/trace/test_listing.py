"""`source` shows the real code: one routine, or a whole algorithm."""

import html
import inspect
import re

import pytest
from support.recorded import POPULATION, SWEEPS

import moolab as ml
from moolab.trace.highlighting import FAINT

METHODS = [*POPULATION, *SWEEPS, ml.Continuation, ml.HypervolumeAscent, ml.AMO, ml.AMOP]
METHODS += [ml.ParEGO, ml.OneClick]


def halved(x):
    """Not shown."""
    return x / 2  # <b>β</b>


def unused():
    return 0


class Mine:
    def start(self, run):
        return run.evaluate([[1.0]])

    def step(self, members, run):
        run.trace.note("β", "Only recorded.", value=unused())
        if run.trace.on:
            print("recording")
        return self.moved(members, trace=run.trace)

    def moved(self, members, trace):
        return halved(members)

    def spare(self):
        return 1


def functions(text):
    return re.findall(r"^def (\w+)", text, re.M)


def test_an_algorithm_is_its_step_its_start_and_the_helpers_that_they_name():
    assert functions(ml.source(Mine)) == ["step", "start", "moved", "halved"]
    assert ml.source(Mine()) == ml.source(Mine) and "Not shown" not in ml.source(Mine)
    assert functions(ml.source(Mine, helpers=False)) == ["step", "start"]
    assert functions(ml.source(Mine.step)) == ["step"]
    assert functions(ml.source(Mine.step, helpers=True)) == ["step", "moved", "halved"]


def test_exactly_what_records_is_dimmed():
    page = ml.source(Mine)._repr_html_()
    faint = [html.unescape(x) for x in re.findall(f'{FAINT}">(.*?)</span>', page, re.S)]
    assert [" ".join(x.split()) for x in faint] == [
        'run.trace.note("β", "Only recorded.", value=unused())',
        'if run.trace.on: print("recording")',
        "trace=run.trace",
    ]
    assert "<b>" not in page and page.count("<details open>") == page.count("<details>") == 1


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.__name__)
def test_every_method_is_shown_whole_and_as_it_is(method):
    shown = ml.source(method)
    blocks = re.findall(r"<pre>(.*?)</pre>", shown._repr_html_(), re.S)
    assert "\n\n\n".join(html.unescape(re.sub("<.*?>", "", block)) for block in blocks) == shown
    assert inspect.getsource(method.step).splitlines()[-1].strip() in shown
    assert len(blocks) > 2 and "-> Told" not in shown


def test_what_has_no_source_is_refused():
    with pytest.raises(TypeError, match="Python functions and classes"):
        ml.source("NSGA2")
