"""Stage 6: sample the mixture with nutpie's No-U-Turn sampler.

It has nutpie sample u ~ g*(u), a sum like g in which one component stands for each run of light
neighbours: about 5 in all, or 12 where the pilot run finds that too few. The PyMC model is a
`Flat` vector with log g* as its `Potential` (`target`). It is compiled once per process, and every
study reaches it as data. A sharp design skips this stage.
"""
