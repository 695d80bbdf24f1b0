"""What a study says of itself."""

import textwrap
from html import escape

import numpy as np

from lotta_widgets.common.words import counted, listing
from lotta_widgets.data.record import UNSTACKED, Record


def lines(record: Record) -> dict[str, str]:
    """The card's entries, as plain text."""
    facts = record.facts
    axis, score = facts.axis, record.rows.score
    precision = float(score[-1] - score[0]) / 100
    ends = " to ".join(axis.format(end, precision) for end in (score[0], score[-1]))
    days = "" if not axis.is_date else " day" if axis.step == 1 else " days"
    kind = "continuous" if axis.step is None else f"on a grid of step {axis.step:g}{days}"
    labels = {one.name: one.label for one in facts.variables if one.label not in ("", one.name)}
    entries = {
        "Source": record.origin.note,
        "Observations": _rows(record),
        "Running variable": f"{facts.score}: {'dates, ' * axis.is_date}{ends}, {kind}",
        "Treatment": _treatment(record),
        "Outcome": _outcome(record),
        "Other outcomes": _secondary(record),
        "Coding": _coding(record),
        "Guideline": None if facts.guideline is None else axis.format(facts.guideline),
        "Ties": _ties(record),
        "Group": record.where,
        "Groups": _groups(record),
        "Sites": _sites(record),
        "Clusters": _clusters(record),
        "Weights": _weights(record),
        "Adjusted": ", ".join(_covariate(record, name) for name in facts.names("adjustment")),
        "Covariates": ", ".join(_covariate(record, name) for name in facts.names("covariate")),
        "Labels": "; ".join(f"{name}: {words}" for name, words in labels.items()),
    }
    return {label: text for label, text in entries.items() if text}


def as_text(record: Record) -> str:
    entries = (f"  {label:<18}{text}" for label, text in lines(record).items())
    notes = (
        textwrap.fill(
            f"  {'Note':<18}{note.text}",
            100,
            subsequent_indent=" " * 20,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for note in record.origin.notes
    )
    return "\n".join(["Study", *entries, *notes])


def as_html(record: Record, *, with_notes: bool = True) -> str:
    notes = [("⚠&nbsp;Note", note.text) for note in record.origin.notes if with_notes]
    cell = 'style="text-align:left;vertical-align:top;padding:2px 12px 2px 4px"'
    rows = "".join(
        f"<tr><th {cell}>{label}</th><td {cell}>{escape(text)}</td></tr>"
        for label, text in [*lines(record).items(), *notes]
    )
    # These classes keep MathJax from reading a name such as $x$ as a formula.
    return f'<table class="lotta-card tex2jax_ignore mathjax_ignore">{rows}</table>'


def _rows(record: Record) -> str:
    dropped = record.columns[record.facts.score].size - record.rows.score.size
    lacking = (
        f"{count:,} lack {name}{' or weigh 0' * (name == record.facts.weights)}"
        for name, count in record.lacking.items()
    )
    reasons = ", ".join([*[f"{record.unstacked:,} {UNSTACKED}"] * bool(record.unstacked), *lacking])
    kept = f"{record.rows.score.size:,} kept"
    return f"{kept}, {dropped:,} dropped ({reasons})" if dropped else f"{kept}, none dropped"


def _treatment(record: Record) -> str:
    facts = record.facts
    stated = "treated" in record.origin.options
    if not facts.kind.has_first_stage:
        doubt = " (assumed: if it is those below, say so, or the effect has the wrong sign)"
        assumed = not stated and record.origin.example is None
        return f"sharp design: everyone {facts.treated} the cutoff is treated{doubt * assumed}"
    how = "as stated" if stated else "found from the data"
    assert record.rows.treatment is not None
    if facts.kind.per_unit:
        ends = f"from {record.rows.treatment.min():.4g} to {record.rows.treatment.max():.4g}"
        return f"{facts.treatment}: a dose {ends}, higher {facts.treated} the cutoff ({how})"
    changes = np.flatnonzero(np.diff(record.rows.treatment))
    sharp = changes.size == 1 and np.diff(record.rows.score)[changes[0]] > 0
    advice = ", without exception. If you know the cutoff, leave the treatment out: it is sharp"
    return f"{facts.treatment}: given {facts.treated} the cutoff ({how}){advice * bool(sharp)}"


def _outcome(record: Record) -> str:
    facts, event = record.facts, record.rows.event
    if facts.outcome is None:
        return "none, so only the cutoff and the first stage can be estimated"
    if event is not None:
        counts = f"{event.sum():,.0f} ended and {(1 - event).sum():,.0f} censored"
        return f"{facts.outcome}: times, {counts} (by {facts.event})"
    within = "" if facts.bounds is None else " from {:g} to {:g}".format(*facts.bounds)
    return f"{facts.outcome}: {facts.outcome_type}{within}"


def _secondary(record: Record) -> str:
    return ", ".join(
        f"{one.name} ({one.kind}, {np.isfinite(record.columns[one.name]).sum():,} values)"
        for one in record.facts.variables
        if one.role == "secondary"
    )


def _coding(record: Record) -> str:
    facts = record.facts
    meanings = {facts.treatment: "treated", facts.outcome: "the event", facts.event: "the event"}
    return "; ".join(
        f"{meanings.get(name, '1')} is {name} = {one}"
        for name, one in record.origin.ones
        if name in meanings or (name in record.columns and one != "1")
    )


def _groups(record: Record) -> str | None:
    if (name := record.facts.group) is None:
        return None
    labels = record.facts.groups
    lacking, *rows = np.bincount(record.group_places[record.rows.place] + 1, None, len(labels) + 1)
    unlabelled = f"; {lacking:,} observations are in none" * bool(lacking)
    sizes = " to ".join(f"{size:,}" for size in sorted({min(rows), max(rows)}))
    return f"{name}: {listing(labels)}, of {sizes} observations each{unlabelled}"


def _sites(record: Record) -> str | None:
    if (site := record.rows.site) is None:
        return None
    return f"{record.facts.site}: {np.unique(site).size:,} are stacked, each with a fixed effect"


def _clusters(record: Record) -> str | None:
    if (cluster := record.rows.cluster) is None:
        return None
    return f"{record.facts.cluster}: {cluster.max() + 1:,.0f} clusters"


def _weights(record: Record) -> str | None:
    if (weights := record.rows.weights) is None:
        return None
    return f"{record.facts.weights}: from {weights.min():.4g} to {weights.max():.4g}"


def _covariate(record: Record, name: str) -> str:
    """A slip of the pen makes a category of its own, which the counts give away."""
    if name not in record.facts.nominal:
        return name
    values = record.columns[name][record.rows.place]
    rows = np.unique(values[np.isfinite(values)], return_counts=True)[1]
    if not rows.size:
        return name
    return f"{name} ({rows.size} categories of {rows.min():,} to {rows.max():,} observations)"


def _ties(record: Record) -> str:
    facts = record.facts
    rule = f"a score equal to the cutoff counts as {facts.ties} it"
    if facts.guideline is None:
        return rule
    count = int((record.rows.score == facts.guideline).sum())
    return f"{rule} ({counted(count, 'observation')} at the guideline)"
