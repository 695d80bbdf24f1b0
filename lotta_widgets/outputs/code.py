"""Python that repeats a fit. The user's text enters it only through `repr`."""

from typing import Any

from lotta_widgets.common.options import changed
from lotta_widgets.data import Study
from lotta_widgets.data.parts import Bins, Subgroup
from lotta_widgets.model.cutoff_prior import CutoffPrior, as_prior
from lotta_widgets.model.settings import Priors, Settings
from lotta_widgets.outputs.literals import plain
from lotta_widgets.results.analysis import Analysis, Specification
from lotta_widgets.results.collection import EVERYTHING, Collection
from lotta_widgets.results.parts import Parts, Subgroups
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.result import Result

_ALWAYS_SHOWN = ("cutoff", "eta", "seed")


def script(result: Result) -> str:
    return _script(result.study, _fit("fit", result.study, result.settings))


def explorer_script(analysis: Analysis, used: Settings) -> str:
    """`used` are the settings on show, with their defaults filled in."""

    def fit(one: Specification) -> str:
        study = "study" if one.group is None else f"study.subgroup({one.group!r})"
        return _call("lw.fit", study, _keywords(one.settings))

    keywords, later = _keywords(analysis.settings), []
    for name, own in analysis.own.items():
        if analysis.followers(name):
            later.append(f"explorer.{name} = {_literal(_ByGroup(own))}")
        else:
            keywords[name] = _ByGroup(own)
    if analysis.group is not None:
        later.append(f"explorer.group = {analysis.group!r}")
    elif analysis.study.group is not None and not analysis.by_group:
        later.append("explorer.by_group = False")
        mapped = (name for name, value in keywords.items() if isinstance(value, _ByGroup))
        later += [f"explorer.{n} = {_literal(getattr(analysis.settings, n))}" for n in mapped]
    if analysis.split is not None:
        column, bins = analysis.split
        later.append(f"explorer.by = {column if bins is None else (column, bins)!r}")
    lines = [_call("explorer = lw.Explorer", "study", keywords), *later]
    if analysis.study.record.parts and not analysis.archive:
        lines.insert(0, f"{_fit('study', analysis.study, analysis.settings)}.study")
    lines += [f"explorer.pin({fit(pin)})" for pin in analysis.pins]
    for over, base in analysis.sweeps:
        given = [] if over == EVERYTHING else [repr(over)]
        given += [] if analysis.has_single_fit and base == (analysis.group, used) else [fit(base)]
        method = "sensitivity" if over == EVERYTHING else "sweep"
        lines.append(f"explorer.{method}({', '.join(given)})")
    return _script(analysis.study, "\n".join([*lines, "explorer"]), analysis.archive)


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
    return _call(f"{name} = lw.fit", "study", _keywords(settings)) + "".join(steps)


def _by(column: str, bins: Bins) -> str:
    return f".by({column!r}{'' if bins is None else f', bins={bins!r}'})"


class _ByGroup(dict[Any, Any]):
    """A setting's value for each group."""


def _keywords(*settings: Settings) -> dict[str, Any]:
    shown = {*_ALWAYS_SHOWN, *(name for one in settings for name in changed(one))}
    return {name: value for name, value in settings[0].keywords().items() if name in shown}


def _script(study: Study, call: str, archive: str | None = None) -> str:
    source = [f"study = lw.load({archive!r}).study"] if archive else _source(study)
    return "\n".join(["import lotta_widgets as lw", "", *source, call, ""])


def _source(study: Study) -> list[str]:
    subgroup = study.record.origin.subgroup
    return _study(study) + ([f"study = study.subgroup({subgroup[1]!r})"] if subgroup else [])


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
    if isinstance(value, _ByGroup):
        return f"{{{', '.join(f'{label!r}: {_literal(one)}' for label, one in value.items())}}}"
    if isinstance(value, CutoffPrior):
        return f"lw.{as_prior(value, plain)!r}"
    if isinstance(value, Priors):
        return f"lw.{value!r}"
    return "float('inf')" if plain(value) == float("inf") else repr(plain(value))
