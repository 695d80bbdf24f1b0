import hashlib
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from threading import Thread

import pytest

import lotta_widgets as lw
from lotta_widgets.data.roles import guesses
from lotta_widgets.files import downloads
from lotta_widgets.simulated import scenarios


@pytest.mark.parametrize(
    ("name", "compliance", "effect"),
    [
        ("1A", 1, 0.17),
        ("1B", 1, -0.2),
        ("1C", 1, 0),
        ("2A", 0.55, 0.31),
        ("2B", 0.55, -0.36),
        ("3A", 0.3, 0.57),
        ("3B", 0.3, -0.67),
        ("Lee", 1, 0.04),
        ("Ludwig", 1, -3.45),
    ],
)
def test_scenarios_have_the_jumps_that_the_paper_states(name, compliance, effect):
    curves = scenarios.SCENARIOS[name]
    assert (curves.compliance, curves.effect) == pytest.approx((compliance, effect), abs=0.005)
    assert (lw.datasets.scenario(name).treatment is None) == (compliance == 1)


def test_simulated_studies_say_so_and_repeat():
    assert "simulated" in repr(lw.datasets.clinic())
    one, same, other = (lw.datasets.scenario("2a", n=80, seed=seed) for seed in (1, 1, 2))
    assert "simulated" in repr(one)
    assert one.data.equals(same.data)
    assert not one.data.equals(other.data)


def test_real_studies(data_dir):
    assert (len(lw.datasets.art().data), lw.datasets.art().treated) == (7467, "below")
    assert (len(lw.datasets.chemo().data), lw.datasets.chemo().guideline) == (1923, 26)


def test_columns_are_guessed_from_the_data():
    rows = lw.datasets.clinic().data.assign(
        id=lambda rows: rows.index, eligible=lambda rows: rows["cd4"] < 350
    )
    found = guesses.columns_of(rows[rows.columns[::-1]].drop(columns="eligible"))
    assert found == {"score": "cd4", "treatment": "art", "outcome": "retained"}
    assert guesses.columns_of(rows)["treatment"] == "art"


def test_a_download_is_checked_and_happens_once(tmp_path, monkeypatch):
    monkeypatch.delenv("LOTTA_DATA_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "study.dta").write_bytes(b"rows")
    checksum = hashlib.sha256(b"rows").hexdigest()
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/study.dta"
        with pytest.raises(lw.LottaError, match="wrong checksum"):
            downloads.fetch(url, "0" * 64)
        with pytest.raises(lw.LottaError, match=r"Could not download.*LOTTA_DATA_DIR"):
            downloads.fetch(url + ".absent", checksum)
        assert downloads.fetch(url, checksum).read_bytes() == b"rows"
        server.shutdown()
    assert downloads.fetch(url, checksum).read_bytes() == b"rows"
