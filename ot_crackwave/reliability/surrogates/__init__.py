"""Cheap stand-ins for the margins, and the check of their answers against the true model."""
