"""The `stridemap` command. Each sub-command is one module, which loads its engine only when it runs."""

import argparse
import multiprocessing
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from stridemap import __version__
from stridemap.cli import (
    analyse,
    backup,
    caseload,
    compare,
    discover,
    example,
    export_clinic,
    inspect,
    slope,
    timed_tests,
    train_builtin,
    train_walking,
)
from stridemap.cli.console import print_error
from stridemap.cli.inputs import expanded
from stridemap.cli.research import evaluate, infer_shank, train, train_gait
from stridemap.core.errors import StridemapError, missing_runtime

_COMMANDS = (
    inspect,
    analyse,
    compare,
    timed_tests,
    caseload,
    backup,
    export_clinic,
    slope,
    discover,
    example,
    train,
    evaluate,
    infer_shank,
    train_builtin,
    train_walking,
    train_gait,
)


def main(argv: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="stridemap",
        usage="stridemap [FILE] | stridemap COMMAND ...",
        description=(
            "Walking, stairs and slopes from a thigh-worn sensor. Without a command, opens the window."
        ),
    )
    parser.add_argument("--version", action="version", version=f"Stridemap {__version__}")
    parser.add_argument(
        "--example", action="store_true", help="open the window on the simulated example patient"
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="stridemap")
    for command in _COMMANDS:
        command.add_parser(commands)
    try:
        if words and words[0] not in commands.choices and _looks_like_a_file(words[0]):
            return _open_window(expanded(list(map(Path, words))), example=False)
        arguments = parser.parse_args(words)
        for name, value in vars(arguments).items():
            if isinstance(value, list) and all(isinstance(each, Path) for each in value):
                setattr(arguments, name, expanded(value))
        return arguments.run(arguments) if "run" in arguments else _open_window([], arguments.example)
    except StridemapError as error:
        print_error(error)
        return 1
    except (ImportError, RuntimeWarning) as error:
        if not (advice := missing_runtime(error)):
            raise
        print_error(advice)
        return 1
    except KeyboardInterrupt:
        return 130


def _looks_like_a_file(word: str) -> bool:
    return not word.startswith("-") and ("." in word or os.sep in word or Path(word).exists())


def _open_window(files: list[Path], example: bool) -> int:
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise StridemapError(
            "There is no display to open a window on. See stridemap --help for what runs without one."
        )
    try:
        from stridemap.gui.application import run
    except ImportError as error:
        raise StridemapError(
            missing_runtime(error)
            or f"The window cannot open, because a system library is missing ({error}). "
            "In Stridemap's folder, run: python packaging/bootstrap.py run"
        ) from error
    return run(files, example)
