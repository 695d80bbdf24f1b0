"""Stage 6: sample the mixture with nutpie's No-U-Turn sampler."""
