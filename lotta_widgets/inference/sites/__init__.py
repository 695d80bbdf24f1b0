"""Many sites, each with a rule at an unknown cutoff or with none. docs/sites.md has the method.

It works on arrays. `bins` lays out a site, `evidence` weighs what may have happened in it,
`prior` is what the sites teach each other, and `posterior` what follows for one of them.
"""
