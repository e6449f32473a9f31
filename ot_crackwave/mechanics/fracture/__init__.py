"""Every crack's stress intensity and compliance, once, for all models."""
