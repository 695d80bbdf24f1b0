"""What the widgets share: a live fit, its history and thread, and where its settings may go."""
