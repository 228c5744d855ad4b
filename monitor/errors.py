"""The service's additions to the errors that a user can cause."""

from typing import Any

from locator.errors import InputError, SeislociError


class ConflictError(SeislociError):
    """A change that was made to something which has since changed. ``details`` says how."""

    def __init__(self, message: str, **details: Any) -> None:
        super().__init__(message)
        self.details = details


class TooLargeError(InputError):
    """An input beyond one of the stated limits."""


class SetupError(SeislociError):
    """A setting, folder or server that keeps the site from running."""


class StorageError(SeislociError):
    """A disk that is full or cannot be written to. What was being stored has not been accepted."""
