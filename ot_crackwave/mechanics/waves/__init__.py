"""Waves in cracked rods and beams.

Time goes as exp(+i omega t) and damping as E (1 + i eta). The state at a section lists its
displacements and then the forces that work on them, as they act on the face that looks towards
+x: (u, N) in a rod, (v, v', -EI v''', EI v'') in a beam.
"""
