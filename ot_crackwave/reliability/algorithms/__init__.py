"""From a `LimitState` and a `Budget` to a `Finding`."""
