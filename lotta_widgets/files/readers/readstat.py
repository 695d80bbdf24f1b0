"""The files of SPSS and SAS, through ReadStat."""

import re
from pathlib import Path
from typing import Any

from lotta_widgets.files import labels, limits
from lotta_widgets.files.notes import Note
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.readers import encodings
from lotta_widgets.files.readers.optional import require
from lotta_widgets.files.spelling import epochs
from lotta_widgets.files.spelling.epochs import SECONDS_PER_DAY
from lotta_widgets.files.table import Table, Wanted, places_of

_TRANSPORT_RECORD = 80
_SAS_DAYS = (
    r"DATE|DAY|DOWNAME|JUL(DAY|IAN)|MON(TH|NAME|YY)|QTRR?|YEAR|YYMON|MINGUO|NENGO|NLDATE[A-Z]*"
    r"|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(YY)?WEEK[UVW]|WEEKDAY|(WEEK|WORD)DAT[EX]"
    r"|(B|E|IS)8601DA|EURDF(DD|DE|DN|DWN|MN|MY|WDX|WKX)"
)
_SAS_SECONDS = (
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|NLDATM[A-Z]*|EURDFDT"
    r"|(B|E|IS)8601(D[NTXZ]|LX)"
)
# ReadStat knows only the commonest formats of dates. For each kind: epoch, and counts in a day.
_DATE_FORMATS = {
    "SPSS": {"MOYR|QYR|WKYR|[AEJS]?DATE|DATETIME|YMDHMS": ("1582-10-14", SECONDS_PER_DAY)},
    "SAS": {_SAS_DAYS: ("1960-01-01", 1), _SAS_SECONDS: ("1960-01-01", SECONDS_PER_DAY)},
}


def read(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    pyreadstat = require("pyreadstat", "SPSS and SAS")
    if named := encodings.given(options):
        return _read(pyreadstat, path, wanted, options, named)
    try:
        return _read(pyreadstat, path, wanted, options, None)
    except (UnicodeError, pyreadstat.ReadstatError) as error:
        if not isinstance(error, UnicodeError) and "encoding" not in str(error):
            raise
    return _read(pyreadstat, path, wanted, options, encodings.USUAL[-1])  # the file does not say


def _read(
    pyreadstat: Any, path: Path, wanted: Wanted, options: ReadOptions, encoding: str | None
) -> Table:
    kind = {".sas7bdat": "sas7bdat", ".xpt": "xport"}.get(path.suffix.lower(), "sav")
    load = getattr(pyreadstat, f"read_{kind}")
    spelt = encoding and encoding.replace("_", "-")  # as iconv knows it
    try:
        _, about = load(str(path), metadataonly=True, encoding=spelt)
        names, rows = about.column_names, about.number_rows or 0
        used = [names[place] for place in places_of(names, wanted)]
        limits.check_rows(rows, options)
        limits.check_bytes(8 * rows * len(used), options)
        most = int(min(options.max_rows, 2**31 - 2)) + 1
        frame, about = load(str(path), usecols=used, row_limit=most, encoding=spelt)
    except (UnicodeError, pyreadstat.ReadstatError) as error:
        if encoding and (
            isinstance(error, UnicodeError) or re.search("encoding|character set", str(error))
        ):
            raise encodings.unreadable(path, [encoding]) from error
        raise
    for name, shown in about.original_variable_types.items():
        for pattern, (epoch, per_day) in _DATE_FORMATS["SPSS" if kind == "sav" else "SAS"].items():
            if (
                re.fullmatch(rf"({pattern})[\d.]*", shown or "", re.IGNORECASE)
                and frame[name].dtype.kind == "f"
            ):
                frame[name] = epochs.from_days(frame[name].to_numpy() / per_day, epoch)
    words = {name: labels.plain(some) for name, some in about.variable_value_labels.items()}
    # This format does not state its number of rows, but it is written in whole records.
    cut = kind == "xport" and path.stat().st_size % _TRANSPORT_RECORD
    notes = [Note("The file ends in the middle of a record, so its last rows may be lost.")]
    return Table(labels.all_in_words(frame, words), names, notes if cut else [], words)
