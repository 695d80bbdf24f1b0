"""Stage 7: draw the other parameters, weigh each draw by the exact density, and resample.

It completes each u (`weights`, `exact`). It picks a component in proportion to g_a(u), which gives
θ; then c from the prior within C_k; then each φ from stage 3's approximation q. The weight uses
the unbinned rows:

    W = ĝ(u) / g*(u) · p(t | c, θ) / p̃(t | c_k, θ) · h
        · Π over sides of p(y | c, φ) p(φ | c) / (q(φ) M_k)

ĝ is an unbiased estimate of g from about 24 components. With several particles φ per side, the
last two factors are their mean over all pairs, and one pair is picked in proportion. A binary
outcome's particles compete on the bins, and only the pick is weighed on the rows. The weights are
Pareto-smoothed, unless the largest all tie, and resampled systematically in chain order
(`resampling`). The cut variant leaves M out of stage 5, and the outcome's factors out of W.
"""
