import base64
import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbconvert import HTMLExporter

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
OFFLINE = """
import sys
def refuse(event, arguments):
    if event == "socket.connect" and arguments[1][0] not in ("127.0.0.1", "/"):
        raise OSError("The notebooks must run offline.")
sys.addaudithook(refuse)
"""
AFRESH = """
import ipywidgets, os
from lotta_widgets.workflows import progress
ipywidgets.Widget.close_all()
progress._SECONDS_BEFORE_SHOWING = 0
os.chdir({folder!r})
%reset -f
"""
# What each notebook's prose tells the reader that they will see.
CLAIMS = {
    "00": """
fit = explorer.wait()
assert fit.modal_cutoff == 355 and abs(fit.estimates["effect"].map - 0.5) < 0.05
explorer.update(trim=(200, 500))
narrow = explorer.wait().estimates["effect"]
assert narrow.hdi_low < 0.5 < narrow.hdi_high and narrow.sd > fit.estimates["effect"].sd
explorer.update(trim=(50, 950), cutoff=(500, 600))
assert explorer.wait().checks().loc["compliance_at_bound", "status"] == "warn"
""",
    "01": """
assert study.treated == "below" and study.dropped["retained"]
assert set(live.wait().checks().query("step == '1.1'")["status"]) == {"ok"}
assert pooled.checks().loc["one_jump", "status"] == "warn"
fits = lw.fit_groups(mixed, cutoff=(300, 599), seed=1)
assert abs(fits["North"].modal_cutoff - 355) < 4 and abs(fits["South"].modal_cutoff - 555) < 4
live.close()
""",
    "02": """
fit = live.wait()
assert fit.checks().query("status != 'ok'")["status"].to_dict() == {
    "guideline": "warn",
    **dict.fromkeys(["covariates_smooth", "enough_clusters", "only_a_kink"], "skipped"),
}
assert abs(fit.estimates["compliance"].map - 0.35) < 0.02
live.cutoff = lw.CutoffPrior.spike(300, 399, at=350, mass=0.9)
assert (live.wait().idata.posterior["cutoff"] == 350).mean() < 0.1
live.update(cutoff=(300, 399), model="cut")
assert live.wait().modal_cutoff == 355
live.update(cutoff=350, model="joint")
assert live.wait().estimates["compliance"].median < fit.estimates["compliance"].median - 0.04
""",
    "03": """
effects = table.query("quantity == 'effect'")
assert effects["median"].max() - effects["median"].min() < 0.1
assert effects["hdi_high"].iloc[2] < effects["hdi_high"].iloc[1]
lowest, *rest = sorted(variants["hdi_low"])
assert abs(lowest) < 0.15 and min(rest) > 0, variants
paper, flexible = bent.effects().xs("effect", level="quantity").itertuples()
assert flexible.hdi_low < 0.04 < paper.hdi_low
assert bent.checks().loc["curves_agree", "status"] == "warn"
live.donut = 5
assert list(live.wait().effects().index.unique("curves")) == ["flexible"]
""",
    "04": """
assert list(lw.validate(fit).query("status != 'ok'")["test"]) == ["placebo"]
others = lw.compare(fit)["compliance"]
assert others["LoTTA at the guideline"] < others["LoTTA at the modal cutoff"]
""",
    "05": """
assert {"compliance_at_bound", "cutoff_concentrated"} <= set(checks.query("status == 'warn'").index)
before = explorer.wait().estimates
explorer.eta = 0.05
after = explorer.wait().estimates
assert after["compliance"].hdi_low < 0.07 and after["effect"].sd > before["effect"].sd
""",
    "06": """
assert "warn" not in set(explorer.wait().checks()["status"])
rows = lw.compare(explorer.wait()).dropna(subset="effect")
assert ((rows["effect_low"] < 0.17) & (rows["effect_high"] > 0.17)).all()
explorer.update(cutoff=-0.3, trim=(-1, -0.01))
placebo = explorer.wait().estimates["effect"]
assert placebo.hdi_low < 0 < placebo.hdi_high
""",
    "07": "assert study.guideline == 350 and live.state != 'error'; live.close()",
    "08": """
import threading
third = threading.Event()
demo._progress.observe(lambda _: len(demo.table) >= 6 and third.set(), "value")
assert len(demo.table) >= 6 or third.wait(300), demo._progress.value
demo.stop()
assert demo.table["effect"].notna().all()
""",
    "09": """
assert list(clinic.answers()["effect"].isna()).count(True) == 2
assert clinic.explorer.wait().status == "done"
""",
    "10": """
assert patients.groupby("cemented")["hip_score"].mean().diff().iloc[1] < 0
wrong, right = (one.estimates["effect"] for one in (obvious, explorer.wait()))
assert wrong.hdi_high < 4 and right.hdi_low < 4 < right.hdi_high and wrong.sd < right.sd
explorer.cutoff = (81, 85)
explorer._store.settle(None)
assert explorer.state == "error" and not explorer.cutoffs.has_rules
explorer.close()
""",
    "11": """
assert len(clinic.answers()) == 4 and clinic.explorer.wait().status == "done"
case = clinic.answers().query("flaw.str.contains('register')").index[0]
own = lw.datasets.mystery(case)
roles = {"score": own.score, "treatment": own.treatment, "outcome": own.outcome}
register = lw.Study(own.data, **roles, group="office")
effect = lw.fit(register, cutoff=lw.find_cutoffs(register), seed=1).estimates["effect"]
assert 0 < effect.hdi_low < clinic.answers().loc[case, "effect"] < effect.hdi_high
clinic.close()
""",
    "12": """
assert fit.modal_cutoff == 355
assert list(fit.checks().query("status == 'warn'").index) == ["guideline"]
risks, gap = fit.compliers(), by_sex.contrast("Women", "Men").loc["effect"]
assert risks.loc["untreated", "map"] < 0.5 < risks.loc["treated", "map"]
assert risks.loc["ratio", "hdi_low"] > 1.5 and risks.loc["sex: Women", "hdi_low"] > 0.5
assert gap["hdi_low"] < -0.3 and gap["hdi_high"] > 0.3
assert by_sex["Men"].estimates["effect"].sd > 1.5 * by_sex["Women"].estimates["effect"].sd
assert fit.outcomes()["test_6_12"].estimates["effect"].map > 0
fixed = lw.fit(study, cutoff=350, trim=(50, 950), curves="flexible", seed=1)
assert fixed.estimates["compliance"].median < fit.estimates["compliance"].median
""",
    "13": """
assert 8 < men.estimates["effect"].map < 26 and 90 < women.estimates["effect"].map < 140
assert abs(years[False].estimates["effect"].map) < 10
assert repr(women).startswith("warn    manipulation")
assert not any("manipulation" in one.checks().index for one in (men, years[False]))
assert lw.validate(men).loc[0, "p_value"] > 1e-4
""",
    "14": """
assert abs(fit.estimates["compliance"].map - 0.7) < 0.05 and abs(searched.modal_cutoff) < 0.5
effects = outcomes.summary().xs("effect", level="quantity")
assert (effects["map"] < 0).all() and (effects["map"] / effects["sd"]).idxmin() == "pfl"
assert local["effect_low"] < fit.estimates["effect"].map < local["effect_high"]
""",
}


