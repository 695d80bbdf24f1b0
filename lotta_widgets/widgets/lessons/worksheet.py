"""A student's work in the clinic as one value, and the file that keeps it."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Self

from lotta_widgets.common import atomic
from lotta_widgets.errors import LottaError
from lotta_widgets.simulated.mysteries import CASES, LATER_CASES

_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Worksheet:
    """The `case` on show, the `diagnoses` by case, and the cases whose truth was `revealed`."""

    case: str = CASES[0]
    diagnoses: Mapping[str, str] = field(default_factory=dict)
    revealed: tuple[str, ...] = ()

    def diagnosed(self, flaw: str) -> Self:
        """A diagnosis stands once the truth is known."""
        if self.case in self.revealed:
            return self
        return replace(self, diagnoses={**self.diagnoses, self.case: flaw})

    def after(self, other: "Worksheet") -> Self:
        """With what another clinic has written meanwhile, so that neither loses any."""
        final = {case: flaw for case, flaw in other.diagnoses.items() if case in other.revealed}
        return replace(
            self,
            diagnoses={**other.diagnoses, **self.diagnoses, **final},
            revealed=tuple(dict.fromkeys([*other.revealed, *self.revealed])),
        )


def read(path: Path) -> Worksheet:
    """A blank one, if there is no such file."""
    try:
        stored = json.loads(path.read_bytes())
        diagnoses = {case: str(flaw) for case, flaw in stored["diagnoses"].items()}
        found = Worksheet(stored["case"], diagnoses, tuple(stored["revealed"]))
        named = {found.case, *found.diagnoses, *found.revealed}
        if stored["format_version"] == _FORMAT_VERSION and named <= {*CASES, *LATER_CASES}:
            return found
    except FileNotFoundError:
        return Worksheet()
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    raise LottaError(
        f"{path.name!r} is damaged, or comes from a newer lotta-widgets. It is left as it is: to "
        "start afresh, give autosave another folder."
    )


def write(path: Path, sheet: Worksheet) -> Worksheet:
    """Returns what was written."""
    merged = sheet.after(read(path))
    with atomic.replacing(path) as file:
        file.write(json.dumps({"format_version": _FORMAT_VERSION, **asdict(merged)}).encode())
    return merged
