"""Each step takes the index of one format to the next. No step reads or changes an array.

A step that has been released never changes, and each has its fixtures in `tests/released/`.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

Index: TypeAlias = dict[str, Any]


def upgraded(index: Index) -> Index:
    """The index as today's format has it."""
    for step in STEPS[index["format_version"] - 1 :]:
        step(index)
    return index


def _fits(index: Index) -> list[Index]:
    """Every stored fit's entry."""
    return [fit for one in index.get("groups", [index]) for fit in one.get("fits", {}).values()]


def _add_flexible_curves(index: Index) -> None:
    index["study"] |= {"cluster": None, "weights": None, "adjust": [], "categorical": []}
    index["study"]["axis"]["rounding"] = None
    for fit in _fits(index):
        fit["settings"] |= {"curves": None, "donut": 0.0}


def _add_groups(index: Index) -> None:
    index["study"] |= {"group": None, "groups": []}
    index["study"]["origin"]["subgroup"] = None


def _add_notes(index: Index) -> None:
    index["study"]["origin"]["notes"] = []


def _add_categories(index: Index) -> None:
    index["study"]["categories"] = []


def _add_jumps(index: Index) -> None:
    for fit in _fits(index):
        fit.get("flexible", {})["jumps"] = False


def _name_variables_and_estimators(index: Index) -> None:
    study = index["study"]
    kinds = {"treatment": "binary", "outcome": study.pop("outcome_type")}
    kinds |= {"cluster": "categorical", "group": "categorical"}
    roles = "score", "treatment", "outcome", "cluster", "weights", "group"
    found = [(study.pop(role), role, kinds.get(role, "continuous")) for role in roles]
    for role, names, nominal in (
        ("covariate", study.pop("covariates"), [one[0] for one in study["categories"]]),
        ("adjustment", study.pop("adjust"), study.pop("categorical")),
    ):
        found += [(n, role, "categorical" if n in nominal else "continuous") for n in names]
    study["variables"] = [
        {"name": name, "role": role, "kind": kind} for name, role, kind in found if name is not None
    ]
    for fit in _fits(index):
        draws, refusal = fit.pop("flexible", None), fit.pop("no_flexible", "")
        if draws is not None:
            draws |= {"ratios": {"effect": "jumps"} if draws.pop("jumps") else {}, "bands": []}
        fit["closed_forms"] = {"flexible": draws} if draws else {}
        fit["refusals"] = {"flexible": refusal} if refusal else {}
        fit |= {"second_fits": [], "checks": {}}
    if "groups" in index:
        index["pooled"] = {}


def _add_analysis(index: Index) -> None:
    index["analysis"] = None
    members = index.get("members", ())
    for study in filter(None, [index["study"], *(one.get("study") for one in members)]):
        study["origin"]["ones"] = []


def _add_questions(index: Index) -> None:
    members = index.get("members", ())
    for study in filter(None, [index["study"], *(one.get("study") for one in members)]):
        study["parts"] = []
    for fit in _fits(index):
        fit["settings"] |= {"kink": False, "horizon": None}
    if analysis := index["analysis"]:
        analysis |= {"split": None, "answers": []}
        analysis["settings"] |= {"kink": False, "horizon": None}


def _add_registers(index: Index) -> None:
    members = index.get("members", ())
    for study in filter(None, [index["study"], *(one.get("study") for one in members)]):
        study["stack"] = None
    if analysis := index["analysis"]:
        analysis["register"] = False


#: From format 1 to 2, from 2 to 3, and so on.
STEPS: tuple[Callable[[Index], None], ...] = (
    _add_flexible_curves,
    _add_groups,
    _add_notes,
    _add_categories,
    _add_jumps,
    _name_variables_and_estimators,
    _add_analysis,
    _add_questions,
    _add_registers,
)
FORMAT_VERSION = len(STEPS) + 1
