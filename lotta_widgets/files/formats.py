"""The kinds of file that can be read, by their endings."""

from pathlib import PurePath

KINDS = {
    "text": (".csv", ".tsv", ".tab", ".txt", ".dat"),
    "workbook": (".xlsx", ".xlsm", ".xls", ".ods"),
    "Stata": (".dta",),
    "SPSS": (".sav", ".zsav"),
    "SAS": (".sas7bdat", ".xpt"),
    "Parquet": (".parquet",),
    "Feather": (".feather", ".arrow"),
    "R": (".rds", ".rdata", ".rda"),
    "packed": (".gz", ".bz2", ".xz", ".zip"),
}
SUFFIXES = tuple(suffix for some in KINDS.values() for suffix in some)


def of(path: PurePath) -> str | None:
    """The kind of the file, if it is one that can be read."""
    return next((kind for kind, some in KINDS.items() if path.suffix.lower() in some), None)
