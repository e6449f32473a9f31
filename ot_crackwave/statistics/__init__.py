"""Probability distributions and sample statistics that OpenTURNS does not offer ready-made."""
