"""The examples. An app registers its own in its ``examples`` module."""

from collections.abc import Callable
from dataclasses import dataclass

from django.utils.module_loading import autodiscover_modules


@dataclass(frozen=True, slots=True, kw_only=True)
class Example:
    """``load`` adds nothing when repeated. ``remove`` need not see to example events and stations."""

    name: str
    order: int
    load: Callable[[], object]
    remove: Callable[[], object] | None = None


_EXAMPLES: dict[str, Example] = {}


def register(*examples: Example) -> None:
    _EXAMPLES.update({example.name: example for example in examples})


def examples() -> list[Example]:
    autodiscover_modules("examples")
    return sorted(_EXAMPLES.values(), key=lambda example: example.order)
