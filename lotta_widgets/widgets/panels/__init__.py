"""bqplot panels. They only draw what `results.panels` computes."""
