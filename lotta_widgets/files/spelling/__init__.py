"""Numbers and dates, as people and their programs write them."""
