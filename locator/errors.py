"""The errors that a user can cause. Each message says what to do about it."""


class SeislociError(Exception):
    """Base of every error that is shown to the user as a message, without a traceback."""


class InputError(SeislociError):
    """A file, value or option that cannot be used."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.source, self.line and f"line {self.line}") if part)
        return f"{place}: {self.cause}" if place else self.cause


class StationLookupError(SeislociError):
    """A station code that matches no station at that time, or more than one."""


def brief(message: object) -> str:
    """A library's complaint as one short line, to be quoted in ours."""
    return " ".join(str(message).split())[:300]
