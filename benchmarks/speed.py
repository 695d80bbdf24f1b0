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
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

import numpy as np
import pandas as pd
from rdrobust import rdrobust

import lotta_widgets as lw
import shapes
from lotta_widgets.model.settings import Settings
from lotta_widgets.workflows import sampling

Row = tuple[str, str]
ART = {"cutoff": (300, 399), "trim": (50, 950)}
PRIOR = {"cutoff": (-0.8, 0.2)}

ONE_LINE_MODEL = """
import pymc as pm, nutpie
with pm.Model() as model:
    pm.Normal("x")
nutpie.compile_pymc_model(model)
"""
FIRST_FIT = f"import lotta_widgets as lw; lw.fit(lw.datasets.art(), seed=1, **{ART})"
FIRST_ESTIMATE = f"""
import os, time, lotta_widgets as lw
explorer = lw.Explorer(lw.datasets.art(), **{ART})
while explorer.fit is None:
    time.sleep(0.01)
with explorer._changed:  # the views have been drawn
    os._exit(0)
"""
FIRST_USE = 'import os, sys; os.environ["NUMBA_CACHE_DIR"] = sys.argv[1]' + FIRST_ESTIMATE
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


def with_empty_folder(script: str) -> None:
    with TemporaryDirectory() as folder:
        python(script, folder)


def over_peer(action: Callable[[int], object], peer: Callable[[], float], repeats: int) -> str:
    """The peer is timed beside every repeat, since a machine's speed drifts."""
    pairs = [(seconds(lambda _, n=n: action(n), 1), peer()) for n in range(repeats)]
    ratio = statistics.median(ours / theirs for ours, theirs in pairs)
    took = statistics.median(ours for ours, _ in pairs)
    return f"{ratio:.{2 if ratio < 1.5 else 1}f} ({took:.2f} s)"


def warm_rows() -> Iterator[Row]:
    art, hard = lw.datasets.art(), scenario("3C")
    on_art = partial(call, lw.fit(art, **ART), 355, 5)

    def art_fit(seed: int = 0) -> lw.Fit:
        return lw.fit(art, seed=seed, **ART)

    yield "Finished fit, ART, in calls", over_peer(art_fit, on_art, 15)
    yield (
        "Finished fit, scenario 3C, in calls",
        over_peer(lambda seed: lw.fit(hard, seed=seed, **PRIOR), partial(call, hard, 0, 5), 9),
    )

    def sketch(step: int, last: deque | None) -> None:
        next(sampling.stream(art, Settings(**ART | {"trim": (40 + step, 950)}), Event(), last))

    sketch(10, last := deque(maxlen=1))
    for title, start in ("after a move of the trim", last), ("from nothing", None):
        yield f"Sketch {title}, ART, in calls", over_peer(partial(sketch, last=start), on_art, 15)

    def rare(seed: int) -> None:
        table = shapes.STANDARD["rare"].table(500, np.random.default_rng(seed))
        lw.fit(lw.Study(table, score="x", outcome="y"), cutoff=0, seed=seed)

    def rarer(seed: int) -> None:
        rng = np.random.default_rng(seed)
        x = rng.uniform(-1, 1, 200_000)
        table = pd.DataFrame({"x": x, "y": rng.binomial(1, np.where(x < 0, 0.002, 0.004))})
        lw.fit(lw.Study(table, score="x", outcome="y"), cutoff=0, seed=seed)

    for title, ours in (
        ("A rare outcome in 500 rows", rare),
        ("Three events per 1,000 in 200,000 rows", rarer),
    ):
        yield f"{title}, in finished ART fits", over_peer(ours, lambda: seconds(art_fit, 1), 15)


def start_up_rows() -> Iterator[Row]:
    for title, ours, peer in (
        (
            "New process to a finished ART fit, over compiling a one-line model",
            FIRST_FIT,
            ONE_LINE_MODEL,
        ),
        (
            "New process to the explorer's first estimate, over `import pymc`",
            FIRST_ESTIMATE,
            "import pymc",
        ),
        ("The same at the first use on a computer", FIRST_USE, "import pymc"),
    ):
        yield (
            title,
            over_peer(
                lambda _, code=ours: with_empty_folder(code),
                lambda code=peer: seconds(lambda _: python(code), 1),
                5,
            ),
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
    )
    for n in 10**4, 10**5:
        growth = "{:.1f}× and {:.1f}×".format(*cost[10 * n] / cost[n])
        yield f"Time and memory at ten times {n:,} rows", growth


def jags_rows() -> Iterator[Row]:
    import jags_peer

    for name, study, settings in (
        ("2A", scenario("2A"), PRIOR),
        ("ART", lw.datasets.art(), ART),
    ):
        start = time.process_time()
        fits = [lw.fit(study, seed=seed, **settings) for seed in range(5)]
        ours = sum(fit.estimates["effect"].ess for fit in fits) / (time.process_time() - start)
        theirs = jags_peer.effective_draws_per_second(fits[0])
        found = f"{ours / theirs:,.0f}× ({ours:,.0f} against {theirs:.2g})"
        yield f"Effective draws of the effect per CPU second, over JAGS, {name}", found


def browser_rows() -> Iterator[Row]:
    import repaint

    ours, bare = repaint.seconds()
    yield (
        "Slider move to repainted posterior, over a bare bqplot mark",
        f"{ours / bare:.1f}× ({ours:.2f} s)",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jags", action="store_true", help="needs the program `jags`, and minutes")
    parser.add_argument("--no-browser", action="store_true")
    options = parser.parse_args()
    parts = [warm_rows, *[browser_rows] * (not options.no_browser), start_up_rows, scale_rows]
    print("| Measure | Measured |\n|---|---|")
    for part in parts + [jags_rows] * options.jags:
        for row in part():
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
