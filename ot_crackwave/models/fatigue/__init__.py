"""Cracks that grow, under a given stress or in a vibrating structure."""
