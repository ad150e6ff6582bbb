"""Attach, line up and remove a recording's tracks, videos and events files, each as one undoable step."""

from pathlib import Path
from tempfile import TemporaryDirectory

from stridemap.clinic.attachments import Attachment, AttachmentKind
from stridemap.clinic.errors import NotFoundError
from stridemap.core.errors import InputError, StridemapError
from stridemap.workflows.case import Case
from stridemap.workflows.history import Step

VIDEO_SUFFIXES = (".mp4", ".mov", ".avi", ".mkv", ".m4v", ".webm", ".wmv", ".mpg", ".mts")


def attached(case: Case, kind: AttachmentKind) -> list[Attachment]:
    return case.clinic.attachments.of_recording(case.stored.id, kind)


def attach(case: Case, kind: AttachmentKind, path: Path, offset_s: float) -> None:
    if any(attachment.file_name == path.name for attachment in attached(case, kind)):
        raise InputError(
            path, "A file of this name is already attached to this recording.", "Remove that one first."
        )
    held = _Held(case, kind, path, path.name, offset_s)
    case.history.perform(Step(f"attach {kind}", held.add, held.remove))


def detach(case: Case, attachment: Attachment) -> None:
    held = _Held(case, attachment.kind, attachment.path, attachment.file_name, attachment.offset_s)
    case.history.perform(Step(f"remove {attachment.kind}", held.remove, held.add))


def line_up(case: Case, attachment: Attachment, offset_s: float) -> None:
    def move_to(seconds: float) -> None:
        case.clinic.attachments.set_offset(_find(case, attachment.kind, attachment.file_name).id, seconds)

    if offset_s != attachment.offset_s:
        step = Step(
            f"line up {attachment.kind}", lambda: move_to(offset_s), lambda: move_to(attachment.offset_s)
        )
        case.history.perform(step)


def nudge(case: Case, kind: AttachmentKind, name: str, by_s: float) -> None:
    attachment = _find(case, kind, name)
    line_up(case, attachment, attachment.offset_s + by_s)


class _Held:
    """An attachment's bytes, kept so that undo can put it back after the clinic's copy is gone."""

    def __init__(self, case: Case, kind: AttachmentKind, path: Path, name: str, offset_s: float) -> None:
        self._case, self._kind, self._path, self._name, self._offset_s = case, kind, path, name, offset_s
        try:
            self._content = None if kind == AttachmentKind.VIDEO else path.read_bytes()
        except OSError:
            self._content = None  # its copy is lost, and it must still be possible to remove it

    def add(self) -> None:
        try:
            with TemporaryDirectory() as folder:
                source = self._path
                if self._content is not None:
                    source = Path(folder) / self._name
                    source.write_bytes(self._content)
                self._case.clinic.attachments.add(self._case.stored.id, self._kind, source, self._offset_s)
        except OSError as error:
            raise StridemapError(f"{self._name} could not be attached ({error.strerror}).") from error

    def remove(self) -> None:
        self._case.clinic.attachments.delete(_find(self._case, self._kind, self._name).id)


def _find(case: Case, kind: AttachmentKind, name: str) -> Attachment:
    """By name, because undo and redo give an attachment a new id."""
    for attachment in attached(case, kind):
        if attachment.file_name == name:
            return attachment
    raise NotFoundError(str(kind))
