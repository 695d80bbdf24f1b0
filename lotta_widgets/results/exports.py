"""The estimates and figures as files for a paper."""

from typing import TYPE_CHECKING

from lotta_widgets.errors import LottaError
from lotta_widgets.results import wording

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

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


def content(fit: "Fit", kind: str, panel: str = "overview") -> bytes:
    """The table as `csv` or `tex`, or a panel as `png`, `svg` or `pdf`."""
    if kind in _IMAGES:
        from lotta_widgets.results import figures  # matplotlib is slow to import

        return figures.image(figures.plot(fit, panel), kind)
    if kind == "csv":
        return _csv(fit).encode("utf-8-sig")  # without the mark, Excel garbles accents
    if kind == "tex":
        return _latex(fit).encode()
    raise LottaError(
        "End the file's name in .csv or .tex for the table, or in .png, .svg or .pdf for a figure."
    )


def _titles(fit: "Fit") -> dict[str, str]:
    """Each starts with our own words, so no spreadsheet takes a column's name for a formula."""
    study = fit.study
    return {
        "effect": f"Effect of {study.treatment or 'treatment'} on {study.outcome}",
        "cutoff": f"Cutoff in {study.score}",
        "compliance": f"Compliance: jump in {study.treatment}",
    }


def _csv(fit: "Fit") -> str:
    table = fit.summary()
    table["description"] = table.index.map(_titles(fit))
    if caution := wording.caution(fit):
        table["caution"] = caution
    return table.to_csv(index_label="quantity", lineterminator="\r\n")


def _latex(fit: "Fit") -> str:
    def text(words: str) -> str:
        return words.translate(str.maketrans(_LATEX))

    def figures(name: str) -> str:
        as_date = name == "cutoff" and fit.study.axis.is_date
        return " & ".join(
            c if as_date else c.replace("-", "$-$") for c in wording.estimate(fit, name)
        )

    note = f"{wording.caution(fit)} LoTTA, {wording.description(fit)}.".strip()
    lines = [
        r"\begin{table}",
        r"\centering",
        r"\begin{tabular}{lrr}",
        r"\hline",
        r" & Posterior mode & 95\% highest-density interval \\",
        r"\hline",
        *(rf"{text(_titles(fit)[name])} & {figures(name)} \\" for name in fit.estimates),
        r"\hline",
        r"\end{tabular}",
        rf"\caption{{{text(note)}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
