"""What is untidy in a column: missing values, codes that may be, stray words and spellings."""
