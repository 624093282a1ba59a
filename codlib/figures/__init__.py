"""Figures, one module per method. Each function returns a `Plate`."""

from codlib.figures.plate import COLOURS, Plate, canvas, literal

__all__ = ["COLOURS", "Plate", "canvas", "literal"]
