"""Reliability methods: each takes a `LimitState` and a `Budget`, and gives an `Answer`."""
