"""The files that `lotta fit` can write."""

import argparse
from itertools import combinations
from pathlib import Path
from typing import Any

import lotta_widgets as lw
from lotta_widgets.common import arguments
from lotta_widgets.common.words import listing
from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import destination, exports
from lotta_widgets.outputs.tables import formats
from lotta_widgets.results.panels import PANELS
from lotta_widgets.results.parts import Split, Subgroups

#: The flags whose files need an effect, or a first stage.
OF_A_FIT = "report", "table", "describe", "figure"
_TABLE = ".tex, .docx, .html, .md or .csv"


def add_arguments(add: Any) -> None:
    add("--report", metavar="PATH", help="write a report: .docx, or else HTML")
    add("--save", metavar="PATH", help="write a .lotta file")
    add("--table", metavar="PATH", help=f"write the table of estimates: {_TABLE}")
    add("--describe", metavar="PATH", help="write Table 1, likewise")
    add("--digits", type=int, metavar="N", help="the decimals in those tables")
    add("--figure", metavar="PATH", help="write a figure: .png, .svg or .pdf")
    add("--panel", default="overview", choices=["overview", *PANELS], help="which one (overview)")
    add("--figure-bins", type=int, metavar="N", help="its bins on each side of the cutoff")
    add("--adjusted", action="store_true", help="show its outcome net of the covariates")


def check(options: argparse.Namespace) -> None:
    """Refuse now what would fail, or destroy the data, after the wait."""
    paths = {
        f"--{flag}": destination.check(path, options.file, saved_fit=flag == "save")
        for flag in (*OF_A_FIT, "save")
        if (path := getattr(options, flag))
    }
    for one, other in combinations(paths, 2):
        if destination.same_file(paths[one], paths[other]):
            raise LottaError(f"{one} and {other} name one file. Give each a name of its own.")
    destination.report_ending(options.report or "")
    for path in filter(None, [options.table, options.describe]):
        formats.check(Path(path).suffix)
    if options.figure and Path(options.figure).suffix.lower()[1:] not in exports.IMAGES:
        endings = listing((f".{kind}" for kind in exports.IMAGES), "or")
        raise LottaError(f"End the name of a figure's file in {endings}.")
    for flag, value, least in (
        ("--digits", options.digits, 0),
        ("--figure-bins", options.figure_bins, 1),
    ):
        if value is not None:
            arguments.whole(value, flag, least)
    if not options.figure and (
        options.figure_bins or options.adjusted or options.panel != "overview"
    ):
        raise LottaError("--panel, --figure-bins and --adjusted go with --figure. Name its file.")
    if options.adjusted and not (options.adjust or options.group):
        raise LottaError("--adjusted needs covariates. Name them with --adjust.")


def write(options: argparse.Namespace, fit: lw.Fit | lw.GroupFits, split: Split | None) -> None:
    if options.save:
        fit.save(options.save)
    if options.report:
        fit.report(options.report)
    if options.table:
        lw.table(_columns(fit, split), digits=options.digits).save(options.table)
    if isinstance(fit, lw.GroupFits) and (
        options.describe or options.figure_bins or options.adjusted
    ):
        raise LottaError(
            "--describe, --figure-bins and --adjusted are for one fit, and --group made several. "
            "The report has Table 1 and a figure for each group."
        )
    if options.describe:
        lw.describe(fit, digits=options.digits).save(options.describe)
    if options.figure:
        drawn = {"bins": options.figure_bins, "adjusted": options.adjusted}
        with destination.writing(options.figure, fit.study) as file:
            file.write(exports.content(fit._extended, Path(options.figure), options.panel, **drawn))


def _columns(fit: lw.Fit | lw.GroupFits, split: Split | None) -> list[Any]:
    """With whatever else was asked: the subgroups, the difference of two, and other outcomes."""
    if isinstance(fit, lw.GroupFits) or not (split or fit.study.secondary):
        return [fit]
    found: list[Any] = [{"All" if split else fit.study.outcome: fit}]
    if split:
        found.append(parts := fit.by(*split))
        if len(parts) == 2 and isinstance(fits := parts._collection, Subgroups):
            (other,) = set(parts) - {fits.reference}  # the way round in which it is printed
            found.append(parts.contrast(other, fits.reference))
    if fit.study.secondary:
        found.append(
            {name: one for name, one in fit.outcomes().items() if name != fit.study.outcome}
        )
    return found
