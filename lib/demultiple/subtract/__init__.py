"""Adaptive subtraction: shaping predicted multiples to the data, a window at a time."""
