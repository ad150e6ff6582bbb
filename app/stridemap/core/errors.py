"""Errors whose text is written for the user, and shown without a traceback."""

from pathlib import Path

OLD_PROCESSOR = "Missing required CPU features"  # how the warning of polars begins


class StridemapError(Exception):
    """Something the user can understand and act on."""


class InputError(StridemapError):
    """A file that cannot be used. The message names the file, the cause and the remedy."""

    def __init__(self, path: Path | str, cause: str, remedy: str = "") -> None:
        super().__init__(path, cause, remedy)
        self.path = Path(path)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.path.name or self.path}: {self.cause} {self.remedy}".rstrip()


def missing_runtime(error: BaseException) -> str:
    """What to do, if this computer could not load a library; otherwise empty."""
    if isinstance(error, RuntimeWarning) and str(error).startswith(OLD_PROCESSOR):
        return (
            "This computer's processor lacks AVX2, which Stridemap needs to read a recording saved "
            "as text. Open the sensor's own file instead, such as its .datx, or use a newer computer."
        )
    if not (isinstance(error, ImportError) and "DLL load failed" in str(error)):
        return ""
    return (
        "A Windows component is missing. Install the Microsoft Visual C++ Redistributable (x64) from "
        "https://aka.ms/vs/17/release/vc_redist.x64.exe, then start Stridemap again."
    )
