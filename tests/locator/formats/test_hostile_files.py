"""Limits, entities, and damaged files: nothing but InputError may come out of a reader."""

import gzip
import io
import pickle
import random
import zipfile
from contextlib import suppress

import openpyxl
import pytest

from locator.errors import InputError
from locator.formats import (
    EVENT_FORMATS,
    detect,
    event_chunks,
    limits,
    read_array_readings,
    read_events,
    read_layered_model,
    read_stations,
)
from tests.locator.formats import archive_samples, samples

MUTATIONS_PER_SAMPLE = 300


def test_an_entity_is_never_expanded(tmp_path):
    (tmp_path / "private").write_text("SECRET")
    for definition in (f'SYSTEM "{(tmp_path / "private").as_uri()}"', '"SECRET"'):
        doctype = f"?>\n<!-- a comment --><!DOCTYPE FDSNStationXML [<!ENTITY x {definition}>]>"
        text = samples.STATIONXML.replace("?>", doctype).replace("Brünig", "&x;")
        with pytest.raises(InputError, match="DOCTYPE"):
            read_stations(text.encode("utf-16"))


def test_a_workbook_with_an_entity_is_refused():
    plain, changed = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            doctype = b'<!DOCTYPE worksheet [<!ENTITY x "y">]>' if "sheet1" in name else b""
            target.writestr(name, doctype + source.read(name))
    with pytest.raises(InputError, match="damaged"):
        read_stations(changed.getvalue())


def test_a_pickle_is_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    with pytest.raises(InputError, match="binary"):
        detect(pickle.dumps(["obspy.core.stream", Trap()]))
    assert not (tmp_path / "ran").exists()


def test_deep_nesting_is_refused():
    with pytest.raises(InputError, match="nested over 64"):
        read_events(samples.QUAKEML.replace("<type>frost quake</type>", "<a>" * 100 + "</a>" * 100).encode())


def test_a_file_that_unpacks_without_end_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FREELY_UNPACKED_BYTES", 100_000)
    content = samples.STATIONS.encode() + (b" " * 9999 + b"\n") * 2000
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_BZIP2) as target:
        target.writestr("a.csv", content)
    monkeypatch.setattr(limits, "MAX_PACKING_RATIO", 100)
    for packed in (gzip.compress(content), archive.getvalue()):
        with pytest.raises(InputError, match="unpacks to more than"):
            read_stations(packed)


