"""What the widgets share: one analysis, its history, its thread and its file."""
