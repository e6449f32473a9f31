"""An event as a margin in the standard normal space."""
