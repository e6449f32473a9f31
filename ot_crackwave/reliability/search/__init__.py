"""Where failure lies: rays, design points, and densities that cover it."""
