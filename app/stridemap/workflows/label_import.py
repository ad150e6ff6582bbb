"""Bring labels from a file into an open recording."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from stridemap.clinic.attachments import AttachmentKind
from stridemap.core.activity import Activity
from stridemap.core.errors import StridemapError
from stridemap.core.label_edits import painted
from stridemap.core.labels import Labels
from stridemap.core.names import bare_name
from stridemap.workflows.attaching import attached
from stridemap.workflows.case import Case
from stridemap.workflows.history import Step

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
    activities = case.clinic.activities
    new_names = sorted(set(labels.activity.tolist()) - {*Activity, *activities.all()})

    def each(change: Callable[[str], object]) -> None:
        for name in new_names:
            with suppress(
                StridemapError
            ):  # too long or too like another; or, on undo, in use elsewhere by now
                change(name)

    naming = Step("", partial(each, activities.add), partial(each, activities.delete))
    case.edit(
        "import labels",
        painted(case.labels, labels.clipped(0, case.duration_s)),
        naming if new_names else None,
    )
