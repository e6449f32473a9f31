"""The checked map from independent standard normal numbers to a user's distribution."""
