"""The two ways in which the inventory does not take a change."""

from locator.errors import InputError
from monitor.errors import ConflictError

_MAX_LISTED = 10


class Refused(InputError):
    """A change that cannot be right, for these ``reasons``."""

    def __init__(self, reasons: list[str], source: str | None = None) -> None:
        more = f" And {len(reasons) - _MAX_LISTED} more." if len(reasons) > _MAX_LISTED else ""
        super().__init__(" ".join(reasons[:_MAX_LISTED]) + more, source)
        self.reasons = reasons


class Questioned(ConflictError):
    """A change that is probably a slip, and is stored once it is confirmed."""

    def __init__(self, questions: list[str]) -> None:
        super().__init__(
            "Nothing was stored. Check the questions; if all is right, confirm.", questions=questions
        )
        self.questions = questions
