"""What a study says of itself."""

from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lotta_widgets.data.study import Study


def lines(study: "Study") -> dict[str, str]:
    """The card's entries, as plain text."""
    axis, score = study.axis, study.rows.score
    precision = float(score[-1] - score[0]) / 100
    ends = " to ".join(axis.format(end, precision) for end in (score[0], score[-1]))
    days = "" if not axis.is_date else " day" if axis.step == 1 else " days"
    kind = "continuous" if axis.step is None else f"on a grid of step {axis.step:g}{days}"
    entries = {
        "Source": study._origin.note,
        "Rows": _rows(study),
        "Score": f"{study.score}: {'dates, ' if axis.is_date else ''}{ends}, {kind}",
        "Treatment": _treatment(study),
        "Outcome": _outcome(study),
        "Guideline": None if study.guideline is None else axis.format(study._facts.guideline or 0),
        "Ties": _ties(study),
        "Covariates": ", ".join(study.covariates),
    }
    return {label: text for label, text in entries.items() if text}


def as_text(study: "Study") -> str:
    return "\n".join(["Study", *(f"  {label:<11}{text}" for label, text in lines(study).items())])


def as_html(study: "Study") -> str:
    cell = 'style="text-align:left;padding:2px 12px 2px 4px"'
    rows = "".join(
        f"<tr><th {cell}>{label}</th><td {cell}>{escape(text)}</td></tr>"
        for label, text in lines(study).items()
    )
    # These classes keep MathJax from reading a name such as $x$ as a formula.
    return f'<table class="lotta-card tex2jax_ignore mathjax_ignore">{rows}</table>'


def _rows(study: "Study") -> str:
    dropped = int((~study._complete).sum())
    reasons = ", ".join(f"{count:,} lack {name}" for name, count in study.dropped.items() if count)
    kept = f"{study.rows.score.size:,} kept"
    return f"{kept}, {dropped:,} dropped ({reasons})" if dropped else f"{kept}, none dropped"


def _treatment(study: "Study") -> str:
    if study.treatment is None:
        return f"sharp design: everyone {study.treated} the cutoff is treated"
    how = "as stated" if "treated" in study._origin.options else "found from the data"
    return f"{study.treatment}: given {study.treated} the cutoff ({how})"


def _outcome(study: "Study") -> str:
    if study.outcome is None:
        return "none, so only the cutoff and the compliance can be estimated"
    within = "" if study.bounds is None else " from {:g} to {:g}".format(*study.bounds)
    return f"{study.outcome}: {study.outcome_type}{within}"


def _ties(study: "Study") -> str:
    rule = f"a score equal to the cutoff counts as {study.ties} it"
    if study._facts.guideline is None:
        return rule
    count = int((study.rows.score == study._facts.guideline).sum())
    return f"{rule} ({count:,} {'row' if count == 1 else 'rows'} at the guideline)"