@pytest.fixture(scope="module")
def kernel():
    """One for all notebooks, since each new one would compile the model again."""
    manager = AsyncKernelManager()
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


def run(notebook, kernel, folder, afterwards=""):
    """Returns its outputs."""
    extra = map(
        nbformat.v4.new_code_cell, (OFFLINE + AFRESH.format(folder=str(folder)), afterwards)
    )
    notebook.cells = [next(extra), *notebook.cells, next(extra)]
    client = NotebookClient(notebook, km=kernel, timeout=400)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.mark.notebooks
@pytest.mark.xdist_group("notebooks")
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_offline_without_warnings_and_its_prose_holds(path, kernel, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    assert "**simulated**" in "".join(cell.source for cell in notebook.cells)
    assert "<details>" in "".join(cell.source for cell in notebook.cells)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    outputs = run(notebook, kernel, tmp_path, CLAIMS[path.name[:2]])
    printed = "".join(output.get("text", "") for output in outputs)
    assert "Warning" not in printed
    assert "%|" in printed or not path.name.startswith("03"), "its sweep has a progress bar"
    errors = "".join(output.text for output in outputs if output.get("name") == "stderr")
    assert "%|" not in errors, "a progress bar would leave a red stripe"
    written = [one.name for one in tmp_path.iterdir()]
    if "paper" not in path.name:
        assert written == ["clinic"] * ("myster" in path.name), "only the clinic keeps files"
        return
    assert len(code.splitlines()) < 40
    assert all(any(part in name for name in written) for part in ("table1", ".pdf", "report"))
    tables = [one.data["text/html"] for one in outputs if "lotta-journal" in str(one.get("data"))]
    assert {"a simulated stand-in" in one for one in tables} == {True}


#: What a notebook's text invites its reader to put in, where that is no swap of real data.
INVITED = {
    "06": ('lw.datasets.scenario("1A", seed=4).data', "lw.datasets.scenario('1B', n=900).data"),
    "07": ("lw.datasets.clinic().data", "lw.datasets.clinic().data.to_stata(f := 'a.dta') or f"),
    "09": ("seed=0", "seed=2027"),
    "10": ("lw.datasets.register()", "lw.datasets.register(n=1500)"),
}


@pytest.mark.long
@pytest.mark.notebooks
@pytest.mark.xdist_group("notebooks")
@pytest.mark.parametrize(
    "path", [one for one in NOTEBOOKS if one.name[:2] not in ("08", "11")], ids=lambda one: one.stem
)
def test_a_notebook_works_when_its_reader_does_what_it_invites(path, kernel, tmp_path, data_dir):
    notebook, number = nbformat.read(path, as_version=4), path.name[:2]
    before = [cell.source for cell in notebook.cells]
    for cell in (one for one in notebook.cells if one.cell_type == "code"):
        cell.source = re.sub(r"= lw\.datasets.*for the real data, use (.*)", r"= \1", cell.source)
        cell.source = re.sub(r"^# (.*)  # the real study", r"\1", cell.source, flags=re.MULTILINE)
        cell.source = cell.source.replace(*INVITED.get(number, ("", "")))
    assert [cell.source for cell in notebook.cells] != before
    for file in data_dir.iterdir():
        (tmp_path / file.name).symlink_to(file)
    outputs = run(notebook, kernel, tmp_path, CLAIMS[number] * ("paper" in path.name))
    assert "paper" not in path.name or "stand-in" not in str(outputs)


@pytest.mark.notebooks
@pytest.mark.xdist_group("notebooks")
def test_a_notebook_that_a_program_runs_keeps_the_last_finished_result(kernel, tmp_path):
    cells = (
        AFRESH.format(folder=str(tmp_path)),
        "import lotta_widgets as lw\nstudy = lw.datasets.scenario('2A')\n"
        "rows = study.data.rename(columns={'y': '<b>$y$'})\n"
        "study = lw.Study(rows, score='x', treatment='t', outcome='<b>$y$')",
        "explorer = lw.Explorer(study, draws=200, seed=1)\nexplorer",
        "explorer.eta = 0.1\nexplorer.wait();",
        "lw.Explorer(study, eta=0.3, draws=200, seed=1)",
    )
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    client = NotebookClient(notebook, km=kernel, timeout=400, store_widget_state=False)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    for cell, eta in (2, 0.1), (4, 0.3):
        outputs = notebook.cells[cell].outputs
        (kept,) = (one.data for one in outputs if "lotta" in one.get("metadata", {}))
        assert base64.b64decode(kept["image/png"]).startswith(b"\x89PNG")
        assert f"η = {eta}" in kept["text/plain"]
        assert re.search(r"Effect, flexible curves +-?\d", kept["text/plain"])
    page = HTMLExporter(exclude_input=True).from_notebook_node(notebook)[0]
    assert page.count('src="data:image/png') == 2
    assert "η = 0.1" in page
    assert "&lt;b&gt;$y$" in page
    assert "<b>$y$" not in page
