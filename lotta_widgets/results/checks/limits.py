"""The threshold of every check but `sampler`, whose limits also end the sampling."""

#: monotone_takeup and curve_fit: the p-value below which the data contradict the model.
SIGNIFICANCE = 0.005
#: monotone_takeup: a second jump must reach this size, and this many standard errors.
SECOND_JUMP, SECOND_JUMP_ERRORS = 0.1, 4.0
#: compliance_at_bound: the density of compliance at η, over its peak.
BOUND_DENSITY = 0.6
#: cutoff_at_edge: an edge is at most this share of the interval.
EDGE_WIDTH = 0.05
#: cutoff_at_edge: it must hold this much of the posterior, and so many times its prior.
EDGE_MASS, EDGE_OVER_PRIOR = 0.2, 2.5
#: cutoff_concentrated: the rows that the 95% interval spans, as a share and as a count.
DOUBTFUL_SHARE, DOUBTFUL_ROWS = 0.025, 25
#: models_agree: the treatment model's mass on the far side of the joint median cutoff.
AGREEMENT_TAIL = 0.005
#: models_agree: the gap between the median compliances, in the treatment model's sds.
AGREEMENT_SDS = 1.0
#: effect_unimodal: a second mode's share of the draws, and the dip before it over its height.
SECOND_MODE_MASS, SECOND_MODE_DIP = 0.1, 0.7
#: guideline: the posterior mass at or beyond the guideline's split of the rows.
GUIDELINE_TAIL = 0.025
