"""Study files: from text to cases, and from cases to results."""
