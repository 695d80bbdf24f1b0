"""Every option on the page for those who come from other tools exists, there and here."""

import inspect
import re
from operator import attrgetter

import pytest

import lotta_widgets as lw
from examples import DOCS

PAGE = (DOCS / "migrating.md").read_text("utf-8")
PACKAGES = {
    "rdrobust": "rdrobust",
    "rdplot": "rdrobust",
    "rddensity": "rddensity",
    "rdhte": "rdhte",
    "rdmc": "rdmulti",
    "etable": "pyfixest",
}


def test_ours():
    calls = re.findall(r"`([\w.]+)\(((?:\w+=(?:, )?)+)\)`", PAGE)
    assert len(calls) > 25
    for name, keywords in calls:
        known = inspect.signature(attrgetter(name)(lw)).parameters
        assert set(re.findall(r"\w+", keywords)) <= known.keys(), name


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("function", PACKAGES)
def test_theirs(function):
    peer = getattr(pytest.importorskip(PACKAGES[function]), function)
    section = re.search(rf"## {function}\n(.*?)\n## ", PAGE, re.DOTALL)[1]
    named = re.findall(r"`(\w+)", "".join(re.findall(r"^\|(.*?)\|", section, re.MULTILINE)))
    assert named
    assert set(named) <= inspect.signature(peer).parameters.keys()
