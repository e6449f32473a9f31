"""Reads users' files: text in any common encoding, and tables of numbers."""
