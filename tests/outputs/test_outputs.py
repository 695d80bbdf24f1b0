import ast
import base64
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lotta_widgets as lw
from lotta_widgets.results.panels import PANELS
from studies import AWKWARD_NAMES, assert_same_draws, dated, study, table


@pytest.mark.filterwarnings("ignore")
def test_arviz_works_on_idata(fit, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    import arviz

    names = {"var_names": ["effect", "compliance"]}
    assert arviz.summary(fit.idata, round_to=6, **names).loc["effect", "mean"] == pytest.approx(
        fit.estimates["effect"].mean, abs=1e-5
    )
    for plot in arviz.plot_trace, arviz.plot_forest, arviz.plot_pair:
        assert plot(fit.idata, **names) is not None


@pytest.mark.parametrize("name", PANELS)
def test_every_panel_plots_with_labels(fit, survival, name):
    fit = survival if name == "survival" else fit
    ax = Figure().add_subplot()
    assert fit.plot(name, ax) is ax.figure
    assert ax.has_data()
    assert all((ax.get_xlabel(), ax.get_ylabel()))


def test_an_unfinished_fit_says_so_and_cannot_leave(sketch, tmp_path):
    for shown in (
        repr(sketch),
        sketch._repr_html_(),
        repr(sketch.summary()),
        sketch.plot("effect").axes[0].get_title("right"),
    ):
        assert "Preview only" in shown
    assert set(sketch.checks()["status"]) == {"skipped"}
    for leave in (
        sketch.save,
        sketch.report,
        sketch.export,
        lambda _: sketch.code(),
        lambda _: lw.compare(sketch),
    ):
        with pytest.raises(lw.LottaError, match="finished"):
            leave(tmp_path / "out.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("source", ["frame", "file", "example"])
def test_the_code_repeats_the_fit_exactly(source, tmp_path):
    data = table().assign(t=lambda rows: rows["t"].map({0: "a", 1: "b"}))
    data.to_csv(path := tmp_path / "it's.csv", sep=";", decimal=",")
    settings = {
        "cutoff": lw.CutoffPrior.spike(np.int64(40), 60, at=50, mass=0.5),
        "priors": lw.Priors(n_min=20),
    }
    if source == "example":
        first = lw.fit(lw.datasets.scenario("2A", n=300, seed=2), draws=200)
    else:
        first = lw.fit(
            study(data if source == "frame" else path, positive={"t": "b"}, ties="below"),
            draws=200,
            **settings,
        )
    exec(first.code(), names := {"data": data})
    assert_same_draws(names["fit"], first)


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_a_columns_name_stays_text_everywhere(name, tmp_path):
    data = table().rename(columns={"y": name})
    found = lw.fit(study(data, treatment=None, outcome=name), cutoff=50, seed=1)
    for suffix in "csv", "tex", "svg":
        found.export(tmp_path / f"out.{suffix}", "effect")
    found.report(tmp_path / "out.html")
    files = {path.suffix: path.read_text("utf-8-sig") for path in tmp_path.iterdir()}

    assert "<script>" not in files[".html"] + files[".svg"] + found._repr_html_()
    assert (
        pd.read_csv(tmp_path / "out.csv")["description"][0]
        == f"Effect of treatment (given above the cutoff) on {name}"
    )
    title = re.search(r"cutoff\) on (.*)}\n", files[".tex"])[1]
    assert not re.search(r'(?<!\\)[%_&$]|[<"]', title)
    assert not found.plot("effect").axes[0].xaxis.label.get_parse_math()
    assert name in [
        node.value for node in ast.walk(ast.parse(found.code())) if isinstance(node, ast.Constant)
    ]


def test_the_report_is_whole_offline_and_holds_no_rows(fit, tmp_path):
    fit.report(tmp_path / "report.html", tables={"Tests": lw.validate(fit)})
    page = (tmp_path / "report.html").read_text("utf-8")
    images = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', page)
    assert len(images) == len(PANELS.keys() - {"survival"}) + len(fit.checklist().pictures) >= 13
    assert all(b"<svg" in base64.b64decode(image) for image in images)
    words = re.sub(r'src="[^"]*"', "", page)
    assert "http" not in words
    assert all(
        part in words
        for part in [
            "compliers",
            "It assumes",
            "2406.11585",
            "nutpie",
            "Balance",
            *fit.checks().index,
        ]
    )
    figures = "".join(base64.b64decode(image).decode() for image in images)
    written = words + "".join(re.findall("<!--.*?-->", figures))  # an SVG's text is in comments
    assert "Take-up" in figures
    assert [y for y in fit.study.data["y"] if f"{y:.4f}" in written] == []


def test_exports(fit, tmp_path):
    fit.export(tmp_path / "figure.PNG")
    assert (tmp_path / "figure.PNG").read_bytes().startswith(b"\x89PNG")
    fit.export(tmp_path / "table.csv")
    exported = pd.read_csv(tmp_path / "table.csv", index_col=0)
    np.testing.assert_allclose(exported.iloc[:, :9], fit.summary(), rtol=1e-12)
    with pytest.raises(lw.LottaError, match=r"\.csv or \.tex"):
        fit.export(tmp_path / "table.xlsx")
    with pytest.raises(lw.LottaError, match="Choose from 'takeup'"):
        fit.plot("take-up")


def test_a_reported_table_joins_intervals_and_lists_each_note_once(fit, tmp_path):
    others = pd.DataFrame(
        {"effect": [0.5, 0.6], "effect_low": [0.1, None], "effect_high": [0.9, None], "note": "<i>"}
    )
    fit.report(tmp_path / "report.html", tables={"Others": others})
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ">0.50 [0.10, 0.90]<" in page
    assert ">0.6<" in page
    assert page.count("&lt;i&gt;") == 1


def test_a_users_own_axes_keep_what_they_held_and_can_be_zoomed(fit):
    ax = Figure().add_subplot()
    ax.plot([-50, 0], [0, 3])
    fit.plot("takeup", ax)
    assert ax.axis()[:3] == pytest.approx((-52.5, 100, -0.15), abs=0.1)
    assert 3.15 < ax.axis()[3] < 4, "with room for the legend"
    ax.set_xlim(48, 52)
    assert ax.get_xticks().tolist() == [48, 49, 50, 51, 52]


def test_a_bins_bar_reaches_as_far_down_as_up_unless_a_bound_stops_it(fit):
    (ax,) = fit.plot("outcome").axes
    drawn = {line.get_gid(): line.get_ydata() for line in ax.lines}
    low, high = drawn["errors"][~np.isnan(drawn["errors"])].reshape(-1, 2).T
    np.testing.assert_allclose((low + high) / 2, drawn["bins"])


def test_a_cutoff_that_is_a_date_survives_netcdf(tmp_path):
    import arviz
    import xarray

    fit = lw.fit(study(dated()), cutoff=("2021-02-10", "2021-03-02"), draws=300, seed=1)
    posterior = fit.idata.posterior
    posterior = posterior.to_dataset() if hasattr(posterior, "to_dataset") else posterior
    posterior.to_netcdf(tmp_path / "a.nc", engine="scipy")
    opened = xarray.load_dataset(tmp_path / "a.nc", engine="scipy")
    mean = arviz.summary(opened, var_names=["cutoff"], round_to=3).loc["cutoff", "mean"]
    assert mean == pytest.approx(fit.estimates["cutoff"].mean, abs=0.001)
