"""A model of the user's own: an OpenTURNS function, or any Python callable."""
