"""One offline HTML file: a fit by the paper's steps 1 to 4, or several fits."""

import base64
import platform
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from itertools import groupby
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from lotta_widgets.common.version import __version__
from lotta_widgets.data import Study, card
from lotta_widgets.outputs import (
    code,
    collection,
    display,
    figures,
    methods,
    robustness,
    sites,
    stacking,
    wording,
)
from lotta_widgets.outputs.answers import Answer
from lotta_widgets.results import checks
from lotta_widgets.results.checks import Check, across
from lotta_widgets.results.collection import Collection, Variations
from lotta_widgets.results.panels import PANELS, available, forest, specifications
from lotta_widgets.results.panels import sites as site_pictures
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.parts import Parts, Subgroups
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist

_ON_EACH = wording.caution, wording.meaning, wording.earlier_method
_PACKAGES = ("pymc", "nutpie", "numba", "numpy")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__), autoescape=True, undefined=jinja2.StrictUndefined
)


def render(
    result: Result,
    checklist: Checklist,
    tables: Mapping[str, pd.DataFrame],
    varied: Sequence[Variations] = (),
    answers: Sequence[Answer] = (),
) -> str:
    """The report of a finished fit, with its second fits."""
    found, own = checks.run(result), checklist.table()
    seconds = (
        f" {wording.also(one, one.effect)}" for one in result.others if not wording.no_estimate(one)
    )
    return _page(
        "fit.html",
        result.study,
        found,
        [checklist],
        {title: table for title, table in tables.items() if not own.equals(table)},
        fit=result,
        code=code.script(result),
        caution=str(wording.caution(result)),
        meaning=wording.meaning(result) + "".join(seconds),
        earlier_method=wording.earlier_method(result),
        choice=wording.choice(result),
        methods=[methods.of_fit(result)],
        simulation_error=wording.simulation_error(result),
        varied=[_variations(one, result) for one in varied],
        answers=[_answer(one, result) for one in answers],
        intention=Markup(display.html_table(display.intention_rows(result))),
        description=wording.description(result),
        estimates=Markup(display.html_table(display.estimate_rows(result))),
        sides=Markup(display.html_table(display.side_rows(result))),
        checks={
            step: Markup(display.html_checks_run(some))
            for step, some in groupby(found, lambda check: check.step[0])
        },
        figures={step: _panels(result, step) for step in range(1, 5)},
        register=(register := Register.behind(result.study)) and _register(register),
        **_validation(checklist, result),
    )


def render_fits(
    fits: Collection,
    checklists: Mapping[Any, Checklist],
    tables: Mapping[str, pd.DataFrame],
    varied: Mapping[Any, Sequence[Variations]],
) -> str:
    """The report of several fits, each with its own checks and validation."""
    of_one = isinstance(fits, Groups | Parts)

    def section(label: Any, fit: Result | str) -> dict[str, Any]:
        if isinstance(fit, str):
            return {"label": label, "refusal": fit}
        own_study = not of_one and fit.study.record is not fits.study.record
        return {
            "label": label,
            "refusal": "",
            "meaning": " ".join(str(say(fit)) for say in _ON_EACH),
            "card": Markup(card.as_html(fit.study.record) * own_study),
            "description": wording.description(fit),
            "figures": _panels(fit, 3),
            "varied": [_variations(one, fit) for one in varied.get(label, ())],
            "checks": Markup(display.html_checks(checks.worst_first(checks.run(fit)))),
        } | _validation(checklists[label], fit)

    found, caution = across.run(fits), collection.caution(fits)
    return _page(
        "fits.html",
        fits.study,
        found,
        checklists.values(),
        tables,
        heading=fits.heading,
        by=fits.heading if isinstance(fits, Groups | Subgroups) else fits.noun,
        code=code.fits_script(fits),
        caution=str(caution),
        meaning=collection.meaning(fits),
        earlier_method="",
        choice=wording.choice(fits.lead),
        methods=methods.of_fits(fits),
        estimates=Markup(display.html_table(collection.rows(fits))),
        forests=_images(forest.plots(fits).values(), fits.study, caution.flag),
        checks=Markup(display.html_checks_run(found)),
        sections=[section(*answer) for answer in fits.answers.items()],
    )


def _page(
    name: str,
    study: Study,
    verdicts: list[Check],
    checklists: Iterable[Checklist],
    tables: Mapping[str, pd.DataFrame],
    **parts: Any,
) -> str:
    versions = {"lotta-widgets": __version__, "Python": platform.python_version()}
    return _TEMPLATES.get_template(name).render(
        study=study,
        card=Markup(card.as_html(study.record)),
        concerns=[display.TITLES[one.name] for one in verdicts if one.verdict.is_flagged],
        flagged=dict.fromkeys(one.test for checklist in checklists for one in checklist.flagged),
        tables={title: Markup(display.html_frame(table)) for title, table in tables.items()},
        versions=versions | {package: metadata.version(package) for package in _PACKAGES},
        citation=wording.CITATION,
        **parts,
    )


def _register(found: Register) -> dict[str, Any]:
    return {
        "meaning": stacking.cutoffs(found),
        "figures": _images([site_pictures.of_all(found)], found.study, ""),
        "table": Markup(display.html_table(sites.rows(found))),
    }


def _validation(checklist: Checklist, fit: Result) -> dict[str, Any]:
    pictures = _images(checklist.pictures, fit.study, wording.caution(fit).flag)
    return {"checklist": Markup(display.html_checklist(checklist)), "pictures": pictures}


def _answer(found: Answer, fit: Result) -> dict[str, Any]:
    pictures = _images(filter(None, [found.picture]), fit.study, wording.caution(fit).flag)
    return {"title": found.title, "body": Markup(found.as_html()), "figures": pictures}


def _variations(found: Variations, result: Result) -> dict[str, Any]:
    title, verdict = robustness.title(found), robustness.verdict(found)
    figure = figures.stacked(specifications.of(found, title), result.study.axis)
    return {
        "title": title,
        "status": verdict.status,
        "mark": Markup(display.html_mark(verdict.status)),
        "verdict": verdict.message,
        "origin": "" if found.base.settings == result.settings else robustness.origin(found),
        "figure": {"source": _address(figure), "words": title},
        "table": Markup(display.html_table(collection.rows(found))),
    }


def _address(figure: Figure) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(figures.image(figure, 'svg')).decode()}"


def _panels(result: Result, step: int) -> list[dict[str, str]]:
    names = [name for name in available(result) if PANELS[name].step == step]
    pictures = (Picture.of_panel(result, name) for name in names)
    return _images(pictures, result.study, wording.caution(result).flag)


def _images(pictures: Iterable[Picture], study: Study, caution: str) -> list[dict[str, str]]:
    found = []
    for picture in pictures:
        source = _address(figures.draw(picture, study.axis, caution=caution))
        words = f"{picture.title}: {' against '.join(filter(None, [picture.y, picture.x]))}"
        found.append({"source": source, "words": words})
    return found
