"""One offline HTML file: a fit by the paper's steps 1 to 4, or the fits of a study's groups."""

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
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.outputs import code, display, figures, groups, variations, wording
from lotta_widgets.results import digits
from lotta_widgets.results.checks import Check, worst_first
from lotta_widgets.results.checks import groups as group_checks
from lotta_widgets.results.groups import Groups
from lotta_widgets.results.panels import PANELS, available, forest
from lotta_widgets.results.panels import variations as panels_of_variations
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.results.variations import Variations

_PACKAGES = ("pymc", "nutpie", "numba", "numpy")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__), autoescape=True, undefined=jinja2.StrictUndefined
)


def render(
    result: Result,
    checks: list[Check],
    checklist: Checklist,
    tables: Mapping[str, pd.DataFrame],
    varied: Sequence[Variations] = (),
) -> str:
    """The report of a finished fit, whose checks have been run."""
    study, by_step = result.study, groupby(checks, lambda check: check.step[0])
    other, own = result.other, checklist.table()
    return _page(
        "fit.html",
        study,
        result,
        checks,
        [checklist],
        {title: table for title, table in tables.items() if not own.equals(table)},
        code=code.script(result),
        caution=wording.caution(result),
        meaning=wording.meaning(result),
        second=other
        and not wording.no_estimate(other)
        and (wording.curves_label(other), *digits.estimate(other, "effect")),
        simulation_error=wording.simulation_error(result),
        varied=[_variations(found, result) for found in varied],
        jumps=Markup(display.html_table(display.jump_rows(result))),
        description=wording.description(result),
        prior=wording.prior(study.axis, result.settings.cutoff),
        trim=result.settings.trim and wording.span(study.axis, result.settings.trim),
        estimates=Markup(display.html_table(display.estimate_rows(result))),
        sides=Markup(display.html_table(display.side_rows(result))),
        checks={step: Markup(display.html_checks_run(some)) for step, some in by_step},
        figures={step: _panels(result, step) for step in range(1, 5)},
        checklist=Markup(display.html_checklist(checklist)),
        pictures=_images(checklist.pictures, study, wording.caution(result)),
    )


def render_groups(
    fits: Groups,
    own: Mapping[Label, list[Check]],
    checklists: Mapping[Label, Checklist],
    tables: Mapping[str, pd.DataFrame],
) -> str:
    """The report of a study's groups, each with its own checks and validation."""

    def section(label: Label) -> dict[str, Any]:
        if (result := fits.results.get(label)) is None:
            return {"label": label, "refusal": fits.refusals[label]}
        return {
            "label": label,
            "refusal": "",
            "meaning": f"{wording.caution(result)} {wording.meaning(result)}",
            "description": wording.description(result),
            "figures": _panels(result, 3),
            "checks": Markup(display.html_checks(worst_first(own[label]))),
            "checklist": Markup(display.html_checklist(checklists[label])),
            "pictures": _images(checklists[label].pictures, fits.study, wording.caution(result)),
        }

    checks, caution = group_checks.run(fits, own), groups.caution(fits)
    return _page(
        "groups.html",
        fits.study,
        fits.first,
        checks,
        checklists.values(),
        tables,
        code=code.groups_script(fits),
        caution=caution,
        meaning=groups.meaning(fits),
        shared_clusters=fits.share_clusters,
        estimates=Markup(display.html_table(groups.estimate_rows(fits))),
        forests=_images(forest.plots(fits).values(), fits.study, caution),
        checks=Markup(display.html_checks_run(checks)),
        groups=[section(label) for label in fits.asked],
    )


def _page(
    name: str,
    study: Study,
    fit: Result,
    verdicts: list[Check],
    checklists: Iterable[Checklist],
    tables: Mapping[str, pd.DataFrame],
    **parts: Any,
) -> str:
    versions = {"lotta-widgets": __version__, "Python": platform.python_version()}
    return _TEMPLATES.get_template(name).render(
        study=study,
        fit=fit,
        card=Markup(card.as_html(study.record)),
        curves=wording.CURVES[fit.design.curves],
        choice=wording.choice(fit),
        earlier_method=wording.earlier_method(fit),
        concerns=[display.TITLES[one.name] for one in verdicts if one.status in ("warn", "fail")],
        flagged=dict.fromkeys(one.test for checklist in checklists for one in checklist.flagged),
        tables={title: Markup(display.html_frame(table)) for title, table in tables.items()},
        versions=versions | {package: metadata.version(package) for package in _PACKAGES},
        citation=wording.CITATION,
        **parts,
    )


def _variations(found: Variations, result: Result) -> dict[str, Any]:
    title, (status, verdict) = variations.title(found), variations.verdict(found)
    figure = figures.stacked(panels_of_variations.of(found, title), result.study.axis)
    return {
        "title": title,
        "status": status,
        "mark": Markup(display.html_mark(status)),
        "verdict": verdict,
        "origin": "" if found.base.settings == result.settings else variations.origin(found),
        "figure": {"source": _address(figure), "words": title},
        "table": Markup(display.html_table(variations.rows(found, on_screen=False))),
    }


def _address(figure: Figure) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(figures.image(figure, 'svg')).decode()}"


def _panels(result: Result, step: int) -> list[dict[str, str]]:
    names = [name for name in available(result) if PANELS[name].step == step]
    pictures = (Picture.of_panel(result, name) for name in names)
    return _images(pictures, result.study, wording.caution(result))


def _images(pictures: Iterable[Picture], study: Study, caution: str) -> list[dict[str, str]]:
    found = []
    for picture in pictures:
        source = _address(figures.draw(picture, study.axis, caution=caution))
        words = f"{picture.title}: {' against '.join(filter(None, [picture.y, picture.x]))}"
        found.append({"source": source, "words": words})
    return found
