"""The table of speed and scale. Every figure is a ratio to a peer in the same run.

    python benchmarks/speed.py [--jags] [--no-browser]

A "call" is one fuzzy `rdrobust` call on the same rows, at a known cutoff. Run it on an idle
machine, after any fit has filled numba's cache. The ART study is read as `datasets.art` reads it.
"""

import argparse
import contextlib
import io
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from threading import Event

import numpy as np
from rdrobust import rdrobust

import lotta_widgets as lw
from lotta_widgets.model.settings import Settings
from lotta_widgets.workflows import sampling

Row = tuple[str, str, str]
ART = {"cutoff": (300, 399), "trim": (50, 950)}
PRIOR = {"cutoff": (-0.8, 0.2)}

ONE_LINE_MODEL = """
import pymc as pm, nutpie
with pm.Model() as model:
    pm.Normal("x")
nutpie.compile_pymc_model(model)
"""
FIRST_FIT = f"import lotta_widgets as lw; lw.fit(lw.datasets.art(), seed=1, **{ART})"
FIRST_SKETCH = f"""
import threading, lotta_widgets as lw
from lotta_widgets.workflows import sampling
next(sampling.stream(lw.datasets.art(), sampling.Settings(**{ART}), threading.Event()))
"""
AT_SCALE = """
import resource, sys, time, lotta_widgets as lw
lw.fit(lw.datasets.scenario("2A"), cutoff=(-0.8, 0.2), draws=100, seed=1)
table = lw.datasets.scenario("2A", n=int(sys.argv[1]), seed=1).data
start = time.perf_counter()
fit = lw.fit(lw.Study(table, score="x", treatment="t", outcome="y"), cutoff=(-0.8, 0.2), seed=1)
assert not fit.draws.faults()
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""


def seconds(action: Callable[[int], object], repeats: int) -> float:
    """The median time of an action, which gets the number of its repeat."""
    times = []
    for repeat in range(repeats):
        start = time.perf_counter()
        action(repeat)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def call(fit_or_study: lw.Fit | lw.Study, cutoff: float, repeats: int = 15) -> float:
    rows = fit_or_study.design.rows if isinstance(fit_or_study, lw.Fit) else fit_or_study.rows
    with contextlib.redirect_stdout(io.StringIO()):
        return seconds(
            lambda _: rdrobust(rows.outcome, rows.score, c=cutoff, fuzzy=rows.treatment), repeats
        )


def scenario(name: str) -> lw.Study:
    """The file of that scenario in LOTTA_DATA_DIR, or else a fresh draw of it."""
    path = Path(os.environ.get("LOTTA_DATA_DIR", ""), f"scenario_{name}.csv")
    if path.exists():
        return lw.Study(path, score="x", treatment="t", outcome="y")
    return lw.datasets.scenario(name)


def python(script: str, *arguments: str) -> str:
    return subprocess.check_output(
        [sys.executable, "-c", script, *arguments], text=True, stderr=subprocess.DEVNULL
    )


def warm_rows() -> Iterator[Row]:
    art, hard = lw.datasets.art(), scenario("3C")
    one_call = call(lw.fit(art, **ART), 355)
    took = seconds(lambda seed: lw.fit(art, seed=seed, **ART), 9)
    yield "Finished fit, ART", f"{took / one_call:.0f} calls ({took:.1f} s)", "40"
    took = seconds(lambda seed: lw.fit(hard, seed=seed, **PRIOR), 9)
    yield "Finished fit, scenario 3C", f"{took / call(hard, 0):.0f} calls ({took:.1f} s)", "120"

    def move(step: int) -> None:  # of the trim, after which nothing can be reused
        next(sampling.stream(art, Settings(**ART | {"trim": (40 + step, 950)}), Event()))

    took = seconds(move, 15)
    yield "Sketch after a slider move, ART", f"{took / one_call:.1f} calls ({took:.2f} s)", "5"


def start_up_rows() -> Iterator[Row]:
    def ratio(script: str, peer: str) -> str:
        ours, theirs = (seconds(lambda _, code=code: python(code), 3) for code in (script, peer))
        return f"{ours / theirs:.2f}× ({ours:.1f} s)"

    yield (
        "New process to a finished ART fit, over compiling a one-line model",
        ratio(FIRST_FIT, ONE_LINE_MODEL),
        "1.3×",
    )
    yield (
        "New process to the first sketch, over `import pymc`",
        ratio(FIRST_SKETCH, "import pymc"),
        "1×",
    )


def scale_rows() -> Iterator[Row]:
    cost = {
        n: np.array(python(AT_SCALE, str(n)).split(), dtype=float) for n in (10**4, 10**5, 10**6)
    }
    took, memory = cost[10**6]
    calls = took / call(lw.datasets.scenario("2A", n=10**6, seed=1), 0, repeats=1)
    yield (
        "Finished fit, 1 million rows",
        f"{calls:.1f} calls ({took:.1f} s), {memory:.2f} GB",
        "15, 1.5 GB",
    )
    for n in 10**4, 10**5:
        growth = "{:.1f}× and {:.1f}×".format(*cost[10 * n] / cost[n])
        yield f"Time and memory at ten times {n:,} rows", growth, "10×"


def jags_rows() -> Iterator[Row]:
    import jags_peer

    for name, study, settings, target in (
        ("2A", scenario("2A"), PRIOR, "500×"),
        ("ART", lw.datasets.art(), ART, "50,000×"),
    ):
        start = time.process_time()
        fits = [lw.fit(study, seed=seed, **settings) for seed in range(5)]
        ours = sum(fit.estimates["effect"].ess for fit in fits) / (time.process_time() - start)
        theirs = jags_peer.effective_draws_per_second(fits[0])
        found = f"{ours / theirs:,.0f}× ({ours:,.0f} against {theirs:.2g})"
        yield f"Effective draws of the effect per CPU second, over JAGS, {name}", found, target


def browser_rows() -> Iterator[Row]:
    import repaint

    ours, bare = repaint.seconds()
    yield (
        "Slider move to repainted posterior, over a bare bqplot mark",
        f"{ours / bare:.1f}× ({ours:.2f} s)",
        "4×",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jags", action="store_true", help="needs the program `jags`, and minutes")
    parser.add_argument("--no-browser", action="store_true")
    options = parser.parse_args()
    parts = [warm_rows, *[browser_rows] * (not options.no_browser), start_up_rows, scale_rows]
    print("| Measure | Measured | Target |\n|---|---|---|")
    for part in parts + [jags_rows] * options.jags:
        for row in part():
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
