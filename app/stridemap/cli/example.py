"""`stridemap example`: the simulated example patient's files."""

import argparse
from pathlib import Path
from typing import Any

from stridemap.cli.console import say


def add_parser(commands: "argparse._SubParsersAction[Any]") -> None:
    parser = commands.add_parser("example", help="write the simulated example patient's files")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from stridemap.workflows.example.files import write_example

    files = write_example(arguments.out)
    say(files.recording, files.labels, files.track)
    return 0