@pytest.mark.parametrize(
    ("limit", "value", "text", "message"),
    [
        ("MAX_BYTES", 100, samples.ARRIVALS, "larger than"),
        ("MAX_ROWS", 3, samples.ARRIVALS, "line 4: the file has over 3 lines"),
        ("MAX_LINE_CHARACTERS", 100, samples.ISF, "line 6: the line has over 100"),
        ("MAX_XML_RECORD_ELEMENTS", 10, samples.QUAKEML, "one record has over 10"),
        *(
            ("MAX_PICKS_PER_EVENT", 1, text, "over 1 picks")
            for text in (samples.ARRIVALS, samples.ISF, samples.NORDIC)
        ),
    ],
    ids=range(7),
)
def test_past_a_limit_comes_a_clear_refusal(monkeypatch, limit, value, text, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        read_events(text.encode())


ARCHIVES = {name: archive_samples.reader_of(name) for name in archive_samples.ALL}


@pytest.mark.parametrize("name", ARCHIVES)
def test_the_limits_hold_for_the_formats_of_archives(monkeypatch, name):
    text, read = archive_samples.ALL[name], ARCHIVES[name]
    is_xml = text.startswith("<?xml")
    limited = [("MAX_BYTES", 20, "larger than")]
    limited += [("MAX_XML_DEPTH", 3, "nested over 3"), ("MAX_XML_RECORD_ELEMENTS", 3, "has over 3")] * is_xml
    limited += [("MAX_ROWS", 0, "over 0 lines"), ("MAX_LINE_CHARACTERS", 9, "over 9 char")] * (not is_xml)
    if name in archive_samples.EVENTS and read(text.encode())[0].picks:
        limited.append(("MAX_PICKS_PER_EVENT", 1, "over 1 picks"))
    for limit, value, message in limited:
        with monkeypatch.context() as patch, pytest.raises(InputError, match=message):
            patch.setattr(limits, limit, value)
            read(text.encode())
    if is_xml:
        with pytest.raises(InputError, match="DOCTYPE"):
            read(text.replace("?>", '?><!DOCTYPE seiscomp [<!ENTITY x "y">]>', 1).encode())


def test_a_packed_file_that_is_cut_short_says_so():
    with pytest.raises(InputError, match="cut short"):
        read_stations(gzip.compress(samples.STATIONS.encode())[:-12])


def workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for line in samples.STATIONS.splitlines():
        book.active.append(line.split(","))
    book.save(buffer)
    return buffer.getvalue()


def read_and_write_events(content):
    events = read_events(content)
    for file_format in EVENT_FORMATS:
        "".join(event_chunks(events, file_format)).encode()


FUZZED = {
    "stations": (read_stations, samples.STATIONS),
    "arrivals": (read_and_write_events, samples.ARRIVALS),
    "origins": (read_and_write_events, samples.ORIGINS),
    "readings": (read_array_readings, samples.READINGS),
    "layers": (read_layered_model, samples.LAYERS),
    "isf": (read_and_write_events, samples.ISF),
    "gse2": (
        read_and_write_events,
        samples.obspy_sample("gse2", "bulletin/gse_2.0_standard.txt").read_text(),
    ),
    "nordic": (read_and_write_events, samples.NORDIC),
    "nordic2": (read_and_write_events, samples.NORDIC2),
    "nonlinloc": (read_and_write_events, samples.NONLINLOC),
    "css": (
        read_and_write_events,
        "".join(samples.CSS[table] for table in ("origin", "assoc", "arrival", "event")),
    ),
    "site": (read_stations, samples.CSS["site"]),
    "station0": (read_stations, samples.STATION0),
    "station0 model": (read_layered_model, samples.STATION0),
    "quakeml": (read_and_write_events, samples.QUAKEML),
    "stationxml": (read_stations, samples.STATIONXML),
    "gzip": (read_stations, gzip.compress(samples.STATIONS.encode(), mtime=0)),
    "xlsx": (read_stations, workbook()),
    **{name: (read_and_write_events, text) for name, text in archive_samples.EVENTS.items()},
    **{name: (read_stations, text) for name, text in archive_samples.STATIONS.items()},
    **{name: (read_layered_model, text) for name, text in archive_samples.MODELS.items()},
}
TOKENS = [
    *(
        b"nan",
        b"inf",
        b"-1",
        b"0",
        b"0000",
        b"9999",
        b"1e308",
        b"9e99",
        b"1e-320",
        b"9" * 30,
        b"9999-12-31T23:59:60",
    ),
    *(
        b"\n",
        b"\n\n",
        b"\r",
        b"\t",
        b" ",
        b"     ",
        b'"',
        b",",
        b";",
        b".",
        b"-",
        b"<",
        b"&",
        b"\x00",
        b"\xff",
        "²٣".encode(),
    ),
]


def mutated(content, rng):
    data = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        at, token = rng.randrange(len(data) + 1), rng.choice(TOKENS)
        match rng.randrange(6):
            case 0:
                data[at:at] = token
            case 1:
                del data[at : at + rng.choice((1, 10, 100, len(data)))]
            case 2:
                lines = data.split(b"\n")
                lines.insert(rng.randrange(len(lines)), rng.choice(lines))
                data = bytearray(b"\n".join(lines))
            case _:  # which keeps the columns in place
                data[at : at + len(token)] = token
    return bytes(data)


@pytest.mark.parametrize("name", FUZZED)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(name):
    read, sample = FUZZED[name]
    content = sample if isinstance(sample, bytes) else sample.encode()
    read(content)
    rng = random.Random(name)
    for _ in range(MUTATIONS_PER_SAMPLE):
        with suppress(InputError):
            read(mutated(content, rng))
