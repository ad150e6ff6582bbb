"""Bring labels from a file into an open recording."""

from contextlib import suppress
from typing import TYPE_CHECKING

from stridemap.clinic.attachments import AttachmentKind
from stridemap.core.activity import Activity
from stridemap.core.errors import StridemapError
from stridemap.core.labels import Labels
from stridemap.core.names import bare_name
from stridemap.workflows.attaching import attached
from stridemap.workflows.case import Case

if TYPE_CHECKING:
    from stridemap.importers.annotations import Annotations


def proposed_offset_s(case: Case, annotations: "Annotations", source: str) -> float:
    """Labels made on a video that is attached here begin where that video does."""
    if not annotations.clock_times:
        for video in attached(case, AttachmentKind.VIDEO):
            if source == video.file_name or bare_name(video.path) in (source, bare_name(annotations.path)):
                return video.offset_s
    return 0.0


def import_labels(case: Case, labels: Labels) -> None:
    """One undoable step. Names that are new to the clinic join its own activities, so they get a key."""
    case.label("import labels", labels)
    for name in sorted(set(labels.activity.tolist()) - {*Activity, *case.clinic.activities.all()}):
        with suppress(StridemapError):  # too long, or too like another; the labels keep the name all the same
            case.clinic.activities.add(name)
