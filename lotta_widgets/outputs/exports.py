"""The estimates and figures as files for a paper."""

from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import wording
from lotta_widgets.results import digits, summary
from lotta_widgets.results.result import Result

_IMAGES = ("png", "svg", "pdf")
_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "η": r"$\eta$",
    "\n": " ",
    "\r": " ",
}


def content(result: Result, kind: str, panel: str = "overview") -> bytes:
    """The table as `csv` or `tex`, or a panel as `png`, `svg` or `pdf`."""
    if kind in _IMAGES:
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        return figures.image(figures.plot(result, panel), kind)
    if kind == "csv":
        return _csv(result).encode("utf-8-sig")  # without the mark, Excel garbles accents
    if kind == "tex":
        return _latex(result).encode()
    raise LottaError(
        "End the file's name in .csv or .tex for the table, or in .png, .svg or .pdf for a figure."
    )


def _titles(result: Result) -> dict[str, str]:
    """Each starts with our own words, so no spreadsheet takes a column's name for a formula."""
    study = result.study
    return {
        "effect": f"Effect of {study.treatment or 'treatment'} on {study.outcome}"
        + ", flexible curves" * (result.design.curves == "flexible"),
        "cutoff": f"Cutoff in {study.score}",
        "compliance": f"Compliance: jump in {study.treatment}",
    }


def _csv(result: Result) -> str:
    table = summary.table(result.estimates, result.study.axis)
    table["description"] = table.index.map(_titles(result))
    if caution := wording.caution(result):
        table["caution"] = caution
    earlier = wording.earlier_method(result) * (result.design.curves == "flexible")
    if note := wording.no_estimate(result) or earlier:
        table.loc["effect", "note"] = note
    return table.to_csv(index_label="quantity", lineterminator="\r\n")


def _latex(result: Result) -> str:
    def text(words: str) -> str:
        return words.translate(str.maketrans(_LATEX))

    def row(one: Result, name: str, title: str) -> str:
        as_date = name == "cutoff" and one.study.axis.is_date
        cells = (c if as_date else c.replace("-", "$-$") for c in digits.estimate(one, name))
        return " & ".join([text(title), *cells]) + r" \\"

    rows = [row(result, name, _titles(result)[name]) for name in result.estimates]
    if other := result.other:
        rows.insert(1, row(other, "effect", f"The same by {wording.curves_label(other)}"))

    said = [wording.caution(result), wording.earlier_method(result)]
    said += map(wording.no_estimate, result.by_curves.values())
    note = " ".join([*filter(None, said), f"LoTTA, {wording.description(result)}."])
    kind = "credible" if result.flexible else "highest-density"
    lines = [
        r"\begin{table}",
        r"\centering",
        r"\begin{tabular}{lrr}",
        r"\hline",
        rf" & Posterior mode & 95\% {kind} interval \\",
        r"\hline",
        *rows,
        r"\hline",
        r"\end{tabular}",
        rf"\caption{{{text(note)}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
