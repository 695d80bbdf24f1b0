"""Does the last printed digit hold from seed to seed? python benchmarks/steady_digits.py"""

from itertools import combinations

import numpy as np

import lotta_widgets as lw
import speed
from lotta_widgets.results import digits

SEEDS = 24


def main() -> None:
    print("| Study | Scatter over the claimed error | Same digits | One step apart | Two | More |")
    print("|---|---|---|---|---|---|")
    for name, study, settings in (
        ("ART", lw.datasets.art(), speed.ART),
        ("1A", speed.scenario("1A"), {"cutoff": 0}),
        ("3C", speed.scenario("3C"), speed.PRIOR),
    ):
        rows = [lw.fit(study, seed=seed, **settings).estimates["effect"] for seed in range(SEEDS)]
        scatter = np.std([row[:3] for row in rows], axis=0, ddof=1).max()
        claimed = np.mean([digits.simulation_error(row) for row in rows])
        steps = np.array(
            [
                round(
                    abs(float(a) - float(b)) * 10 ** min(len(n.partition(".")[2]) for n in (a, b))
                )
                for one, other in combinations(map(digits.printed, rows), 2)
                for a, b in zip(one, other, strict=True)
            ]
        )
        shares = (f"{np.mean(steps.clip(None, 3) == count):.0%}" for count in range(4))
        print(f"| {name} | {scatter / claimed:.2f} | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
