"""Stage 2: pool the rows on each side of a candidate into a few weighted points.

It pools each side into a few dozen bins, finer at both ends, from prefix sums. Where events are
rare, the bins are as many as the events are worth, and a few more end 1, 2, 4, … scores from the
cutoff. A bin becomes two points, each with a score x_i, a count n_i, a mean ȳ_i and a sum of
squares S_i.

    0/1 column:  log p̃ = Σ n_i log P(ȳ_i | x_i)        one point for the ones, one for the zeros
    otherwise:   log p̃ = Σ [n_i log(τ_i / 2π) − τ_i (S_i + n_i (ȳ_i − μ_i)²)] / 2

μ_i and τ_i are the mean and precision at x_i. The second form is exact for a straight line with
constant noise, and both are exact where a bin holds one distinct score.
"""
