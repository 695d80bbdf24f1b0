"""One offline HTML file that follows the paper's steps 1 to 4."""

import base64
import platform
from collections.abc import Mapping
from importlib import metadata, resources
from typing import TYPE_CHECKING

import jinja2
import pandas as pd
from markupsafe import Markup

from lotta_widgets.common.version import __version__
from lotta_widgets.data import card
from lotta_widgets.results import display, figures, panels, wording

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

_PACKAGES = ("pymc", "nutpie", "numba", "numpy")


def render(fit: "Fit", tables: Mapping[str, pd.DataFrame]) -> str:
    """The report of a finished fit, whose checks have been run."""
    source = resources.files(__package__).joinpath("report.html").read_text("utf-8")
    template: jinja2.Template = jinja2.Template(
        source, autoescape=True, undefined=jinja2.StrictUndefined
    )
    study, checks = fit.study, fit.known_checks()
    versions = {"lotta-widgets": __version__, "Python": platform.python_version()}
    return template.render(
        fit=fit,
        study=study,
        caution=wording.caution(fit),
        meaning=wording.meaning(fit),
        description=wording.description(fit),
        prior=wording.prior(study.axis, fit.settings.cutoff),
        trim=fit.settings.trim and wording.span(study.axis, fit.settings.trim),
        concerns=[check.name for check in checks if check.status in ("warn", "fail")],
        card=Markup(card.as_html(study.record)),
        estimates=Markup(display.html_table(display.estimate_rows(fit))),
        checks={s: Markup(display.html_checks(c for c in checks if c.step[0] == s)) for s in "123"},
        images={name: _image(fit, name) for name in panels.available(fit)},
        labels={name: panels.labels(study, name) for name in panels.NAMES},
        tables={title: Markup(display.html_frame(t)) for title, t in tables.items()},
        versions=versions | {name: metadata.version(name) for name in _PACKAGES},
        citation=wording.CITATION,
    )


def _image(fit: "Fit", name: str) -> str:
    svg = figures.image(figures.plot(fit, name), "svg")
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
