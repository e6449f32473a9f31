import sys

from ot_crackwave.cli import main

if __name__ == "__main__":
    sys.exit(main())
