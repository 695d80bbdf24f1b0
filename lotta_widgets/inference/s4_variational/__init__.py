"""Stage 4: fit Gaussians to the take-up's parameters, by variational inference.

It maps θ to an unconstrained z of eight coordinates (`takeup`), and cuts the two knots' ranges
into cells (`knot_cells`). A **component** a is a candidate with a cell for each knot. `gaussian`
fits it a N(μ_a, L_a L_aᵀ), which maximises the evidence lower bound:

    f_a(z) = p̃(t | c_k, θ(z)) p(θ(z) | c_k) |dθ/dz|
    ELBO_a = E[log f_a(μ_a + L_a u)] + log det L_a + 4 log(2πe)

The mean is over 16 fixed points that stand for u ~ N(0, I).
"""
