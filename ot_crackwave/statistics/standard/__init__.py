"""The map from independent standard normal numbers to a user's law, checked on that law."""
