"""The files of SPSS and SAS, through ReadStat."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from lotta_widgets.files import formats, limits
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
_SAS_DURATIONS = r"TIME(AMPM)?|TOD|HHMM|HOUR|MMSS|NLTIM(E|AP)|(B|E|IS)8601(T[MXZ]|LZ)"
# For each kind of format: the epoch, which a duration lacks, and the counts in a day.
_SPSS_FORMATS = {
    "MOYR|QYR|WKYR|[AEJS]?DATE|DATETIME|YMDHMS": ("1582-10-14", SECONDS_PER_DAY),
    "[DM]?TIME": (None, SECONDS_PER_DAY),
}
_SAS_FORMATS = {
    _SAS_DAYS: ("1960-01-01", 1),
    _SAS_SECONDS: ("1960-01-01", SECONDS_PER_DAY),
    _SAS_DURATIONS: (None, SECONDS_PER_DAY),
}


def read(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    pyreadstat = require("pyreadstat", "SPSS and SAS")
    kind = {".sas7bdat": "sas7bdat", ".xpt": "xport"}.get(path.suffix.lower(), "sav")
    # pyreadstat knows few formats, wraps durations at 24 hours, and fails on one wild date.
    load = partial(getattr(pyreadstat, f"read_{kind}"), str(path), disable_datetime_conversion=True)
    named = encodings.given(options)
    # Without a name, the one that the file states, if it does. iconv spells names with hyphens.
    for encoding in [named.replace("_", "-")] if named else [None, encodings.USUAL[-1]]:
        try:
            return _table(partial(load, encoding=encoding), path, wanted, options)
        except UnicodeError:
            continue
        except pyreadstat.ReadstatError as error:
            if not re.search("encoding|character set", str(error)):
                raise
    raise encodings.unreadable(path, [named] if named else encodings.USUAL)


def _table(load: Callable[..., Any], path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    _, about = load(metadataonly=True)
    names, rows = about.column_names, about.number_rows or 0
    used = [names[place] for place in places_of(names, wanted)]
    limits.check_rows(rows, options)
    limits.check_bytes(8 * rows * len(used), options)
    frame, about = load(usecols=used, row_limit=int(min(options.max_rows, 2**31 - 2)) + 1)
    known = _SAS_FORMATS if formats.of(path) == "SAS" else _SPSS_FORMATS
    for name, shown in about.original_variable_types.items():
        for pattern, (epoch, per_day) in known.items():
            if re.fullmatch(rf"(?i)({pattern})[\d.]*", shown or "") and frame[name].dtype == float:
                days = frame[name].to_numpy(float) / per_day
                frame[name] = epochs.from_days(days, epoch) if epoch else epochs.durations(days)
    # This format does not state its number of rows, but it is written in whole records.
    cut = path.suffix.lower() == ".xpt" and path.stat().st_size % _TRANSPORT_RECORD
    notes = [Note("The file ends in the middle of a record, so its last rows may be lost.")]
    table = Table(frame, names, notes if cut else [], titles=about.column_names_to_labels)
    return table.labelled(about.variable_value_labels)
