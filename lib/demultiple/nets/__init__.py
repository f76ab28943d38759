"""Neural networks, the loop that trains them all, and their weights on disk."""
