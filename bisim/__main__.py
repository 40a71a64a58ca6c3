"""python -m bisim is the coalg command."""

import sys

from bisim.language.command import main

if __name__ == "__main__":
    sys.exit(main())
