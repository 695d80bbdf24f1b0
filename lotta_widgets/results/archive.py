"""The `.lotta` file: a ZIP archive of JSON and NumPy arrays. See docs/file-format.md."""

import json
import math
import os
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import numpy as np

from lotta_widgets import datasets
from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.options import declared
from lotta_widgets.common.version import __version__
from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.data.facts import Facts
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.data.record import Origin, Record
from lotta_widgets.data.study import from_record
from lotta_widgets.errors import LottaError
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.inference.draws import Draws, Health, Mixing
from lotta_widgets.model import units
from lotta_widgets.model.design import Design
from lotta_widgets.model.preparation import prepare
from lotta_widgets.results import literals

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

FORMAT_VERSION = 1
_INDEX = "lotta.json"
_MOST_INDEX_BYTES = 200_000_000
_NUMBER = np.dtype("<f8")


class Saved(NamedTuple):
    """A file's study, and its fits by name: `fit`, and `treatment` if that had been run."""

    study: Study
    fits: dict[str, tuple[Design, Draws]]


def write(fit: "Fit", file: BinaryIO) -> None:
    study = fit.study
    fits = {"fit": fit} | ({"treatment": fit.treatment_fit} if fit.treatment_fit else {})
    arrays = {
        f"study/{place}": values for place, values in enumerate(study.record.columns.values())
    }
    for role, one in fits.items():
        arrays |= {f"{role}/{name}": values for name, values in one.draws.posterior.items()}
    index = {
        "format": "lotta",
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "study": asdict(study.record.facts)
        | {"columns": list(study.record.columns), "origin": asdict(study.record.origin)},
        "fits": {role: _describe(one) for role, one in fits.items()},
    }
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(
            _INDEX, json.dumps(_finite(literals.plain(index)), indent=1, allow_nan=False)
        )
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, np.ascontiguousarray(values, _NUMBER), allow_pickle=False)


def read(path: str | os.PathLike[str]) -> Saved:
    if not isinstance(path, str | os.PathLike) or not os.path.isfile(os.path.expanduser(path)):  # noqa: PTH111, PTH113
        raise LottaError(f"There is no file {str(path)!r}. Check its name and folder.")
    file = Path(path).expanduser()
    try:
        with zipfile.ZipFile(file) as archive:
            _require(archive.getinfo(_INDEX).file_size < _MOST_INDEX_BYTES, "an oversized index")
            index = json.loads(archive.read(_INDEX))
            if index["format_version"] <= FORMAT_VERSION:
                _require(
                    index["format"] == "lotta" and index["format_version"] == 1, "unknown format"
                )
                study = _study(archive, index["study"])
                _require("fit" in index["fits"], "no fit")
                return Saved(
                    study, {r: _fit(archive, r, about, study) for r, about in index["fits"].items()}
                )
    except Exception as error:  # damage can surface anywhere, and as anything
        raise LottaError(
            f"{file.name!r} is damaged, or is not a saved fit ({str(error)[:100]}). "
            "Restore it from a copy, or fit again."
        ) from error
    raise LottaError(
        f"{file.name!r} has format version {index['format_version']}, from a newer lotta-widgets "
        f"than this {__version__}. Upgrade lotta-widgets to open it."
    )


def _describe(fit: "Fit") -> dict[str, Any]:
    return {
        "settings": fit.settings.keywords(),
        "variables": list(fit.draws.posterior),
        "health": asdict(fit.draws.health),
        # Kept, so that another version of ArviZ cannot change a saved fit's summary.
        "mixing": {name: row._asdict() for name, row in fit.draws.mixing.items()},
    }


def _finite(value: Any) -> Any:
    """Strict JSON has no NaN or infinity, so they are spelt out."""
    if isinstance(value, dict):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, tuple):
        return [_finite(entry) for entry in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _study(archive: zipfile.ZipFile, about: dict[str, Any]) -> Study:
    names, origin = about.pop("columns"), about.pop("origin")
    numbers = {name: _array(archive, f"study/{place}", 1) for place, name in enumerate(names)}
    parts: dict[str, Any] = {
        "axis": ScoreAxis(**about["axis"]),
        "covariates": tuple(about["covariates"]),
        "bounds": about["bounds"] and tuple(about["bounds"]),
    }
    facts = Facts(**about | parts)
    _require(names == [*facts.roles.values(), *facts.covariates], "columns that do not match")
    _require(len({values.size for values in numbers.values()}) == 1, "columns of unequal length")
    # These names end up in generated code.
    example, keywords = origin["example"] or (datasets.__all__[0], {})
    _require(
        example in datasets.__all__ and keywords.keys() <= {"name", "n", "seed"}, "unknown example"
    )
    _require(
        origin["options"].keys() <= {*declared(StudyOptions), *declared(ReadOptions)},
        "unknown options",
    )
    return from_record(Record(facts, numbers, Origin(**origin)))


def _fit(
    archive: zipfile.ZipFile, role: str, about: dict[str, Any], study: Study
) -> tuple[Design, Draws]:
    design = prepare(study, literals.settings_from(about["settings"]))
    _require(about["variables"] == units.variables(design), "variables that do not match")
    posterior = {name: _array(archive, f"{role}/{name}", 2) for name in about["variables"]}
    shape = posterior["cutoff"].shape
    sound = (values.shape == shape and np.isfinite(values).all() for values in posterior.values())
    _require(all(sound) and min(shape) > 0, "broken draws")
    health = {name: float(value) for name, value in about["health"].items()}
    draws = Draws(
        posterior, "done", Health(int(health.pop("divergences")), **health), math.prod(shape)
    )
    vars(draws)["mixing"] = {
        name: Mixing._make(float(about["mixing"][name][field]) for field in Mixing._fields)
        for name in ("effect", "cutoff", "compliance")
        if name in posterior
    }
    return design, draws


def _array(archive: zipfile.ZipFile, name: str, dimensions: int) -> Floats:
    with archive.open(f"{name}.npy") as member:
        values = np.lib.format.read_array(member, allow_pickle=False)
        _require(not member.read(1), "stray bytes")  # reaching the end also tests the checksum
    _require(values.dtype == _NUMBER and values.ndim == dimensions, "an array of the wrong kind")
    return values


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)
