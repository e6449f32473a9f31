"""Plane frames of cracked Timoshenko members, in the natural forces of Bocchini et al.

A member carries q = (N, Cs, Cas). At the position ratio p its tension is N and its sagging moment
Cs + (1 - 2p) Cas. Local x runs from start to end, and sagging stretches the local -y side.
Displacements and forces are positive along x and y, and anticlockwise.
"""
