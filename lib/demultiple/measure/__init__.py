"""Numbers that describe a cube, or compare it with another."""
