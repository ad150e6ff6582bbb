"""`stridemap train`: a model file from labelled recordings."""

import argparse
from pathlib import Path
from typing import Any

from stridemap.cli import labelled_inputs
from stridemap.cli.console import print_error, say, terminal_progress
from stridemap.core.errors import InputError
from stridemap.core.files import is_one_of
from stridemap.recognition.lab.presets import PRESETS


def add_parser(commands: "argparse._SubParsersAction[Any]") -> None:
    summary = "teach a model from labelled recordings, for analyse --model"
    parser = commands.add_parser("train", help=summary, description=summary)
    parser.add_argument("--out", type=Path, required=True, metavar="MODEL", help="the model file to write")
    parser.add_argument("--name", help="printed with every result (default: Taught model, and the date)")
    parser.add_argument(
        "--recipe",
        choices=PRESETS,
        default="default",
        metavar="NAME",
        help="one of %(choices)s; the default is what the Train button does",
    )
    labelled_inputs.add_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from datetime import datetime

    from stridemap.core.levels import detail_title
    from stridemap.recognition.model_file import save_model
    from stridemap.workflows.lab.comparison import train_model
    from stridemap.workflows.teach.words import findings, headline, warning

    out: Path = arguments.out
    if is_one_of(out, arguments.files + (arguments.labels or [])):
        raise InputError(out, "It is one of the inputs.", "Give --out another name.")
    recipe = PRESETS[arguments.recipe].changed(dict(arguments.set))
    base = labelled_inputs.base_network(arguments)
    takes, status = labelled_inputs.read_takes(arguments)
    name = (arguments.name or f"Taught model ({datetime.now():%Y-%m-%d %H:%M})")[:200]
    model, check = train_model(recipe, takes, name, base, terminal_progress())
    save_model(out, model)

    say(f"{out}: {name}", f"It knows: {'; '.join(detail_title(*kind) for kind in model.classes)}.")
    if recipe != recipe.for_thigh():
        say("It was trained on what a patient's recording holds, one accelerometer, and names activities.")
    if check is None:
        say("It has not been checked. Score its recipe with stridemap evaluate.")
    else:
        say(headline(check), *(findings(check) if check.judged else ()))
        if text := warning(check):
            print_error(f"warning: {text}")
    return status
