"""`lotta fit`: its flags, and the fit of one study, of its groups or of a register."""

import argparse
import re
import sys
from dataclasses import replace
from typing import Any

import lotta_widgets as lw
from lotta_widgets.cli import files
from lotta_widgets.cli.output import write
from lotta_widgets.common.muting import muted
from lotta_widgets.common.options import Option, declared
from lotta_widgets.common.printing import printable
from lotta_widgets.common.words import fold
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.errors import LottaError
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.model import registers
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import collection, display, sites
from lotta_widgets.results import compliers
from lotta_widgets.results.analysis import BY_GROUP
from lotta_widgets.results.parts import Split
from lotta_widgets.results.register import Register
from lotta_widgets.workflows import parts, questions, records, sampling


def add_arguments(parser: argparse.ArgumentParser) -> None:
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

    parser.add_argument_group("registers").add_argument(
        "--register",
        action=argparse.BooleanOptionalAction,
        help="find which groups have a rule, and give one effect (the default for many small ones)",
    )

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print strict JSON")
    files.add_arguments(add)


def as_flags(advice: str) -> str:
    """How to give, on the command line, the options that some advice names in Python."""
    flags = [
        f"--{name.replace('_', '-')} {_placeholder(option)}".strip()
        for group in _option_groups().values()
        for name, option in group.items()
        if re.search(rf"\b{name}=", advice)
    ]
    flags += ["--register"] * ("find_cutoffs" in advice)
    flags += ["--bins N", "--edges VALUE"] * ("bins=" in advice)
    return f"(As flags: {', '.join(flags)}.)" if flags else ""


def _fit(options: argparse.Namespace) -> None:
    files.check(options)
    columns, reading, settings = (_given(options, group) for group in _option_groups().values())
    study, split = _study(options, columns, reading)
    fit = _fit_any(
        options, study, settings, asks_more=bool(split or options.compliers or study.secondary)
    )
    if isinstance(fit, lw.Cutoffs):
        _without_effect(options, fit)
        return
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
    with muted(UserWarning):  # the tables say the same
        files.write(options, fit, split)
    if options.json:
        write(records.as_json(fit, asked))
        return
    flags = as_flags(" ".join(study.notes))
    answers = (
        (questions.answer(fit._result, one) for one in asked) if isinstance(fit, lw.Fit) else ()
    )
    more = (f"\n{printable(one.as_text())}" for one in answers if one)
    register = Register.behind(fit.study)
    found = register and f"\n{sites.page(register)._replace(checks=[], footer='').as_text()}"
    write("\n".join(filter(None, [repr(study), flags, found, f"\n{_page(fit)}", *more])))


def _page(fit: lw.Fit | lw.GroupFits) -> str:
    """With every check, since a command line has no way to ask for them later."""
    if isinstance(fit, lw.GroupFits):
        page = collection.page(fit._collection, fit._extended)
    else:
        page = display.Page.of(fit._result, fit._extended)
    return page._replace(remarks=[*page.remarks, *page.folded], lists_all=True).as_text()


def _without_effect(options: argparse.Namespace, found: lw.Cutoffs) -> None:
    """A register that has no rules, or no outcome, still has its sites to show."""
    if options.save:
        found.save(options.save)
    page = sites.page(found._register).as_text()
    write(records.as_json(found) if options.json else f"{found.study!r}\n\n{page}")
    if asked := [f"--{flag}" for flag in files.OF_A_FIT if getattr(options, flag)]:
        raise LottaError(f"There is no effect, and so no report. Leave out {' and '.join(asked)}.")


def _study(
    options: argparse.Namespace, columns: dict[str, Any], reading: dict[str, Any]
) -> tuple[lw.Study, Split | None]:
    """The column to split by need not be named twice."""
    if options.bins is not None and options.by is None:
        raise LottaError("--bins and --edges cut the column of --by. Name that too.")
    named = map(fold, StudyOptions(**columns).names)
    if options.by is not None and fold(options.by) not in named:
        columns = columns | {"covariates": [*columns.get("covariates", ()), options.by]}
    study = lw.Study(options.file, **columns, **reading)
    return study, None if options.by is None else parts.split(study, options.by, options.bins)


def _fit_any(
    options: argparse.Namespace, study: lw.Study, settings: dict[str, Any], *, asks_more: bool
) -> lw.Fit | lw.GroupFits | lw.Cutoffs:
    is_register = options.register
    if is_register is None:
        is_register = registers.has_small_sites(study) and not registers.all_known(
            study, [Settings(**settings)]
        )
    if is_register:
        return _fit_register(study, settings)
    if study.group is None:
        return _fit_one(study, settings)
    if asks_more:
        raise LottaError(
            "--by, --compliers and --secondary are for one fit, and --group makes several. Leave "
            "--group out, add --register, or use --by for groups that share their cutoff."
        )
    return _fit_groups(study, settings)


def _fit_register(study: lw.Study, settings: dict[str, Any]) -> lw.Fit | lw.Cutoffs:
    searched = {name: settings.get(name) for name in ("cutoff", "trim", "seed")}
    found = lw.find_cutoffs(study, **searched)
    if not found.has_rules or study.outcome is None or settings.get("model") == "treatment":
        return found
    return lw.fit(study, cutoff=found, **{n: v for n, v in settings.items() if n not in BY_GROUP})


def _fit_one(study: lw.Study, settings: dict[str, Any]) -> lw.Fit:
    design = prepare(study, Settings(**settings))
    wait = " The sampler compiles first." * (design.needs_sampler or design.suits_paper)
    print(f"Fitting {design.n_rows:,} observations.{wait}", file=sys.stderr)
    result = sampling.finished(study, design.settings, show_progress=True)
    return lw.Fit(replace(sampling.with_estimators(result), first=None))  # so that all are printed


def _fit_groups(study: lw.Study, settings: dict[str, Any]) -> lw.GroupFits:
    print(f"Fitting {len(study.groups):,} groups.", file=sys.stderr)
    with muted(UserWarning):  # the checks say the same
        fits = lw.fit_groups(study, **settings)
    if fits.checks().loc["pooling_fair", "status"] == "warn":
        print("The pooled effect is not reliable. Try --register.", file=sys.stderr)
    return fits


def _option_groups() -> dict[str, dict[str, Option]]:
    """The declared options that have a flag, under their headings in the help."""
    groups = {"the study": StudyOptions, "reading the file": ReadOptions, "the fit": Settings}
    return {
        title: {name: one for name, one in declared(group).items() if one.help}
        for title, group in groups.items()
    }


def _placeholder(option: Option) -> str:
    if option.flag.get("action") is argparse.BooleanOptionalAction:
        return "or its --no- form"
    shown = option.flag.get("metavar", "VALUE")
    return shown if isinstance(shown, str) else " ".join(shown)


def _given(options: argparse.Namespace, group: dict[str, Option]) -> dict[str, Any]:
    return {
        name: declaration.flag.get("gather", lambda typed: typed)(value)
        for name, declaration in group.items()
        if (value := getattr(options, name)) is not None
    }
