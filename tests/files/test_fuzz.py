"""Whatever the input, our own parsers give a table or a `LottaError`.

`--hypothesis-profile=long` runs many more examples, from a new seed each time.
"""

import json
import zipfile
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotta_widgets as lw
from files.writers import WRITERS
from studies import study, table

pytestmark = [
    pytest.mark.usefixtures("in_scratch"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]
PIECES = [
    *"0123456789.,-+/: ()%$€'\"eEqQmMwWT#<−\u00a0٣²",
    *("12", "99", "250", "2020", "9999", "1e308", "Jan", "Z", " PM", "NA", "Total", " days", "yes"),
]
CELLS = st.one_of(
    st.lists(st.sampled_from(PIECES), max_size=7).map("".join),
    st.sampled_from(["0", "1", "2.5", "1,250", "-99", "", "03/04/21", "202012", "2020-01-31"]),
    st.text(max_size=3),
)
READING = st.fixed_dictionaries(
    {},
    optional={
        "header": st.sampled_from([None, 0, 1, 4]),
        "decimal": st.sampled_from(".,"),
        "dash": st.just("zero"),
        "dayfirst": st.booleans(),
        "latest_year": st.sampled_from([1000, 2000, 9999]),
    },
)
SMALL = table(12)


def attempt(action):
    """A refusal that only wraps an exception of our own code is a crash in disguise."""
    try:
        return action()
    except lw.LottaError as refusal:
        if refusal.__cause__ is not None:
            raise
    return None


def check(found):
    if found is not None:
        assert found.data.notna().all(axis=None)
        assert "kept" in repr(found)


@given(
    rows=st.lists(st.lists(CELLS, max_size=4), max_size=8),
    places=st.lists(st.integers(0, 13), min_size=8, max_size=8),
    sound=st.booleans(),
    separator=st.sampled_from(",;\t| "),
    options=READING,
)
def test_delimited_text(rows, places, sound, separator, options):
    lines = SMALL.to_csv(index=False, sep=separator).splitlines() * sound
    for row, place in zip(rows, places, strict=False):
        lines.insert(place, separator.join(row))
    Path("a.csv").write_bytes("\n".join(lines).encode(errors="replace"))
    attempt(lambda: lw.read_table("a.csv", **options))
    check(attempt(lambda: study("a.csv", **options)))


@given(
    cells=st.lists(CELLS, min_size=1, max_size=4),
    beside=st.sampled_from([[], [1.5], ["7", "8"], [pd.Timestamp("2020-01-01")]]),
    role=st.sampled_from("xty"),
    codes=st.lists(CELLS | st.floats() | st.dates(), max_size=2),
    date_code=st.sampled_from([None, None, None, "yyyymm", "yyyyww", "excel"]),
    options=READING,
)
def test_spellings_of_numbers_and_dates(cells, beside, role, codes, date_code, options):
    rows = SMALL.assign(**{role: pd.Series(((cells + beside) * 12)[:12], dtype=object)})
    check(attempt(lambda: study(rows, missing=codes, date_code=date_code, **options)))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        *("wide.txt", "book.xlsx", "calc.ods", "stata.dta", "spss.sav", "arrow.parquet"),
        *("arrow.feather", "r.rds", "packed.zip", "packed.csv.gz"),
    ],
)
def test_a_damaged_file(name):
    path = Path(name)
    WRITERS[name](SMALL, path)
    whole = path.read_bytes()

    @given(
        start=st.integers(0, len(whole)),
        length=st.sampled_from([0, 1, 4, 300]),
        filler=st.binary(max_size=4),
    )
    def damage(start, length, filler):
        path.write_bytes(whole[:start] + filler + whole[start + length :])
        with suppress(lw.LottaError):
            check(study(path))

    damage()


def leaves(node, path=()):
    children = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node)
        if isinstance(node, list)
        else ()
    )
    return [path, *(leaf for key, child in children for leaf in leaves(child, (*path, key)))]


VALUES = st.sampled_from(
    [None, True, False, 0, -1, 1, 7, 0.5, 1e300, "", "x", "nan", "inf", "below", [], [0, 1], {}]
)


@pytest.mark.parametrize("name", ["bounded", "dates", "extras", "groups"])
def test_an_altered_index_of_a_saved_fit(name):
    source = max(Path(__file__).parents[1].glob(f"released/format-*/{name}.lotta"))
    with zipfile.ZipFile(source) as saved:
        members = {member: saved.read(member) for member in saved.namelist()}

    @given(path=st.sampled_from(leaves(json.loads(members["lotta.json"]))[1:]), value=VALUES)
    def alter(path, value):
        node = index = json.loads(members["lotta.json"])
        for key in path[:-1]:
            node = node[key]
        node[path[-1]] = value
        with zipfile.ZipFile("a.lotta", "w") as altered:
            for member, content in (members | {"lotta.json": json.dumps(index)}).items():
                altered.writestr(member, content)
        with suppress(lw.LottaError):
            opened = lw.load("a.lotta")
            assert len(opened.summary())
            assert "kept" in repr(opened.study)
            compile(opened.code(), "code", "exec")

    alter()
