import gc
import sys

from ot_crackwave.cli import main
from ot_crackwave.cli.start_up import tune_process
from ot_crackwave.interrupts import keep_interrupts_from_openturns


def run() -> None:
    tune_process()
    keep_interrupts_from_openturns()
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
