"""The explorer's tabs, which follow the paper's steps."""
