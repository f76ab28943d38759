"""Figures. `panels` and `layouts` describe them, and `render` draws a description."""
