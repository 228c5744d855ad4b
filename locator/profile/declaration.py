"""How a setting is declared: its default, label, help and limits, in one place."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self, TypeVar

from locator.errors import InputError

Value = TypeVar("Value")


class PartError(InputError):
    """A fault in one part of a profile. ``path`` holds the keys and list indices that lead to it."""

    path: tuple[str | int, ...] = ()

    @classmethod
    def at(cls, cause: str, *path: str | int) -> Self:
        error = cls(cause)
        error.path = path
        return error


@dataclass(frozen=True, slots=True, kw_only=True)
class Setting:
    """``kind`` is ``bool``, ``int``, ``float``, ``str`` (one of ``choices``) or ``tuple`` (some of them).

    A setting whose default is ``None`` may be left open, and is then chosen from the data. Free text
    has no choices, but a function that checks and tidies it.
    """

    label: str
    help: str
    kind: type
    default: Any
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    tidy: Callable[[str], str] | None = None

    def checked(self, name: str, value: Any) -> Any:
        """The value in its proper type; raises :class:`InputError` with what is allowed."""
        if value is None and self.default is None:
            return None
        if self.kind is bool:
            if isinstance(value, bool):
                return value
            allowed = "true or false"
        elif self.tidy:
            try:
                if isinstance(value, str):
                    return value.strip() and self.tidy(value)
            except InputError as error:
                raise PartError.at(f"{name}: {error}", name) from error
            allowed = "text"
        elif self.kind is str:
            if value in self.choices:
                return value
            allowed = f"one of {', '.join(self.choices)}"
        elif self.kind is tuple:
            if isinstance(value, list | tuple) and all(item in self.choices for item in value):
                return tuple(dict.fromkeys(value))
            allowed = f"a list of some of {', '.join(self.choices)}"
        else:
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            if is_number and self.low <= value <= self.high and _is_exactly(self.kind, value):
                return self.kind(value)
            allowed = f"a {'whole ' * (self.kind is int)}number from {self.low:g} to {self.high:g}"
        raise PartError.at(f"{name} must be {allowed}, not {value!r:.40}", name)


def _is_exactly(kind: type, value: float) -> bool:
    return abs(value) < 2**53 and kind(value) == value


def setting(default: Value, label: str, help: str, *, kind: type | None = None, **limits: Any) -> Value:
    """A field of a :class:`Group`. ``kind`` is needed where the default is ``None``."""
    declared = Setting(label=label, help=help, kind=kind or type(default), default=default, **limits)
    return field(default=default, metadata={"setting": declared})


@dataclass(frozen=True, kw_only=True)
class Group:
    """Settings that belong together. They are checked when the group is made."""

    title: ClassVar[str]

    def __post_init__(self) -> None:
        for name, declared in self.settings().items():
            object.__setattr__(self, name, declared.checked(name, getattr(self, name)))

    @classmethod
    def settings(cls) -> dict[str, Setting]:
        return {each.name: each.metadata["setting"] for each in fields(cls)}

    @classmethod
    def from_values(cls, values: Any) -> Self:
        if not isinstance(values, dict):
            raise InputError("give names and values")
        known = cls.settings()
        for name in values:
            if name not in known:
                raise PartError.at(f"there is no setting {name!r:.40}; use {', '.join(known)}", name)
        return cls(**values)

    def chosen(self) -> dict[str, Any]:
        """The settings that depart from their defaults."""
        values = ((name, getattr(self, name), each.default) for name, each in self.settings().items())
        return {name: value for name, value, default in values if value != default}
