"""From cases to results, here or on workers."""
