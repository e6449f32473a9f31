import gc
import os
import sys

from ot_crackwave.cli import main
from ot_crackwave.interrupts import keep_interrupts_from_openturns


def run() -> None:
    # Most objects are made by imports and live to the end; collecting them only slows a short run.
    gc.set_threshold(200_000)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # their search reads every package
    keep_interrupts_from_openturns()
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
