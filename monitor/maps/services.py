import shutil
import tempfile
import uuid
from pathlib import Path
from typing import IO, Any

from django.db import transaction

from locator.errors import InputError
from locator.formats.document import Document
from monitor.accounts.services import audit
from monitor.errors import StorageError
from monitor.maps import geojson, tiles
from monitor.maps.models import Layer


def add_layer(user: Any, layer: Layer, content: IO[bytes], file_name: str) -> Layer:
    """Store a layer with the features or the tiles of a file, whichever it holds."""
    folder = layer.tile_path
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".partial-") as drafts:
            with (draft := Path(drafts, "draft")).open("w+b") as copy:
                shutil.copyfileobj(content, copy)
                copy.seek(0)
                has_tiles = tiles.is_tile_file(copy.read(16))
            if has_tiles:
                layer.facts, layer.tile_file = tiles.describe(draft), f"{uuid.uuid4().hex}.tiles"
            else:
                layer.features = geojson.read_features(Document(draft, name=file_name))
                layer.facts = {"count": len(layer.features)}
            with transaction.atomic():
                layer.save()
                audit(user, f"Added the map layer {layer}")
                if has_tiles:
                    draft.replace(layer.tile_path)
    except OSError as error:
        raise StorageError(f"{file_name} cannot be kept in {folder}: {error.strerror or error}") from error
    except InputError as error:
        raise InputError(error.cause, file_name, error.line) from error
    return layer


def remove_layer(user: Any, layer: Layer) -> None:
    with transaction.atomic():
        audit(user, f"Removed the map layer {layer}")
        layer.delete()
    if layer.tile_file:
        layer.tile_path.unlink(missing_ok=True)
