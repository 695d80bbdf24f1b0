import doctest
import inspect
import re
from importlib import import_module

import pytest

import examples
import lotta_widgets as lw

MODULES = map(import_module, ("lotta_widgets", "lotta_widgets.datasets", "lotta_widgets.widgets"))
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}
API = (examples.DOCS / "api.md").read_text("utf-8")


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        return examples.agrees(want, got)


def methods(name):
    """Those that the API page lists or, where it lists none, all that are documented."""
    listed = re.search(rf"\.{name}\n +options:\n +members: \[(.*)\]", API)
    members = vars(PUBLIC[name]) if inspect.isclass(PUBLIC[name]) else {}
    names = listed[1].split(", ") if listed else [one for one in members if one[0] != "_"]
    return [one for one in names if inspect.isroutine(members.get(one)) and members[one].__doc__]


@pytest.mark.usefixtures("in_scratch")
@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_an_example_that_holds(name, request):
    if name in ("art", "chemo"):
        request.getfixturevalue("data_dir")
    thing = PUBLIC[name]
    finder = doctest.DocTestFinder(recurse=not inspect.ismodule(thing))
    own, *members = finder.find(thing, name, globs={"lw": lw})
    assert own.name == name
    assert any(name in example.source for example in own.examples) or name in ("Fit", "GroupFits")
    assert own.examples
    code = "".join(example.source for test in (own, *members) for example in test.examples)
    assert [method for method in methods(name) if not re.search(rf"\.{method}\b", code)] == []
    said = []
    for test in own, *members:
        doctest.DocTestRunner(Checker(), verbose=False).run(
            test, out=said.append, clear_globs=False
        )
        examples.close(test.globs)
    assert not said, "".join(said)
