"""What a build shows its readers."""
