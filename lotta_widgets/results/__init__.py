"""A fit and what is read off it: summary, bands, checks, figures, archive and report."""
