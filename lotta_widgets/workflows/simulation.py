"""Repeat one of the paper's scenarios many times."""

import io
import os
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from lotta_widgets.common import arguments
from lotta_widgets.common.atomic import replacing
from lotta_widgets.common.printing import printable_table
from lotta_widgets.common.words import listing
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.estimators import ESTIMATORS
from lotta_widgets.model.settings import Settings
from lotta_widgets.simulated import scenarios
from lotta_widgets.workflows import executors, progress, replication
from lotta_widgets.workflows.replication import Replication

_ESTIMATES = [one.name + end for one in replication.QUANTITIES for end in ("", "_low", "_high")]
_TASK = ["scenario", "n", "seed", "draws", "replication", "estimator"]
_COLUMNS = [*_TASK, *_ESTIMATES, "clipped", "note"]
_HEADER = ",".join(_COLUMNS) + "\n"


def simulate(
    scenario: str,
    *,
    replications: int,
    n: int = 500,
    seed: int,
    executor: Any = None,
    path: str | os.PathLike[str] | None = None,
    estimators: list[str] | None = None,
    draws: int = 1000,
    curves: str | None = None,
) -> pd.DataFrame:
    """Simulate studies from a scenario, and analyse each with the estimators of the paper.

    The result depends on neither the executor nor its number of workers.

    Args:
        scenario: A name that `datasets.scenario` takes.
        replications: How many studies.
        n: Rows in each.
        seed: One seed gives one table.
        executor: Any `concurrent.futures` executor, or a Dask client.
        path: A CSV file that receives the rows as they come. If it exists, the run resumes.
        estimators: Some of `joint`, `treatment`, `cut`, `known`, `local_linear`,
            `plug_in_constants` and `plug_in_treatment`; in a sharp scenario, of `known`,
            `local_linear` and `cubic`. By default, all of these. In either kind there is also
            `flexible`: flexible curves, at the joint model's cutoff if that is unknown.
        draws: As for `fit`.
        curves: `"flexible"` adds that estimator to the others.

    Returns:
        A row per replication and estimator, with the estimate and 95% interval of the effect,
        cutoff and compliance. `clipped` marks a prior that was cut to the feasible range, and
        `note` says why an estimator failed or is in doubt. See `simulation_summary`.

    Examples:
        >>> results = lw.simulate("1A", replications=3, seed=1, estimators=["known", "cubic"])
        >>> results["estimator"].value_counts().to_dict()
        {'known': 3, 'cubic': 3}
    """
    scenario, truth = scenarios.find(scenario)
    chosen = _estimators(estimators, sharp=truth.takeup is None)
    if Settings.from_keywords(curves=curves).curves in _closed_forms():
        chosen = tuple(dict.fromkeys([*chosen, str(curves)]))
    study = {
        "scenario": scenario,
        "n": arguments.whole(n, "n", 100),
        "seed": arguments.whole(seed, "seed", 0),
        "draws": arguments.whole(draws, "draws", 10),
    }
    count = arguments.whole(replications, "replications", 1)
    journal = _Journal(None if path is None else Path(path).expanduser(), study)
    tasks = [
        Replication(**study, replication=number, estimators=missing)  # type: ignore[arg-type]
        for number in range(count)
        if (missing := tuple(name for name in chosen if (number, name) not in journal.done))
    ]
    arrivals = executors.results(replication.run, tasks, executor, _how_to_resume(path))
    with closing(arrivals), progress.bar("Simulating", "studies", len(tasks)) as bar:
        for _, rows in arrivals:
            journal.add(rows)
            bar.update()
    table = journal.table().set_index(["replication", "estimator"], drop=False)
    wanted = [(number, name) for number in range(count) for name in chosen]
    return printable_table(table.loc[wanted].reset_index(drop=True))


def _how_to_resume(path: str | os.PathLike[str] | None) -> str:
    if path is None:
        return "Run it again on a working executor. With a path, the next run can resume."
    return f"The rows so far are in {os.fspath(path)!r}. To resume, run it again with that path."


def _closed_forms() -> list[str]:
    """They run only when asked for, since they are not in the paper's tables."""
    return [name for name, one in ESTIMATORS.items() if not one.parametric]


def _estimators(asked: list[str] | None, *, sharp: bool) -> tuple[str, ...]:
    usual = replication.SHARP_ESTIMATORS if sharp else replication.FUZZY_ESTIMATORS
    if asked is None:
        return usual
    known = (*usual, *_closed_forms())
    if not arguments.is_sequence(asked) or not len(asked) or any(a not in known for a in asked):
        raise LottaError(f"estimators must list some of {listing(known)}, not {asked!r}.")
    return tuple(name for name in known if name in asked)


class _Journal:
    """The rows so far as CSV text, mirrored in a file if there is one."""

    def __init__(self, path: Path | None, study: dict[str, Any]) -> None:
        self._path, self._text = path, [_HEADER]
        if path is not None:
            if path.is_file() and path.stat().st_size:
                self._resume(path, study)
            with replacing(path) as file:
                file.write(self._text[0].encode())
        table = self.table()
        self.done = set(zip(table["replication"], table["estimator"], strict=True))

    def add(self, rows: list[dict[str, Any]]) -> None:
        text = pd.DataFrame(rows)[_COLUMNS].to_csv(header=False, index=False, lineterminator="\n")
        self._text.append(text)
        if self._path is not None:
            try:
                with self._path.open("ab") as file:
                    file.write(text.encode())
            except OSError as error:
                raise LottaError(
                    f"Could not add to {str(self._path)!r}: {error.strerror}. The rows so far "
                    "are kept; run again to resume."
                ) from error

    def table(self) -> pd.DataFrame:
        text = io.StringIO("".join(self._text))
        # Before pandas 3.1, its own parser could be off in a float's last digit.
        exact = dict.fromkeys(_ESTIMATES, lambda cell: float(cell or "nan"))
        table = pd.read_csv(text, converters=exact, dtype={"scenario": str, "note": str})
        return table.fillna({"note": ""}).drop_duplicates(["replication", "estimator"])

    def _resume(self, path: Path, study: dict[str, Any]) -> None:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        way_out = "Choose another path, or move that file away."
        if not text.startswith(_HEADER):
            raise LottaError(f"{str(path)!r} exists, and is not from a simulation. {way_out}")
        self._text = [text[: text.rindex("\n") + 1]]  # a killed run may leave half a line
        try:
            table = self.table()
        except ValueError:
            raise LottaError(f"{str(path)!r} is damaged. {way_out}") from None
        for name, value in study.items():
            if (other := table[name][table[name] != value]).size:
                raise LottaError(
                    f"{str(path)!r} holds a simulation with {name} {other.iloc[0]}, "
                    f"not {value}. {way_out}"
                )
