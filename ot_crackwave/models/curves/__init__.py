"""Outputs that are whole curves: against time, frequency, or the position along a member."""
