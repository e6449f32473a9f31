"""The physics: arrays in, arrays out, with a leading sample axis. Units are SI."""
