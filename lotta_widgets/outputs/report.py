"""One offline HTML file that follows the paper's steps 1 to 4."""

import base64
import platform
from collections.abc import Mapping
from importlib import metadata, resources
from itertools import groupby

import jinja2
import pandas as pd
from markupsafe import Markup

from lotta_widgets.common.version import __version__
from lotta_widgets.data import card
from lotta_widgets.outputs import code, display, figures, wording
from lotta_widgets.results import digits
from lotta_widgets.results.checks import Check
from lotta_widgets.results.panels import PANELS, available
from lotta_widgets.results.result import Result

_PACKAGES = ("pymc", "nutpie", "numba", "numpy")


def render(result: Result, checks: list[Check], tables: Mapping[str, pd.DataFrame]) -> str:
    """The report of a finished fit, whose checks have been run."""
    source = resources.files(__package__).joinpath("report.html").read_text("utf-8")
    template: jinja2.Template = jinja2.Template(
        source, autoescape=True, undefined=jinja2.StrictUndefined
    )
    study, by_step = result.study, groupby(checks, lambda check: check.step[0])
    other = result.other
    versions = {"lotta-widgets": __version__, "Python": platform.python_version()}
    return template.render(
        fit=result,
        code=code.script(result),
        study=study,
        caution=wording.caution(result),
        meaning=wording.meaning(result),
        curves=wording.CURVES[result.design.curves],
        second=other and (wording.curves_label(other), *digits.estimate(other, "effect")),
        choice=wording.choice(result),
        jumps=Markup(display.html_table(display.jump_rows(result))),
        description=wording.description(result),
        prior=wording.prior(study.axis, result.settings.cutoff),
        trim=result.settings.trim and wording.span(study.axis, result.settings.trim),
        concerns=[check.name for check in checks if check.status in ("warn", "fail")],
        card=Markup(card.as_html(study.record)),
        estimates=Markup(display.html_table(display.estimate_rows(result))),
        checks={step: Markup(display.html_checks(some)) for step, some in by_step},
        figures=[_figure(result, name) for name in available(result)],
        tables={title: Markup(display.html_frame(t)) for title, t in tables.items()},
        versions=versions | {name: metadata.version(name) for name in _PACKAGES},
        citation=wording.CITATION,
    )


def _figure(result: Result, name: str) -> dict[str, object]:
    panel, svg = PANELS[name], figures.image(figures.plot(result, name), "svg")
    x, y = panel.labels(result.study)
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return {"step": panel.step, "source": source, "words": f"{panel.title}: {y} against {x}"}
