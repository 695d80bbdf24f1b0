"""Options that are declared once, with their default, their validation and their help.

The command line, `Fit.code`, saved files, sweeps and the explorer's traits all read these
declarations. Only the public signatures repeat them, and a test holds the two together.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from lotta_widgets.common.words import listing
from lotta_widgets.errors import LottaError


class Option(NamedTuple):
    """What `option` was told."""

    default: Any
    help: str
    check: Callable[[Any, str], Any] | None
    choices: Sequence[str]
    flag: dict[str, Any]

    def checked(self, value: Any, name: str) -> Any:
        if value is None and self.default is None:
            return None
        if self.choices and not (isinstance(value, str) and value in self.choices):
            raise LottaError(f"{name} must be {listing(self.choices, 'or')}, not {value!r}.")
        return value if self.check is None else self.check(value, name)


def option(
    default: Any,
    help: str,
    check: Callable[[Any, str], Any] | None = None,
    *,
    choices: Sequence[str] = (),
    **flag: Any,
) -> Any:
    """Declare a field of an `Options` class.

    Args:
        default: A value, or a class to make one from. If it is None, None is always allowed.
        help: A phrase for `--help`. An option without one has no flag.
        check: Takes a value and the option's name. Returns the value to keep, or refuses it.
        choices: The words allowed.
        **flag: For `argparse`. Also `gather`, which turns a flag's list into the value.
    """
    made = isinstance(default, type)
    metadata = {"option": Option(default() if made else default, help, check, choices, flag)}
    if made:
        return field(default_factory=default, metadata=metadata)
    return field(default=default, metadata=metadata)


def declared(options: "Options | type[Options]") -> dict[str, Option]:
    """The declarations, by name."""
    return {entry.name: entry.metadata["option"] for entry in fields(options)}


def changed(options: "Options") -> dict[str, Any]:
    """The values that are not the default."""
    defaults = declared(options)
    # By `repr`, since a value may be an array, and False is no 0.
    return {n: v for n, v in vars(options).items() if repr(v) != repr(defaults[n].default)}


def among(arguments: Mapping[str, Any], options: "type[Options]") -> dict[str, Any]:
    """Those of a function's arguments that are options of this class."""
    return {name: arguments[name] for name in declared(options)}


@dataclass(frozen=True)
class Options:
    """A frozen dataclass whose fields are each an `option`, and are checked on creation."""

    def __post_init__(self) -> None:
        for name, declaration in declared(self).items():
            object.__setattr__(self, name, declaration.checked(getattr(self, name), name))
