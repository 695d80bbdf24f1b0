"""What the explorer shows until it has a study."""
