"""The `lotta` command: arguments in, calls to the package. Heavy imports wait until needed."""

import argparse
import re
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module
from types import ModuleType
from typing import Any, NoReturn

import lotta_widgets as lw
from lotta_widgets import launch, transliteration
from lotta_widgets.cli.output import write
from lotta_widgets.common import signals
from lotta_widgets.errors import LottaError

_REFUSED, _INTERRUPTED, _TERMINATED = 2, 130, 143


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    transliteration.use_on(sys.stdout, sys.stderr)
    try:
        arguments = sys.argv[1:] if arguments is None else arguments
        with signals.handled(_terminate, *signals.TERMINATING):
            options = _parser(with_fit="fit" in arguments).parse_args(arguments)
            return int(options.run(options) or 0)
    except LottaError as refusal:
        flags = _fit_command().as_flags(str(refusal)) if "fit" in (arguments or ()) else ""
        print(f"lotta: {refusal} {flags}".strip(), file=sys.stderr)
        return _REFUSED
    except KeyboardInterrupt:
        print("lotta: Interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except _Terminated:
        print("lotta: Terminated.", file=sys.stderr)
        return _TERMINATED
    except BrokenPipeError:  # as under `| head`
        return 1


class _Terminated(BaseException):
    """SIGTERM as an exception, so that scratch files are removed and workers are ended."""


def _terminate(_: int) -> NoReturn:
    raise _Terminated


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # its own misses -1e-3

    def error(self, message: str) -> NoReturn:
        raise LottaError(f"{message}. See `{self.prog} --help`.")


def _parser(*, with_fit: bool) -> argparse.ArgumentParser:
    parser = _Parser(prog="lotta", description="Regression discontinuity with an unknown cutoff.")
    parser.add_argument("--version", action="version", version=lw.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    fit = commands.add_parser("fit", help="fit a file, and print the summary and checks")
    if with_fit:
        _fit_command().add_arguments(fit)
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


def _fit_command() -> ModuleType:
    """It comes with pandas, which the other commands need not wait for."""
    return import_module("lotta_widgets.cli.fit")


def _add_simulate(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_simulate)
    add = parser.add_argument
    add("scenario", help="1A to 3C, Lee or Ludwig")
    add("--replications", type=int, default=200, metavar="N")
    add("--n", type=int, default=500, help="rows per study (500)")
    add("--seed", type=int, default=1, metavar="N")
    add("--draws", type=int, default=1000, metavar="N")
    add("--estimators", nargs="+", metavar="NAME")
    add("--curves", choices=("paper", "flexible"), help="'flexible' adds that estimator")
    add("--path", "--output", help="a CSV file for the rows; an interrupted run resumes from it")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="processes on this machine")
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")


def _simulate(options: argparse.Namespace) -> None:
    from lotta_widgets.workflows import executors

    with ExitStack() as stack:
        executor = None
        if options.scheduler is not None:
            executor = stack.enter_context(executors.dask_client(options.scheduler))
        elif options.workers is not None:
            executor = stack.enter_context(executors.process_pool(options.workers))
        names = ("replications", "n", "seed", "draws", "estimators", "path", "curves")
        given = {name: getattr(options, name) for name in names}
        results = lw.simulate(options.scenario, executor=executor, **given)
    table = lw.simulation_summary(results).droplevel("scenario")
    write(table.T.to_string(float_format="{:.3f}".format))


def _serve(options: argparse.Namespace) -> Any:
    return options.serve(options.target, port=options.port, browser=not options.no_browser)
