"""Each kind of thing has one home. import-linter holds the order of the layers."""

import ast
import inspect
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import lotta_widgets as lw
from lotta_widgets.common.options import declared
from lotta_widgets.data.options import OUTCOME_TYPES, StudyOptions
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.model.families import FAMILIES
from lotta_widgets.model.settings import Settings
from lotta_widgets.results.checks import CHECKS

PACKAGE, DOCS = Path(lw.__file__).parent, Path(__file__).parents[1] / "docs"
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def nodes(path, kind):
    return [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, kind)]


def imports(path):
    """Every module of ours that a file imports: at the top, in a function or for types alone."""
    found = {alias.name for node in nodes(path, ast.Import) for alias in node.names}
    for node in nodes(path, ast.ImportFrom):
        assert node.level == 0
        names = (f"{node.module}.{alias.name}" for alias in node.names)
        found |= {name if name in MODULES else node.module for name in names}
    return found & MODULES.keys()


def test_no_module_imports_itself_by_any_route():
    graph = {name: imports(path) for name, path in MODULES.items()}
    assert "lotta_widgets.inference.sampler" in graph["lotta_widgets.workflows.sampling"]
    TopologicalSorter(graph).prepare()  # raises on a circle, and lists it


def test_nothing_outside_data_reads_a_private_field_of_a_study():
    reads = {
        f"{name}: {ast.unparse(node)}"
        for name, path in MODULES.items()
        if not name.startswith("lotta_widgets.data.")
        for node in nodes(path, ast.Attribute)
        if re.search(r"(study|record)\._(?!_)\w+$", ast.unparse(node), re.IGNORECASE)
    }
    assert reads == set()


@pytest.mark.parametrize(
    ("function", "options"),
    [(lw.read_table, ReadOptions), (lw.Study, StudyOptions), (lw.fit, Settings)],
)
def test_a_signature_says_what_the_declarations_do(function, options):
    parameters = inspect.signature(function).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}
    assert list(defaults) == list(declared(options))
    for name, declaration in declared(options).items():
        assert f"\n    {name}: " in inspect.getdoc(function)
        if not declaration.flag.get("required"):
            assert declaration.checked(defaults[name], name) == declaration.default


def test_every_outcome_type_has_a_family():
    assert tuple(FAMILIES) == OUTCOME_TYPES


def test_the_manual_explains_every_check_and_every_stage():
    assert [
        name for name in CHECKS if f"`{name}`" not in (DOCS / "checks.md").read_text("utf-8")
    ] == []
    stages = sorted(path.name for path in (PACKAGE / "inference").glob("s[0-9]*"))
    assert re.findall(r"`inference/(s\d\w+)/`", (DOCS / "sampler.md").read_text("utf-8")) == stages


def spelling(*names):
    return [
        name
        for name, path in MODULES.items()
        if any(node.value in names for node in nodes(path, ast.Constant))
    ]


def test_estimators_and_quantities_are_named_in_few_places():
    above = {name.split(".")[1] for name in spelling("paper", "flexible")} - {"model", "inference"}
    assert above == {"cli", "outputs"}, "a flag's choices, and the migration of old files"
    assert len(spelling("effect", "jump", "compliance")) <= 12
