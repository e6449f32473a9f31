import gc
import sys

from ot_crackwave.cli import main
from ot_crackwave.interrupts import keep_interrupts_from_openturns


def run() -> None:
    # Most objects are made by imports and live to the end; collecting them only slows a short run.
    gc.set_threshold(200_000)
    keep_interrupts_from_openturns()
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
