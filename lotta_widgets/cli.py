"""The `lotta` command: arguments in, calls to the package. Heavy imports wait until needed."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn

import lotta_widgets as lw
from lotta_widgets import launch, transliteration
from lotta_widgets.common import signals
from lotta_widgets.common.muting import muted
from lotta_widgets.errors import LottaError

if TYPE_CHECKING:
    from lotta_widgets.common.options import Option
    from lotta_widgets.results.parts import Split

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
        flags = _as_flags(str(refusal)) if "fit" in (arguments or ()) else ""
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
    if with_fit:  # its flags come with pandas, which the other commands need not wait for
        _add_fit(fit)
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
        "file", metavar="FILE", help="text, Excel, Stata, SPSS, SAS, R or Arrow; packed or not"
    )
    for title, group in _option_groups().items():
        add = parser.add_argument_group(title).add_argument
        for name, (default, meaning, _, choices, flag) in group.items():
            spellings = dict.fromkeys([f"--{name.replace('_', '-')}", f"--{name}"])
            keywords = {key: value for key, value in flag.items() if key != "gather"}
            keywords |= {"choices": choices} if choices else {}
            meaning += f" ({default})" if default else ""
            add(*spellings, help=meaning.replace("%", "%%"), **keywords)

    more = parser.add_argument_group("more questions")
    add = more.add_argument
    add("--by", metavar="COLUMN", help="give the effect in each subgroup")
    cut = more.add_mutually_exclusive_group().add_argument
    cut("--bins", type=int, metavar="N", help="cut that column into so many equal groups")
    cut("--edges", dest="bins", nargs="+", type=float, metavar="VALUE", help="or cut it at these")
    add("--compliers", action="store_true", help="give their risks and their covariates")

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
    add("--curves", choices=("paper", "flexible"), help="'flexible' adds that estimator")
    add("--path", "--output", help="a CSV file for the rows; an interrupted run resumes from it")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="processes on this machine")
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")


def _option_groups() -> dict[str, dict[str, "Option"]]:
    """The declared options that have a flag, under their headings in the help."""
    from lotta_widgets.common.options import declared
    from lotta_widgets.data.options import StudyOptions
    from lotta_widgets.files.options import ReadOptions
    from lotta_widgets.model.settings import Settings

    groups = {"the study": StudyOptions, "reading the file": ReadOptions, "the fit": Settings}
    return {
        title: {name: one for name, one in declared(group).items() if one.help}
        for title, group in groups.items()
    }


def _as_flags(advice: str) -> str:
    """How to give, on the command line, the options that some advice names in Python."""
    flags = [
        f"--{name.replace('_', '-')} {_placeholder(option)}".strip()
        for group in _option_groups().values()
        for name, option in group.items()
        if re.search(rf"\b{name}=", advice)
    ]
    flags += ["--bins N", "--edges VALUE"] * ("bins=" in advice)
    return f"(As flags: {', '.join(flags)}.)" if flags else ""


def _placeholder(option: "Option") -> str:
    if option.flag.get("action") is argparse.BooleanOptionalAction:
        return "or its --no- form"
    shown = option.flag.get("metavar", "VALUE")
    return shown if isinstance(shown, str) else " ".join(shown)


def _given(options: argparse.Namespace, group: dict[str, "Option"]) -> dict[str, Any]:
    return {
        name: declaration.flag.get("gather", lambda typed: typed)(value)
        for name, declaration in group.items()
        if (value := getattr(options, name)) is not None
    }


def _fit(options: argparse.Namespace) -> None:
    from lotta_widgets.common.printing import printable
    from lotta_widgets.results import compliers
    from lotta_widgets.workflows import questions, records

    _check_outputs(options)
    columns, reading, settings = (_given(options, group) for group in _option_groups().values())
    study, split = _study(options, columns, reading)
    fit = _fit_one(study, settings) if study.group is None else _fit_groups(study, settings)
    fit.checks()
    asked: list[questions.Question] = [split] if split else []
    asked += [questions.OUTCOMES] * bool(study.secondary) + [
        questions.COMPLIERS
    ] * options.compliers
    if isinstance(fit, lw.Fit):
        fit._saved_split = split  # for the report
        if options.compliers and (why := compliers.refusal(fit._result)):
            raise LottaError(f"{why} Leave out --compliers.")
    # First, so that no closed pipe or full terminal log can cost the fit.
    if options.save:
        fit.save(options.save)
    if options.report:
        fit.report(options.report)
    if options.json:
        _print(records.as_json(fit, asked))
        return
    flags = _as_flags(" ".join(study.notes))
    answers = (
        (questions.answer(fit._result, one) for one in asked) if isinstance(fit, lw.Fit) else ()
    )
    more = (f"\n{printable(one.as_text())}" for one in answers if one)
    _print("\n".join(filter(None, [repr(study), flags, f"\n{fit!r}", *more])))


def _study(
    options: argparse.Namespace, columns: dict[str, Any], reading: dict[str, Any]
) -> tuple["lw.Study", "Split | None"]:
    """The column to split by need not be named twice."""
    from lotta_widgets.common.words import fold
    from lotta_widgets.data.options import StudyOptions
    from lotta_widgets.workflows import parts

    if options.bins is not None and options.by is None:
        raise LottaError("--bins and --edges cut the column of --by. Name that too.")
    if options.group and (options.by or options.compliers or options.secondary):
        raise LottaError(
            "--by, --compliers and --secondary are for one fit, and --group makes several. Leave "
            "--group out, or use --by for groups that share their cutoff."
        )
    named = map(fold, StudyOptions(**columns).names)
    if options.by is not None and fold(options.by) not in named:
        columns = columns | {"covariates": [*columns.get("covariates", ()), options.by]}
    study = lw.Study(options.file, **columns, **reading)
    return study, None if options.by is None else parts.split(study, options.by, options.bins)


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:  # Python would complain again at exit, of what is left in the buffer
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise LottaError(
            f"Could not write the output: {error.strerror}. Any file that was asked for is "
            "written. Free some space, or send the output elsewhere."
        ) from error


def _fit_one(study: "lw.Study", settings: dict[str, Any]) -> "lw.Fit":
    from lotta_widgets.model.preparation import prepare
    from lotta_widgets.model.settings import Settings
    from lotta_widgets.workflows import sampling

    design = prepare(study, Settings(**settings))
    wait = " The sampler compiles first." * (design.needs_sampler or design.suits_paper)
    print(f"Fitting {design.n_rows:,} observations.{wait}", file=sys.stderr)
    result = sampling.finished(study, design.settings, show_progress=True)
    return lw.Fit(replace(sampling.with_estimators(result), first=None))  # so that all are printed


def _fit_groups(study: "lw.Study", settings: dict[str, Any]) -> "lw.GroupFits":
    print(f"Fitting {len(study.groups):,} groups.", file=sys.stderr)
    with muted(UserWarning):  # the checks say the same
        return lw.fit_groups(study, **settings)


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse now what would fail, or destroy the data, after the wait."""
    from lotta_widgets.outputs import destination

    report = options.report and destination.check(options.report, options.file)
    saved = options.save and destination.check(options.save, options.file, saved_fit=True)
    if report and saved and destination.same_file(report, saved):
        raise LottaError("--report and --save name one file. Give each a name of its own.")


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
    _print(table.T.to_string(float_format="{:.3f}".format))


def _serve(options: argparse.Namespace) -> Any:
    return options.serve(options.target, port=options.port, browser=not options.no_browser)
