"""Python that repeats a fit. The user's text enters it only through `repr`."""

from typing import Any

from lotta_widgets.common.options import changed
from lotta_widgets.data import Study
from lotta_widgets.model.cutoff_prior import CutoffPrior, as_prior
from lotta_widgets.model.settings import Priors
from lotta_widgets.outputs.literals import plain
from lotta_widgets.results.result import Result

_ALWAYS_SHOWN = ("cutoff", "eta", "seed")


def script(result: Result) -> str:
    shown = {*_ALWAYS_SHOWN, *changed(result.settings)}
    keywords = {name: v for name, v in result.settings.keywords().items() if name in shown}
    lines = ["import lotta_widgets as lw", "", *_study(result.study)]
    return "\n".join([*lines, _call("fit = lw.fit", "study", keywords), ""])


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
    if isinstance(value, CutoffPrior):
        return f"lw.{as_prior(value, plain)!r}"
    if isinstance(value, Priors):
        return f"lw.{value!r}"
    return "float('inf')" if plain(value) == float("inf") else repr(plain(value))
