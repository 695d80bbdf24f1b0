"""Stage 5: find the candidates that hold the posterior, and sum them into one mixture.

It runs stages 2 to 4 on candidates from coarse to fine, until no stretch between them could hold
0.001% of the posterior (`search`). It drops the lightest components, up to the same share
(`proposal`). The rest make one density, close to a standard normal (`mixture`):

    mass of a ≈ π_k M_kL M_kR exp(ELBO_a)
    g(u) = Σ_a g_a(u),    g_a(u) = π_k M_kL M_kR f_a(μ_a + L_a u) det L_a
"""
