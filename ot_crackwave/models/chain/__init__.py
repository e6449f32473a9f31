"""Models joined by formulas, as one model."""
