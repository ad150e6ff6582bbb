"""The self-contained app's entry point."""

import os
import sys

from stridemap.cli.main import main

if __name__ == "__main__":
    # A Windows program without a console has no standard streams, and libraries expect them.
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:
            setattr(sys, stream, open(os.devnull, "w"))  # noqa: PTH123, SIM115
    sys.exit(main())
