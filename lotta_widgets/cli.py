"""The `lotta` command: arguments in, calls to the package. Heavy imports wait until needed."""

import argparse
import json
import math
import os
import re
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NoReturn

import lotta_widgets as lw
from lotta_widgets import launch
from lotta_widgets.errors import LottaError

_REFUSED, _INTERRUPTED = 2, 130
_STUDY_OPTIONS = (
    *("score", "treatment", "outcome", "guideline", "treated", "ties", "grid", "outcome_type"),
    *("bounds", "covariates", "sheet", "encoding", "decimal", "dayfirst", "max_rows", "max_bytes"),
)
_FIT_OPTIONS = ("cutoff", "trim", "eta", "model", "draws", "chains", "seed")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):  # a terminal that lacks η must not stop a result
            stream.reconfigure(errors="backslashreplace")
    try:
        options = _parser().parse_args(arguments)
        return int(options.run(options) or 0)
    except LottaError as refusal:
        print(f"lotta: {refusal}", file=sys.stderr)
        return _REFUSED
    except KeyboardInterrupt:
        print("lotta: Interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:  # as under `| head`; Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # its own misses -1e-3

    def error(self, message: str) -> NoReturn:
        raise LottaError(f"{message}. See `{self.prog} --help`.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="lotta", description="Regression discontinuity with an unknown cutoff.")
    parser.add_argument("--version", action="version", version=lw.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    _add_fit(commands.add_parser("fit", help="fit a file, and print the summary and checks"))
    _add_simulate(commands.add_parser("simulate", help="repeat one of the paper's scenarios"))

    lab = commands.add_parser("lab", help="open the tutorial in JupyterLab")
    lab.add_argument("target", nargs="?", default=".", metavar="FOLDER", help="where to work")
    app = commands.add_parser("app", help="serve the explorer alone, through Voilà")
    app.add_argument("target", nargs="?", metavar="FILE", help="a data file or a saved fit")
    for command, serve in (lab, launch.lab), (app, launch.app):
        command.add_argument("--port", type=int)
        command.add_argument("--no-browser", action="store_true", help="only print the address")
        command.set_defaults(run=_serve, serve=serve)
    return parser


def _add_fit(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_fit)
    parser.add_argument(
        "file", metavar="FILE", help="CSV, Excel, Stata, SPSS, SAS, Parquet or .rds"
    )
    add = parser.add_argument_group("the study").add_argument
    add("--score", required=True, metavar="COLUMN")
    add("--treatment", metavar="COLUMN", help="leave out for a sharp design")
    add("--outcome", metavar="COLUMN")
    add("--guideline", type=_score, help="the cutoff that the rules state")
    add("--treated", choices=["auto", "above", "below"], help="where treatment is given")
    add("--ties", choices=["above", "below"], help="where a score equal to the cutoff belongs")
    add("--grid", type=_grid, metavar="STEP", help="the score's step, 'auto' or 'false'")
    add("--positive", nargs="+", action="extend", metavar="COLUMN=VALUE", help="what counts as 1")
    add("--outcome-type", "--outcome_type", choices=["auto", "continuous", "bounded", "binary"])
    add("--bounds", nargs=2, type=float, metavar=("LOW", "HIGH"), help="of a bounded outcome")
    add("--covariates", nargs="+", action="extend", metavar="COLUMN")

    add = parser.add_argument_group("reading the file").add_argument
    add("--sheet", help="a workbook's sheet")
    add("--encoding")
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="03/04/2021 is 3 April")
    add("--max-rows", "--max_rows", type=float, metavar="N")
    add("--max-bytes", "--max_bytes", type=float, metavar="N")

    add = parser.add_argument_group("the fit").add_argument
    add("--cutoff", nargs="+", type=_score, metavar="VALUE", help="LOW HIGH, or one known value")
    add("--trim", nargs=2, type=_score, metavar=("LOW", "HIGH"))
    add("--eta", type=float, help="the smallest jump in take-up that counts (0.2)")
    add("--model", choices=["joint", "treatment", "cut"])
    add("--draws", type=int, metavar="N", help="the least draws per chain (1000)")
    add("--chains", type=int, metavar="N")
    add("--seed", type=int, metavar="N")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print strict JSON")
    add("--report", metavar="PATH", help="write an HTML report")
    add("--save", metavar="PATH", help="write a .lotta file")


def _add_simulate(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_simulate)
    add = parser.add_argument
    add("scenario", help="1A to 3C, Lee or Ludwig")
    add("--replications", type=int, default=200, metavar="N")
    add("--n", type=int, default=500, help="rows per study (500)")
    add("--seed", type=int, default=1, metavar="N")
    add("--draws", type=int, default=1000, metavar="N")
    add("--estimators", nargs="+", metavar="NAME")
    add("--path", "--output", help="a CSV file for the rows; an interrupted run resumes from it")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="processes on this machine")
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")


def _score(text: str) -> Any:
    from lotta_widgets.data.text import number_or_text

    return number_or_text(text)


def _grid(text: str) -> Any:
    return False if text.lower() in ("false", "no", "none") else _score(text)


def _given(options: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def _fit(options: argparse.Namespace) -> None:
    for output in filter(None, (options.report, options.save)):
        _check_output(Path(output), Path(options.file))
    study_options, settings = _given(options, _STUDY_OPTIONS), _given(options, _FIT_OPTIONS)
    if options.positive:
        if not all("=" in pair for pair in options.positive):
            raise LottaError("Write --positive COLUMN=VALUE.")
        study_options["positive"] = dict(pair.rsplit("=", 1) for pair in options.positive)
    if len(settings.get("cutoff", ())) == 1:
        (settings["cutoff"],) = settings["cutoff"]
    study = lw.Study(options.file, **study_options)

    from lotta_widgets.model.preparation import prepare
    from lotta_widgets.model.settings import Settings
    from lotta_widgets.workflows import fitting

    design = prepare(study, Settings(**settings))
    print(f"Fitting {design.n_rows:,} rows. The sampler compiles first.", file=sys.stderr)
    fit = fitting.finished(study, design.settings, show_progress=True)
    fit.checks()
    print(_as_json(fit) if options.json else f"{study}\n\n{fit}")
    if options.save:
        fit.save(options.save)
    if options.report:
        fit.report(options.report)


def _check_output(output: Path, source: Path) -> None:
    """Refuse now what would fail, or destroy the data, after the wait."""
    if output.resolve() == source.resolve():
        raise LottaError(f"{str(output)!r} is the data file. Choose another name for the output.")
    if output.is_dir() or not os.access(output.expanduser().resolve().parent, os.W_OK):
        raise LottaError(f"Cannot write {str(output)!r}. Name a file in a folder that exists.")


def _as_json(fit: "lw.Fit") -> str:
    def strict(value: Any) -> Any:
        if isinstance(value, float | int):
            return value if math.isfinite(value) else None
        return value.isoformat()

    summary = {
        name: {column: strict(value) for column, value in row.items()}
        for name, row in fit.summary().to_dict("index").items()
    }
    result = {
        "rows": fit.n_rows,
        "seed": fit.settings.seed,
        "summary": summary,
        "checks": fit.checks().to_dict("index"),
    }
    return json.dumps(result, indent=2, allow_nan=False)


def _simulate(options: argparse.Namespace) -> None:
    from lotta_widgets.workflows import executors

    with ExitStack() as stack:
        executor = None
        if options.scheduler is not None:
            executor = stack.enter_context(executors.dask_client(options.scheduler))
        elif options.workers is not None:
            executor = stack.enter_context(executors.process_pool(options.workers))
        names = ("replications", "n", "seed", "draws", "estimators", "path")
        results = lw.simulate(options.scenario, executor=executor, **_given(options, names))
    print(
        lw.simulation_summary(results)
        .droplevel("scenario")
        .T.to_string(float_format="{:.3f}".format)
    )


def _serve(options: argparse.Namespace) -> Any:
    return options.serve(options.target, port=options.port, browser=not options.no_browser)
