"""Take up an autosaved analysis, together with whatever has been edited in its cell since."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.outputs.literals import plain
from lotta_widgets.results.analysis import Findings, is_by_label
from lotta_widgets.results.register import Register
from lotta_widgets.workflows import analyses, loading
from lotta_widgets.workflows.analyses import Opened
from lotta_widgets.workflows.cutoffs import Cutoffs
from lotta_widgets.workflows.fit import Fit, Fits
from lotta_widgets.workflows.shelf import Shelf


class Resumed(NamedTuple):
    """Undo leads from the `present` to what was `saved`.

    Attributes:
        alert: What the user must know of the data.
        other_source: Whether the cell now names another file.
    """

    saved: Opened
    present: Opened
    alert: str
    other_source: bool


def as_text(source: Any, settings: Mapping[str, Any]) -> dict[str, str]:
    """An explorer's arguments, to be compared with those of a later run."""
    given = {n: repr(plain({**v} if is_by_label(v) else v)) for n, v in settings.items()}
    return given | ({"study": os.fspath(source)} if isinstance(source, str | os.PathLike) else {})


def resume(path: str | os.PathLike[str], source: Any, settings: Mapping[str, Any]) -> Resumed:
    name = os.fspath(path)
    try:
        found = loading.read(path)
        analysis, shelf = analyses.of_saved(found, {})
    except LottaError as refusal:
        raise LottaError(
            f"{reason(refusal)} It is left as it is: to start afresh, give autosave another name."
        ) from refusal
    now, then = as_text(source, settings), found.given if isinstance(found, Findings) else {}
    edited = {n: value for n, value in settings.items() if now[n] != then.get(n)}
    given = source.study if isinstance(source, Fit | Fits | Cutoffs) else source
    study, alert = given if isinstance(given, Study) else _read_again(analysis.study), ""
    if study is not None and analyses.is_same_study(study, analysis.study):
        analysis = replace(analysis, study=study)
        present = saved = Opened(analysis, shelf.with_study(study))
    elif isinstance(given, Study):
        if not analyses.is_same_source(given, analysis.study):
            raise LottaError(
                f"{name!r} holds an analysis of other data, and is left as it is. Give autosave "
                f"another name, or open that analysis with Explorer(autosave={name!r})."
            )
        saved = Opened(replace(analysis, archive=name), shelf)
        present = Opened(analyses.carried_over(analysis, given), Shelf(given))
        alert = f"The study has changed since {name!r} was saved. Its settings are fitted again."
    else:
        present = saved = Opened(replace(analysis, archive=name), shelf)
        if file := analysis.study.record.origin.path:
            alert = (
                f"{Path(file).name!r} has changed or gone since this analysis was saved. These "
                "results are of the rows as they were. Change data reads the file again."
            )
    if edited:
        present = present._replace(analysis=analyses.adjusted(present.analysis, edited))
    other_source = "study" in now and now["study"] != then.get("study", now["study"])
    return Resumed(saved, present, alert, other_source)


def _read_again(study: Study) -> Study | None:
    """What its code would give today, if that runs."""
    origin = study.record.origin
    if origin.example is not None:
        return study
    if register := Register.behind(study):
        source = _read_again(register.study)
        return study if source and analyses.is_same_study(source, register.study) else None
    try:
        whole = origin.path and Study(origin.path, **origin.options)
        return (whole.subgroup(origin.subgroup[1]) if origin.subgroup else whole) if whole else None
    except LottaError:
        return None
