"""Tables whose truth is known: the scenarios of the paper, a clinic, and mysteries."""
