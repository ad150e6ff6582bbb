"""What every command prints in the same way."""

import sys

from stridemap.core.progress import SILENT, Progress


def print_error(error: object) -> None:
    print(f"stridemap: {error}", file=sys.stderr)


def terminal_progress() -> Progress:
    """One line that rewrites itself, or nothing when standard error is not a terminal."""

    def show(fraction: float, message: str) -> None:
        print(f"\r{f'{fraction:4.0%} {message}':<79.79}", end="\r", file=sys.stderr, flush=True)

    return Progress(show) if sys.stderr.isatty() else SILENT
