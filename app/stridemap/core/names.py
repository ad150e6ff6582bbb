"""File and folder names made from other files' names and from what users type."""

import re
from collections.abc import Sequence
from pathlib import Path

# One ending and a `.gz`, so that `J.Doe 2024.03.01.csv.gz` keeps the dots in its name.
_EXTENSIONS = re.compile(r"(\.[a-z][a-z0-9]{0,3})?(\.gz)?$", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_MAX_BYTES = 160


def bare_name(path: Path) -> str:
    """The file's name without its extensions."""
    return _EXTENSIONS.sub("", path.name) or path.name


def safe_name(text: str) -> str:
    """Text as one part of a path that Windows, macOS and Linux all accept."""
    name = _FORBIDDEN.sub("_", text).encode(errors="replace")[:_MAX_BYTES].decode(errors="ignore").strip(" .")
    return f"_{name}" if not name or _DEVICES.fullmatch(name) else name


def output_names(paths: Sequence[Path]) -> list[str]:
    """A different name for each input, whatever the letter case. Repeats get `-2`, `-3` and so on."""
    bare = [safe_name(bare_name(path)) for path in paths]
    reserved, given = {name.casefold() for name in bare}, set[str]()
    names = []
    for name in bare:
        unique, number = name, 1
        while unique.casefold() in given or (number > 1 and unique.casefold() in reserved):
            number += 1
            unique = f"{name}-{number}"
        given.add(unique.casefold())
        names.append(unique)
    return names
