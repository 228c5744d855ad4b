"""How long the room on the disks will last."""

import shutil
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db.models import Sum
from django.utils import timezone

from monitor.waveforms.models import File, Segment, root

LOW_BYTES = 10**9
LOW_DAYS = 7.0


@dataclass(frozen=True, slots=True)
class Room:
    """``daily_bytes`` is what the archive gained for yesterday; it is 0 on another disk."""

    folder: Path
    free_bytes: int
    daily_bytes: int = 0

    @property
    def days_left(self) -> float | None:
        """If nothing were deleted."""
        return self.free_bytes / self.daily_bytes if self.daily_bytes else None

    @property
    def is_low(self) -> bool:
        return self.free_bytes < max(LOW_BYTES, LOW_DAYS * self.daily_bytes)

    def __str__(self) -> str:
        days = "" if self.days_left is None else f", or {self.days_left:,.0f} days of waveforms"
        return f"{self.folder} has {self.free_bytes / 1e9:,.1f} GB free{days}"


def rooms() -> list[Room]:
    """The archive's, and the data folder's."""
    midnight = timezone.now().replace(hour=0, minute=0, second=0, microsecond=0)
    yesterday = Segment.objects.filter(start__gte=midnight - timedelta(days=1), start__lt=midnight)
    files = File.objects.filter(folder=None, pk__in=yesterday.values("file"))
    archive = next(folder for folder in (root(), *root().parents) if folder.exists())
    return [
        Room(archive, shutil.disk_usage(archive).free, files.aggregate(size=Sum("size", default=0))["size"]),
        Room(Path(settings.DATA_DIR), shutil.disk_usage(settings.DATA_DIR).free),
    ]


def shortage() -> Room | None:
    return next((room for room in rooms() if room.is_low), None)
