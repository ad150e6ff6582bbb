"""What the clinic folder says when it will not make a change. Nothing was altered when one is raised."""

from stridemap.core.errors import StridemapError


class NotFoundError(StridemapError):
    """The record was deleted after the caller read it."""

    def __init__(self, what: str) -> None:
        super().__init__(f"That {what} is no longer there. It may have been deleted in another window.")


class StaleEditError(StridemapError):
    """Another window changed the same labels first. The caller should read them again."""

    def __init__(self) -> None:
        super().__init__(
            "These labels were changed in another window, so this edit was not saved. "
            "Look at the labels as they are now, and make it again."
        )
