"""Stage 3: integrate the outcome's parameters out, for each candidate and side.

It integrates φ = (w, ψ) out, for each candidate and side.

    m_k(w) = ∫ p̃(y | c_k, w, ψ) p(ψ | w) dψ            M_k = ∫ m_k(w) p(w | c_k) dw

Over w (`windows`, `quadrature`): log m_k(w) is taken as linear between 13 to 48 adaptive nodes. A
binary outcome has three more among the narrowest windows.

Over ψ, normal likelihood (`normal`): γ in closed form, as Gaussian given ρ and r; ρ by a Gamma
approximation; log r by the same quadrature.

Over ψ, Bernoulli likelihood (`bernoulli`, `bernoulli_mode`, `bernoulli_proposal`): Laplace's
approximation, from Fisher scoring. Where a side has few events past the window, any tail that
falls off a cliff fits it, and the cliffs' mass counts if it is more.
"""
