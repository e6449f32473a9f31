"""A flaw under a steady load, on the failure assessment diagram."""
