"""File and folder names made from other files' names and from what users type."""

import hashlib
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

# One ending and a `.gz`, so that `J.Doe 2024.03.01.csv.gz` keeps the dots in its name.
_EXTENSIONS = re.compile(r"(\.[a-z][a-z0-9]{0,3})?(\.gz)?$", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_OWNERS = ".from"  # beside the results' folders: a hash of the path that each was made from
_MAX_BYTES = 160


def bare_name(path: Path) -> str:
    """The file's name without its extensions."""
    return _EXTENSIONS.sub("", path.name) or path.name


def safe_name(text: str) -> str:
    """Text as one part of a path that Windows, macOS and Linux all accept."""
    name = _FORBIDDEN.sub("_", text).encode(errors="replace")[:_MAX_BYTES].decode(errors="ignore").strip(" .")
    return f"_{name}" if not name or _DEVICES.fullmatch(name) else name


def claim_folders(paths: Sequence[Path], out: Path) -> list[Path]:
    """A folder in `out` for each input, named after it.

    Where the name is another input's, in this run or an earlier one and in whatever letter case, it gets
    `-2`, `-3` and so on.
    """
    bare = [safe_name(bare_name(path)) for path in paths]
    reserved, given = {name.casefold() for name in bare}, set[str]()
    folders = []
    for path, name in zip(paths, bare, strict=True):
        mark = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()
        unique, number = name, 1
        while (
            unique.casefold() in given
            or (number > 1 and unique.casefold() in reserved)
            or _owner(out, unique) not in (None, mark)
        ):
            number += 1
            unique = f"{name}-{number}"
        given.add(unique.casefold())
        with suppress(OSError):  # writing the results will say what is wrong with the folder
            (out / _OWNERS).mkdir(parents=True, exist_ok=True)
            (out / _OWNERS / unique.casefold()).write_text(mark, encoding="ascii")
        folders.append(out / unique)
    return folders


def _owner(out: Path, name: str) -> str | None:
    """A claim lapses with its folder, so a refused input takes no name."""
    with suppress(OSError, ValueError):
        if (out / name).exists():
            return (out / _OWNERS / name.casefold()).read_text(encoding="ascii")
    return None
