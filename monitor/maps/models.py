from pathlib import Path

from django.conf import settings
from django.db import models

TONES = {"text": "black", "muted": "grey", "earth": "brown", "bad": "red", "ok": "green"}
SYMBOLS = ("square", "circle", "diamond", "cross")


class Layer(models.Model):
    """Features such as faults, mines or wells, or a file of tiles that lies in the data folder."""

    name = models.CharField(max_length=60, unique=True)
    shown = models.BooleanField("shown at first", default=True)
    credit = models.CharField(max_length=200, blank=True)
    tone = models.CharField("colour", max_length=8, choices=TONES, default="earth")
    symbol = models.CharField(
        "symbol of points", max_length=8, choices={name: name for name in SYMBOLS}, default="square"
    )
    features = models.JSONField(default=list, help_text="Each has a geometry and a title.")
    tile_file = models.CharField(max_length=64, blank=True)
    facts = models.JSONField(default=dict, help_text="The count of features, or the tiles' zooms and bounds.")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def tile_path(self) -> Path:
        return Path(settings.DATA_DIR, "maps", self.tile_file)
