import gc
import sys

from ot_crackwave.cli import main


def run() -> None:
    # Most objects are made by imports and live to the end; collecting them only slows a short run.
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
