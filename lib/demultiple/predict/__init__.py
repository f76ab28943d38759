"""Predicting multiples from the data themselves."""
