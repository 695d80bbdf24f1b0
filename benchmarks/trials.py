"""The command line of a benchmark that repeats its trials over seeds, on every core."""

import argparse
import os
import time
from collections.abc import Callable, Mapping

import tables
from lotta_widgets.workflows.executors import process_pool


def seconds(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def main(description: str, parts: Mapping[str, Callable]) -> None:
    """Each part yields a table's rows, given a way to repeat a trial, and the options."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", metavar="WORD", help="in the designs' names")
    parser.add_argument("--from", dest="source", metavar="FILE")
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(parts))
    options = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers
    seeds = range(options.first_seed, options.first_seed + options.runs)
    with process_pool(os.cpu_count()) as pool:

        def repeat(trial: Callable) -> list:
            return list(pool.map(trial, seeds, chunksize=5))

        for part in options.parts:
            tables.show(parts[part](repeat, options))
