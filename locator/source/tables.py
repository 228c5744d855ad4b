"""The two small tables that the source methods take: shots of known yield, and known sites."""

from typing import Unpack

from locator.errors import InputError
from locator.formats.document import Document, ReadOptions, Source
from locator.formats.layouts import STATIONS
from locator.formats.table import Column, Layout, Row, Table
from locator.source.screening import SITE_RADIUS_KM, KnownSite

_SHOTS = Layout(
    "shots",
    (
        Column("mb", "magnitude mag", True),
        Column("yield_kt", "yield", True, {"kt": 1, "kton": 1, "t": 1e-3, "mt": 1e3}),
    ),
)
_SITES = Layout(
    "sites",
    (
        Column("name", "site mine site_name", True),
        *(column for column in STATIONS.columns if column.name in ("latitude", "longitude")),
        Column("radius_km", "radius", units={"km": 1, "m": 1e-3}),
        Column("kind", "type"),
    ),
)


def read_shots(source: Source, **options: Unpack[ReadOptions]) -> list[tuple[float, float]]:
    """Pairs of mb and yield in kt."""
    return list(Table(Document(source, **options), _SHOTS).read(_shot))


def read_known_sites(source: Source, **options: Unpack[ReadOptions]) -> list[KnownSite]:
    return list(Table(Document(source, **options), _SITES).read(_site))


def _shot(row: Row) -> tuple[float, float]:
    mb, yield_kt = row.number("mb", -3, 10), row.number("yield_kt", 1e-9, 1e6)
    if mb is None or yield_kt is None:
        raise InputError(f"the {'mb' if mb is None else 'yield'} is missing")
    return mb, yield_kt


def _site(row: Row) -> KnownSite:
    latitude, longitude = row.position()
    radius_km = row.number("radius_km", 0, 999)
    return KnownSite(
        name=row.text("name", required=True),
        latitude=latitude,
        longitude=longitude,
        radius_km=SITE_RADIUS_KM if radius_km is None else radius_km,
        kind=row.text("kind") or "site",
    )
