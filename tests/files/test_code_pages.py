"""Text that is neither Unicode nor Western is never garbled in silence."""

from pathlib import Path

import pytest

import lotta_widgets as lw
from studies import assert_same_rows, only_note, study, table

ROWS = table(200)
pytestmark = pytest.mark.usefixtures("in_scratch")


def write(encoding, *names, **options):
    ROWS.set_axis(names, axis=1).to_csv("a.csv", index=False, encoding=encoding, **options)
    return dict(zip(("score", "treatment", "outcome"), names, strict=True))


@pytest.mark.parametrize("end", ["\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "балл лечение исход"),
        ("cp1251", "x t исход"),
        ("cp932", "点数 治療 結果"),
        ("cp932", "スコア t y"),
        ("cp1250", "wiek płeć dochód"),
    ],
)
def test_it_is_read_with_a_note_that_the_option_settles(encoding, names, end):
    columns = write(encoding, *names.split(), lineterminator=end)
    found = lw.Study("a.csv", **columns)
    assert_same_rows(found, study(ROWS))
    assert f"encoding=: {encoding!r} for" in only_note(found)
    assert lw.Study("a.csv", **columns, encoding=encoding).notes == ()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gb18030", "分数 治疗 结果"),
        ("cp950", "分數 治療 結果"),
        ("cp949", "점수 치료 결과"),
        ("cp1253", "βαθμός θεραπεία έκβαση"),
        ("cp1256", "درجة علاج نتيجة"),
        ("cp874", "คะแนน รักษา ผล"),
    ],
)
def test_the_right_one_is_among_those_offered(encoding, names):
    write(encoding, "x", "t", "y")
    text = Path("a.csv").read_text().replace("x,t,y", "x,t,y," + ",".join(names.split()))
    Path("a.csv").write_text(text, encoding)
    remedies = study("a.csv").record.origin.notes[0].remedies
    assert {"encoding": encoding} in remedies.values()


@pytest.mark.parametrize(
    "name", ["Größe", "coût en €", "µg/m³ – °C", "Ação", "£", "l’été", "Hämeenlinna ääni", "¿Qué?"]
)
def test_western_text_needs_no_note(name):
    assert lw.Study("a.csv", **write("cp1252", "x", "t", name)).notes == ()


def test_an_old_stata_file_is_guessed_likewise():
    ROWS.assign(town="#####").to_stata("a.dta", version=114, write_index=False)
    Path("a.dta").write_bytes(
        Path("a.dta").read_bytes().replace(b"#####", "Томск".encode("cp1251"))
    )
    frame = lw.read_table("a.dta")
    assert set(frame["town"]) == {"Томск"}
    assert "read as Cyrillic" in only_note(study(frame))
