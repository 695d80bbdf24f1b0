"""A design in, draws out. `sampler` runs the stages, and docs/sampler.md has their symbols.

Each stage's package gives its equations. The reasons for some choices:

- Knots are cut into cells. A knot beside the cutoff lets a ramp pass for the jump, a thin tail
  that one Gaussian cannot whiten. With many rows a knot can also have several modes, so narrow
  cells are cut again.
- The heights at the knots are broken off first. The data pin them down wherever the knots lie,
  which keeps the other coordinates free of funnels.
- Every candidate's Gaussians start afresh. One that starts from a neighbour's can stay in a minor
  mode, and the major one is then dropped as light. The result would depend on the prior's width.
  The heaviest candidate gets four more starts, and passes on what they find.
- NUTS sums over fewer components. Whitened neighbours have nearly one shape. Stage 7 weighs
  against an unbiased estimate of the whole sum.
- A grid over the tail's precision ratio. Its posterior has a long tail that a Gaussian misses.
- A binary outcome is fitted by its line's tilt. Below the prior's floor of 1%, the rows pin down
  the tail's slope, and leave the line's two ends on a thin, curved ridge.
- Several tries per draw for a binary outcome. With rare events, a Laplace fit lands in local
  modes. For the same reason a window's fit may start again from a flat, a rising and a falling
  line, and some tries come from the prior.
- Resampling keeps chain order. Copies stay side by side, so the usual effective sample size counts
  what the weights cost.
- Random numbers are fixed per draw. Batching and threads cannot change a result.
"""
