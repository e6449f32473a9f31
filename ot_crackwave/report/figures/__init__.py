"""Figures of results, each drawn on the axes that it is given."""
