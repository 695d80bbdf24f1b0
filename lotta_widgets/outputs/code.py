"""Python that repeats a fit. The user's text enters it only through `repr`."""

from math import isfinite
from typing import Any

from lotta_widgets.common.options import changed
from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.data.parts import Bins, Subgroup
from lotta_widgets.data.record import Stack
from lotta_widgets.data.sites import Search
from lotta_widgets.errors import LottaError
from lotta_widgets.model.cutoff_prior import CutoffPrior, as_prior
from lotta_widgets.model.feasible import as_setting
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.registers import is_as_stacked, opens_on_map
from lotta_widgets.model.settings import Priors, Settings
from lotta_widgets.outputs.literals import plain
from lotta_widgets.results.analysis import Analysis, Specification
from lotta_widgets.results.collection import EVERYTHING, Collection
from lotta_widgets.results.parts import Parts, Subgroups
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result

_ALWAYS_SHOWN = ("cutoff", "eta", "seed")
_FIXED_IF_STACKED = ("eta", "model", "curves")


def script(result: Result) -> str:
    return _script(result.study, _fit("fit", result.study, result.settings))


def cutoffs_script(register: Register) -> str:
    study, sites = register
    return _script(study, _search(study.axis, sites.search) if sites.search else "")


def explorer_script(analysis: Analysis, used: Settings) -> str:
    """`used` are the settings on show, with their defaults filled in."""

    def fit(one: Specification) -> str:
        study = "study" if one.group is None else f"study.subgroup({one.group!r})"
        return _call("lw.fit", study, _keywords(one.settings))

    keywords, later = _keywords(analysis.settings), []
    for name, own in analysis.own.items():
        if analysis.followers(name):
            if name in keywords and not _can_open(analysis):
                later.append(f"explorer.{name} = {_literal(keywords.pop(name))}")
            later.append(f"explorer.{name} = {_literal(_ByGroup(own))}")
        else:
            keywords[name] = _ByGroup(own)
    if analysis.register != opens_on_map(analysis.study, keywords):
        later.append(f"explorer.register = {analysis.register}")
    if analysis.group is not None:
        later.append(f"explorer.group = {analysis.group!r}")
    elif analysis.study.group is not None and not (analysis.by_group or analysis.register):
        later.append("explorer.by_group = False")
        mapped = (name for name, value in keywords.items() if isinstance(value, _ByGroup))
        later += [f"explorer.{n} = {_literal(getattr(analysis.settings, n))}" for n in mapped]
    if analysis.split is not None:
        column, bins = analysis.split
        later.append(f"explorer.by = {column if bins is None else (column, bins)!r}")
    lines = [_call("explorer = lw.Explorer", "study", keywords), *later]
    if (analysis.study.record.parts or analysis.study.record.stack) and not analysis.archive:
        lines.insert(0, f"{_fit('study', analysis.study, analysis.settings)}.study")
    lines += [f"explorer.pin({fit(pin)})" for pin in analysis.pins]
    for over, base in analysis.sweeps:
        given = [] if over == EVERYTHING else [repr(over)]
        given += [] if analysis.has_single_fit and base == (analysis.group, used) else [fit(base)]
        method = "sensitivity" if over == EVERYTHING else "sweep"
        lines.append(f"explorer.{method}({', '.join(given)})")
    opened = analysis.archive and f"lw.load({analysis.archive!r})"
    if opened and analysis.register:
        opened = f"lw.Explorer({analysis.archive!r})"
    return _script(analysis.study, "\n".join([*lines, "explorer"]), opened)


def fits_script(fits: Collection) -> str:
    if isinstance(fits, Groups):
        return _groups_script(fits)
    if isinstance(fits, Parts):
        asked = _by(*fits.split) if isinstance(fits, Subgroups) else ".outcomes()"
        return f"{script(fits.base)}fits = fit{asked}\n"
    lines, source = ["import lotta_widgets as lw", "", "fits = {}"], None
    for label, fit in fits.results.items():
        if source != (source := _source(fit.study)):
            lines += source
        lines.append(_fit(f"fits[{label!r}]", fit.study, fit.settings))
    return "\n".join([*lines, "fits = lw.Fits(fits)", ""])


def _can_open(analysis: Analysis) -> bool:
    """An explorer refuses to open on shared settings that only some groups' own make work."""
    try:
        prepare(analysis.study, analysis.settings)
    except LottaError:
        return False
    return True


