"""The public API as lines of text. Running this file adds what is new to `api.json`.

It never takes a line away: what has been released keeps working.
"""

import argparse
import dataclasses
import inspect
import json
from functools import cached_property
from importlib import import_module
from pathlib import Path
from unittest import mock

import traitlets

import lotta_widgets as lw
from lotta_widgets import cli

RECORD = Path(__file__).with_name("api.json")
MODULES = ("lotta_widgets", "lotta_widgets.datasets", "lotta_widgets.widgets")
COMMANDS = ("", "fit", "simulate", "lab", "app")


def describe():
    """For each public name and command, a line per fact that a program may rely on."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            found[f"{module.__name__}.{name}"] = list(_facts(getattr(module, name)))
    settings = type(lw.load(RECORD.parent / "format-1/first.lotta").settings)
    found["lotta_widgets.Fit.settings"] = list(_facts(settings))
    return found | {f"lotta {command}".strip(): list(_flags(command)) for command in COMMANDS}


def _facts(thing):
    if inspect.ismodule(thing):
        yield "module"
    elif not inspect.isclass(thing):
        yield from _signature("", thing)
    else:
        foreign = (base for base in thing.__mro__ if not _is_ours(base))
        yield from (f"is a {base.__name__}" for base in foreign if _is_named_base(base))
        if thing is not lw.Fit and not issubclass(thing, Exception):  # only `fit` makes a Fit
            yield from _signature("", thing.__init__, skip=1)
        yield from _members(thing)


def _members(cls):
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    yield from (f".{field.name}" for field in fields)
    own = {name for base in cls.__mro__ if _is_ours(base) for name in vars(base)}
    for name in sorted(own - {field.name for field in fields}):
        member = inspect.getattr_static(cls, name)
        if name.startswith("_"):
            continue
        if isinstance(member, traitlets.TraitType):
            access = "read-only" if member.read_only else "writable"
            default = member.default()
            shown = "Priors()" if default == lw.Priors() else repr(default)
            yield f".{name}: {access} trait = {shown}"
        elif isinstance(member, property | cached_property):
            yield f".{name}"
        elif callable(bound := getattr(cls, name)):
            yield from _signature(f".{name}", bound, skip=int(inspect.isfunction(member)))


def _signature(prefix, function, skip=0):
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    required = [p.name for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    yield f"{prefix}({', '.join(required)})"
    for place, parameter in enumerate(parameters):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{prefix}(**)"
        elif parameter.default is not parameter.empty or parameter.kind is parameter.KEYWORD_ONLY:
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            where = "*" if parameter.kind is parameter.KEYWORD_ONLY else place
            yield f"{prefix}({where}: {parameter.name}{default})"


def _flags(command):
    """Read off the parser that prints this command's help."""
    with mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as shown:
        try:
            cli.main([*command.split(), "--help"])
        except SystemExit:
            parser = shown.call_args.args[0]
    for action in parser._actions:
        for name in action.option_strings or [action.metavar or action.dest]:
            required = "required" if action.required else f"default {action.default!r}"
            yield f"{name}: nargs {action.nargs}, {required}"
            yield from (f"{name} {choice}" for choice in action.choices or ())


def _is_ours(cls):
    return cls.__module__.startswith("lotta_widgets")


def _is_named_base(cls):
    return cls.__name__ in ("ValueError", "HasTraits", "VBox")


if __name__ == "__main__":
    record = json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}
    for name, lines in describe().items():
        record[name] = list(dict.fromkeys([*record.get(name, []), *lines]))
    RECORD.write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", "utf-8")
