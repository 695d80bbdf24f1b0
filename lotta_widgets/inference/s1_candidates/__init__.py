"""Stage 1: cut the cutoff's prior into candidates, each of which splits the rows one way.

It cuts the prior's support at every distinct score. A gap between two is cut further, to the
score's range over max(128, 5√n). Within a piece C_k the rows split one way. Its prior mass is π_k
= P(c ∈ C_k), and stages 2 to 6 work at its centre c_k.
"""
