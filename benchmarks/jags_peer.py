"""The model in JAGS, row by row, as a peer for speed.

Its chain starts from one of our draws, so it pays for no burn-in. A short run overstates the
effective draws of a slow chain. Both favour JAGS.
"""

import re
import resource
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from arviz_stats.base import array_stats

import lotta_widgets as lw

ITERATIONS = {False: 2400, True: 320}  # by whether the outcome is binary
MODEL = """
model {
  %(cutoff)s
  j ~ dunif(%(least)s, 1)
  for (m in 1:5) { u[m] ~ dunif(0, 1) }
  rise <- u[1] * (1 - j)
  height[1, 3] <- u[2] * (1 - j - rise)
  height[1, 2] <- height[1, 3] + rise
  height[1, 1] <- height[1, 2] + u[3] * (1 - j - height[1, 2])
  height[2, 1] <- height[1, 1] + j
  height[2, 2] <- height[2, 1] + u[4] * (1 - height[2, 1])
  height[2, 3] <- height[2, 2] + u[5] * (1 - height[2, 2])
  room[1] <- c - l
  room[2] <- h - c
  reach[1] <- c
  reach[2] <- 1 - c
  for (m in 1:2) {
    k[m] ~ dunif(d, room[m])
    w[m] ~ dunif(d, room[m])
    g2[m] ~ dnorm(0, w[m] / 10000)
    g3[m] ~ dnorm(0, w[m] / 10000)
    %(side)s
  }
  effect <- (g0[2] - g0[1]) / j
  for (i in 1:n) {
    right[i] <- step(x[i] - c + 1.0E-9)
    s[i] <- abs(x[i] - c)
    t[i] ~ dbern(ifelse(s[i] <= k[side],
      height[side, 1] + (height[side, 2] - height[side, 1]) * s[i] / k[side],
      height[side, 2] + (height[side, 3] - height[side, 2])
        * (s[i] - k[side]) / (reach[side] - k[side])))
    G[i] <- ilogit(100 * (s[i] - w[side]))
    line[i] <- g0[side] + g1[side] * s[i]
    bend[i] <- g2[side] * s[i]^2 + g3[side] * s[i]^3
    %(row)s
  }
}
"""
CONTINUOUS = {
    "least": "eta",
    "side": "g0[m] ~ dnorm(0, 0.0001); g1[m] ~ dnorm(0, 0.0001); "
    "rho[m] ~ dgamma(0.01, 0.01); r[m] ~ dunif(0, 1)",
    "row": "y[i] ~ dnorm(line[i] + G[i] * bend[i], rho[side] * (1 - (1 - r[side]) * G[i]))",
}
BINARY = {
    "least": "max(eta, abs(g0[2] - g0[1]))",
    "side": "g0[m] ~ dunif(0, 1); g1[m] ~ dunif((0.01 - g0[m]) / w[m], (0.99 - g0[m]) / w[m])",
    "row": "y[i] ~ dbern(max(1.0E-12, min(1 - 1.0E-12, (1 - G[i]) * line[i] + G[i] * ilogit("
    "logit(g0[side]) + g1[side] * s[i] / (g0[side] * (1 - g0[side])) + bend[i]))))",
}


def effective_draws_per_second(fit: lw.Fit) -> float:
    """Of the effect, per second of CPU time spent sampling."""
    design, iterations = fit.design, ITERATIONS[not fit.design.family.has_noise]
    data, start = _data(fit), _start(fit)
    if design.support.slab is None:
        cutoff = "place ~ dcat(mass); c <- values[place]"
        values = design.scaling.score.to_model(design.support.points)
        data |= {"mass": np.exp(design.support.log_mass), "values": values}
        start["place"] = 1 + np.abs(values - start.pop("c")).argmin()
    else:
        ends = design.scaling.score.to_model(np.array([design.support.low, design.support.high]))
        cutoff = "c ~ dunif({}, {})".format(*ends)
    with TemporaryDirectory() as name:
        folder = Path(name)
        model = MODEL % ((CONTINUOUS if design.family.has_noise else BINARY) | {"cutoff": cutoff})
        (folder / "model").write_text(_choose_sides(model))
        (folder / "data").write_text(_dump(data))
        (folder / "start").write_text(_dump(start))
        # A run of one draw costs the same set-up and adaptation, which are then taken off.
        overhead, total = (_run(folder, iterations // 8, count) for count in (1, iterations))
        effect = np.loadtxt(folder / "CODAchain1.txt")[:, 1]
    return float(array_stats.ess(effect[None], method="bulk")) / (total - overhead)


def _choose_sides(model: str) -> str:
    """Spell `k[side]` out: with a random index, JAGS compiles in time quadratic in the rows."""
    return re.sub(r"(\w+)\[side(, \d)?\]", r"ifelse(right[i], \1[2\2], \1[1\2])", model)


def _run(folder: Path, adaptation: int, iterations: int) -> float:
    script = (
        'model in "model"\ndata in "data"\ncompile, nchains(1)\nparameters in "start"\n'
        f"initialize\nadapt {adaptation}\nmonitor effect\nupdate {iterations}\ncoda *\nexit\n"
    )
    (folder / "script").write_text(script)
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    subprocess.run(["jags", "script"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def _data(fit: lw.Fit) -> dict:
    design, limits = fit.design, fit.design.model_limits
    return {
        "n": design.n_rows,
        "x": design.scaling.score.to_model(design.rows.score),
        "t": design.model_treatment,
        "y": design.model_outcome,
        "l": limits.inner_low,
        "h": limits.inner_high,
        "d": limits.min_width,
        "eta": fit.settings.eta,
    }


def _start(fit: lw.Fit) -> dict:
    """Our first draw, in the model's units."""
    design, draw = fit.design, {name: v[0, 0] for name, v in fit.draws.posterior.items()}
    (offset, unit), step = design.scaling.outcome, design.scaling.score.unit * np.array([-1, 1])

    def both(name: str) -> np.ndarray:
        return np.array([draw[f"{name}_left"], draw[f"{name}_right"]])

    (p2, p3), (p1, p4), (p0, p5) = (
        np.abs(design.flipped - both(f"takeup_at_{place}")) for place in ("cutoff", "knot", "end")
    )
    j = p3 - p2
    start = {
        "c": design.scaling.score.to_model(draw["cutoff"]),
        "j": j,
        "u": [
            (p1 - p0) / (1 - j),
            p0 / (1 - j - p1 + p0),
            (p2 - p1) / (1 - j - p1),
            (p4 - p3) / (1 - p3),
            (p5 - p4) / (1 - p4),
        ],
        "k": both("knot") / step[1],
        "w": both("window") / step[1],
        "g0": (both("intercept") - offset) / unit,
    }
    for power, name in enumerate(("slope", "quadratic", "cubic"), 1):
        start[f"g{power}"] = both(name) * step**power / unit
    if design.family.has_noise:
        start["rho"] = (unit / both("noise_sd")) ** 2
        start["r"] = (both("noise_sd") / both("tail_noise_sd")) ** 2
    return start


def _dump(values: dict) -> str:
    return "".join(
        f'"{name}" <- c({", ".join(f"{number:.15g}" for number in np.ravel(value))})\n'
        for name, value in values.items()
    )
