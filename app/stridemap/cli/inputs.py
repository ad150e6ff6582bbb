"""Commands that take several files: each gets its own folder, and a refused one stops no other."""

from collections.abc import Callable, Sequence
from pathlib import Path

from stridemap.cli.console import print_error
from stridemap.core.errors import StridemapError
from stridemap.core.names import claim_folders


def for_each_input(paths: Sequence[Path], out: Path, process: Callable[[Path, Path], None]) -> int:
    """Call `process(path, out / NAME)` for each input, and return the exit status."""
    status = 0
    for path, folder in zip(paths, claim_folders(paths, out), strict=True):
        try:
            process(path, folder)
        except StridemapError as error:
            print_error(error)
            status = 1
    return status
