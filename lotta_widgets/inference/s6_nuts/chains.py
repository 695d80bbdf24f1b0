"""Run nutpie on the mixture, and hand over its draws as they come."""

from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace
from threading import Event
from typing import Any, NamedTuple

import numpy as np
import pyarrow

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.compiled.jit import cores
from lotta_widgets.inference.s4_variational.takeup import DIMENSION
from lotta_widgets.inference.s5_mixture.mixture import Mixture

# The target is close to a standard normal, so little is left to adapt.
_WARM_UP = 100
#: The acceptance rates to aim for: first that of long steps, and if they diverge, of short ones.
BOLD, CAREFUL = 0.8, 0.97
_MAX_DEPTH = 8
_POLL_SECONDS = 0.08


class Batch(NamedTuple):
    """New draws. The `position` of each is its chain × the chains' length + its step."""

    position: Ints
    standard: Floats
    log_density: Floats
    divergences: int = 0


def run_chains(
    compiled: Any,
    mixture: Mixture,
    chains: int,
    length: int,
    seed: int,
    accept: float,
    cancel: Event,
) -> Generator[Batch, None, None]:
    """Yield every draw once, unless `cancel` is set. One thread must consume this."""
    import nutpie

    from lotta_widgets.inference.s6_nuts import target

    model = replace(compiled.with_data(**target.as_data(mixture)), initial_point_func=_start)
    sampler = nutpie.sample(
        model,
        chains=chains,
        cores=min(chains, cores()),
        draws=length,
        tune=_WARM_UP,
        seed=seed,
        target_accept=accept,
        maxdepth=_MAX_DEPTH,
        progress_bar=False,
        blocking=False,
        return_raw_trace=True,
    )
    seen, finished = np.zeros(chains, dtype=int), False
    try:
        while not finished and not cancel.is_set():
            try:
                trace, finished = sampler.wait(timeout=_POLL_SECONDS), True
            except TimeoutError:
                trace = sampler.inspect()
            yield _new_draws(trace, target.VARIABLE, seen, length)
    finally:
        if not finished:
            _stop(sampler)
    if finished and (seen < length).any():  # nutpie returns a short trace when interrupted
        raise KeyboardInterrupt


def _start(seed: int) -> Floats:
    return np.random.default_rng(seed).normal(size=DIMENSION)


def _new_draws(trace: Any, variable: str, seen: Ints, length: int) -> Batch:
    positions, vectors, divergences = [np.empty(0, dtype=int)], [np.empty((0, DIMENSION))], 0
    densities = [np.empty(0)]
    for batches in zip(*trace.get_arrow_trace(), strict=True):
        draws, statistics = map(pyarrow.record_batch, batches)
        if not statistics.num_rows:
            continue
        chain = statistics["chain"][0].as_py()
        first = _WARM_UP + int(seen[chain])
        count = max(min(draws.num_rows, statistics.num_rows) - first, 0)
        if count:
            new = draws[variable].slice(first, count).flatten().to_numpy()
            vectors.append(new.reshape(count, DIMENSION))
            densities.append(statistics["logp"].slice(first, count).to_numpy())
            positions.append(chain * length + seen[chain] + np.arange(count))
            divergences += statistics["diverging"].slice(first, count).true_count
            seen[chain] += count
    return Batch(
        np.concatenate(positions), np.concatenate(vectors), np.concatenate(densities), divergences
    )


def _stop(sampler: Any) -> None:
    with suppress(ValueError, RuntimeError):  # it failed, and has stopped by itself
        sampler.cancel()