def _groups_script(groups: Groups) -> str:
    keywords = _keywords(*groups.asked.values())
    for name in keywords:
        by_group = {label: getattr(settings, name) for label, settings in groups.asked.items()}
        if len(set(map(repr, by_group.values()))) > 1:
            keywords[name] = _ByGroup(by_group)
    lines = [_call("fits = lw.fit_groups", "study", keywords)]
    if groups.study.record.parts:
        lines.insert(0, f"{_fit('study', groups.study, groups.lead.settings)}.study")
    return _script(groups.study, "\n".join(lines))


def _fit(name: str, study: Study, settings: Settings) -> str:
    """Of the whole study, and then of any part of it."""
    steps = (
        f"{_by(one.column, one.edges or None)}[{one.label!r}]"
        if isinstance(one, Subgroup)
        else f".outcomes()[{one.column!r}]"
        for one in study.record.parts
    )
    source, keywords = "study", _keywords(settings)
    if stack := study.record.stack:
        own = {"cutoff": _cutoffs(stack), "trim": as_setting(stack.source.facts.axis, stack.trim)}
        own = {name: value for name, value in own.items() if value is not None}
        if is_as_stacked(settings):
            keywords = {n: v for n, v in (keywords | own).items() if n not in _FIXED_IF_STACKED}
        else:
            needed = {"horizon": settings.horizon} if settings.horizon else {}
            source = f"{_call('lw.fit', 'study', own | needed)}.study"
    return _call(f"{name} = lw.fit", source, keywords) + "".join(steps)


class _Name(str):
    """A variable of the script's own."""


def _cutoffs(stack: Stack) -> Any:
    if stack.sites.search is not None:
        return _Name("found")
    facts, given = stack.source.facts, stack.sites.by_site.cutoff
    pairs = zip(facts.groups, given, strict=True)
    return _ByGroup({label: facts.axis.from_number(one) for label, one in pairs if isfinite(one)})


def _search(axis: ScoreAxis, search: Search) -> str:
    keywords = {"cutoff": as_setting(axis, search.cutoff), "trim": as_setting(axis, search.trim)}
    given = {name: value for name, value in keywords.items() if value is not None}
    return _call("found = lw.find_cutoffs", "study", given | {"seed": search.seed})


def _by(column: str, bins: Bins) -> str:
    return f".by({column!r}{'' if bins is None else f', bins={bins!r}'})"


class _ByGroup(dict[Any, Any]):
    """A setting's value for each group."""


def _keywords(*settings: Settings) -> dict[str, Any]:
    shown = {*_ALWAYS_SHOWN, *(name for one in settings for name in changed(one))}
    return {name: value for name, value in settings[0].keywords().items() if name in shown}


def _script(study: Study, call: str, opened: str | None = None) -> str:
    source = [f"study = {opened}.study"] if opened else _source(study)
    return "\n".join(["import lotta_widgets as lw", "", *source, call, ""])


def _source(study: Study) -> list[str]:
    subgroup = study.record.origin.subgroup
    lines = _study(study) + ([f"study = study.subgroup({subgroup[1]!r})"] if subgroup else [])
    if (stack := study.record.stack) and stack.sites.search:
        lines.append(_search(stack.source.facts.axis, stack.sites.search))
    return lines


def _study(study: Study) -> list[str]:
    origin = study.record.origin
    if origin.example is not None:
        name, keywords = origin.example
        return [_call(f"study = lw.datasets.{name}", "", keywords)]
    if origin.path is not None:
        return [_call("study = lw.Study", repr(origin.path), origin.options)]
    return [
        "# `data` is the table that the study was made from.",
        _call("study = lw.Study", "data", origin.options),
    ]


def _call(function: str, first: str, keywords: Any) -> str:
    parts = [first] * bool(first) + [f"{name}={_literal(v)}" for name, v in keywords.items()]
    short = f"{function}({', '.join(parts)})"
    long = "\n".join([f"{function}(", *(f"    {part}," for part in parts), ")"])
    return short if len(short) <= 88 else long


def _literal(value: Any) -> str:
    if isinstance(value, _Name):
        return value
    if isinstance(value, _ByGroup):
        return f"{{{', '.join(f'{label!r}: {_literal(one)}' for label, one in value.items())}}}"
    if isinstance(value, CutoffPrior):
        return f"lw.{as_prior(value, plain)!r}"
    if isinstance(value, Priors):
        return f"lw.{value!r}"
    return "float('inf')" if plain(value) == float("inf") else repr(plain(value))
