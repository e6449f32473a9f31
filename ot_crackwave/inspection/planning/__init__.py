"""Failure against time, and what inspections do to it."""
