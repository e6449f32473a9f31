def solve(load, thickness):
    return load / (0.1 * thickness)
