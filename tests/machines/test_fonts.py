"""The tests build their own fonts, and hide those that are installed."""

import io
import warnings
from threading import Lock

import matplotlib
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure

import lotta_widgets as lw
import studies
from lotta_widgets.outputs import fonts

NAME, LABEL = "年齢", "서울"


@pytest.fixture
def installed(monkeypatch):
    """The system's font files. To begin with there are none but matplotlib's own."""
    files, manager = [], font_manager.fontManager
    own = [font for font in manager.ttflist if font.fname.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    monkeypatch.setattr(fonts, "_warned", Lock())
    fonts._installed.cache_clear()
    yield files
    fonts._installed.cache_clear()


@pytest.fixture(scope="module")
def fits():
    rows = studies.grouped().rename(columns={"y": NAME}).replace({"a": LABEL})
    study = lw.Study(rows, score="x", outcome=NAME, group="site")
    return lw.fit_groups(study, cutoff=50, curves="flexible", seed=1)


def write_font(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 700))
    pen.lineTo((800, 0))
    pen.closePath()
    glyphs, builder = dict.fromkeys([".notdef", "mark"], pen.glyph()), FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "mark"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": path.stem, "styleName": "Regular", "psName": path.stem})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def draw_all(fits, tmp_path):
    """The forest plot's texts, and the warnings of several ways to a figure."""
    with warnings.catch_warnings(record=True, action="always") as heard:
        fits.plot("effect", ax := Figure().add_subplot()).savefig(io.BytesIO())
        for kind in "svg", "pdf":
            fits[LABEL].export(tmp_path / f"a.{kind}", "outcome")
    texts = ax.get_xlabel(), *(label.get_text() for label in ax.get_yticklabels())
    return texts, [str(one.message) for one in heard if one.category is UserWarning]


def test_figures_use_the_fonts_that_have_the_characters(fits, installed, tmp_path):
    installed += [write_font(tmp_path / "Han.ttf", NAME), write_font(tmp_path / "Kor.ttf", LABEL)]
    before = matplotlib.rcParams["font.family"].copy()
    texts, heard = draw_all(fits, tmp_path)
    assert {f"Effect on {NAME}", LABEL} <= set(texts)
    assert heard == []
    assert matplotlib.rcParams["font.family"] == before


def test_without_such_a_font_there_is_one_warning_and_no_box(fits, installed, tmp_path):
    texts, heard = draw_all(fits, tmp_path)
    assert {"Effect on NianLing", "SeoUl"} <= set(texts)
    assert [warning.startswith("No installed font can draw") for warning in heard] == [True]
