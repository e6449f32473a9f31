"""Imported before anything else, it holds every library to one thread."""

import os

for library in ("OMP_NUM", "OPENBLAS_NUM", "OPENTURNS_NUM", "OT_CRACKWAVE"):
    os.environ[f"{library}_THREADS"] = "1"
