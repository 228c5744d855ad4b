"""Every event and station file among the installed ObsPy's test data, read by us and by ObsPy."""

import warnings
from collections import Counter
from contextlib import suppress
from datetime import UTC
from functools import cache

import obspy
import pytest

from locator.errors import InputError
from locator.formats import detect, inventories, read_events, read_stations
from locator.formats.document import Document
from tests.locator.formats.samples import obspy_sample

READ = "quakeml seiscomp nordic nlloc hypodd cnv iaspei gse2 css csv stationxml stationtxt xseed sac"
NOT_READ = "arclink cmtsolution focmec ndk nied pde scardec sh zmap"

# file: the parts that differ, and why
DIFFERENCES = {
    name: (parts, reason)
    for names, parts, reason in (
        (
            "quakeml/usgs_event.xml seiscomp/usgs_event.sc3ml",
            "events, origins, magnitudes",
            "ObsPy drops an event whose type QuakeML does not list",
        ),
        (
            "seiscomp/qml-example-1.2-RC3_no_events.sc3ml",
            "events, origins, magnitudes",
            "ObsPy drops an origin that no event names",
        ),
        (
            "nlloc/nlloc_custom.hyp nlloc/nlloc_post_version_6.hyp",
            "origins",
            "ObsPy takes a grid's kilometres for degrees, and gives a latitude over 5,000",
        ),
        (
            "iaspei/ipe202409sel_ims.txt",
            "picks, phases, back-azimuths",
            "ObsPy drops the picks of an event; its QuakeML of the same bulletin has them",
        ),
        (
            "stationtxt/channel_level_fdsn.txt stationtxt/channel_level_fdsn_faulty_header.txt",
            "places, elevations, epochs",
            "we take epochs from the channels, and BWN has two; ObsPy gives stations no dates",
        ),
        (
            "stationtxt/channel_level_fdsn_no_endtime.txt stationtxt/log_channel_fdsn.txt",
            "epochs",
            "we take epochs from the channels; ObsPy gives stations no dates",
        ),
        (
            "stationtxt/network_level_fdsn.txt stationtxt/network_level_fdsn_no_endtime.txt",
            "we refuse",
            "they list no station",
        ),
        (
            "csv/incomplete.csv",
            "we refuse",
            "its origins have no time of day, which ObsPy takes for midnight",
        ),
        (
            "seiscomp/version0.5 seiscomp/version0.6 seiscomp/version0.15 seiscomp/version0.99",
            "ObsPy refuses",
            "it reads only the versions of the schema that it lists",
        ),
        (
            "nlloc/nlloc.obs cnv/obspyck_20141020150701.cnv cnv/obspyck_20141020150701_P.cnv "
            "css/default.site css/default.sitechan",
            "ObsPy refuses",
            "it only writes these; they are compared below with what they were written from",
        ),
        (
            "gse2/event.txt gse2/gse_2.0_incomplete.txt gse2/gse_2.0_non_standard.txt csv/external.csv",
            "ObsPy refuses",
            "they lack an opening or an end, or ObsPy must be told their columns",
        ),
        (
            "sac/IU_ANMO_00_BHZ.sacpz sac/IU_ANMO_BH.sacpz sac/NZCRLZ_HHZ10.pz sac/SAC_PZs_NZ_CRLZ_HHZ",
            "ObsPy refuses",
            "it reads poles and zeros only onto a trace; one is compared below with its RESP file",
        ),
    )
    for name in names.split()
}


def files_of(modules):
    return {
        f"{module}/{path.name}": path
        for module in modules.split()
        for path in sorted(obspy_sample(module, "").rglob("*"))
        if path.is_file()
    }


@cache
def by_obspy(path):
    """Its events and its inventory; None for what it cannot read."""
    found = [None, None]
    for index, read in enumerate((obspy.read_events, obspy.read_inventory)):
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            found[index] = read(str(path))
    return found


def kind_of(path):
    with suppress(InputError):
        return detect(path).kind


def stamp(time):
    if time is not None:
        return round(
            time.timestamp if isinstance(time, obspy.UTCDateTime) else time.astimezone(UTC).timestamp(), 3
        )


def near(value, digits):
    return None if value is None else round(float(value), digits)


def our_events(events):
    origins = [each for event in events for each in event.origins]
    picks = [each for event in events for each in event.picks]
    return {
        "events": len(events),
        "origins": [
            (stamp(o.time), near(o.latitude, 4), near(o.longitude, 4), near(o.depth_km, 3)) for o in origins
        ],
        "magnitudes": [near(each.value, 2) for event in events for each in event.magnitudes],
        "picks": [(each.station, stamp(each.time)) for each in picks if each.time],
        "phases": [
            (each.station, each.phase) for each in picks if each.time and each.phase[:1] in ("P", "S")
        ],
        "polarities": [(each.station, each.polarity) for each in picks if each.polarity[:1] in ("p", "n")],
        "back-azimuths": [near(each.backazimuth, 1) for each in picks if each.backazimuth is not None],
    }


def their_events(catalogue):
    origins = [each for event in catalogue for each in event.origins]
    picks = [(each.waveform_id.station_code, each) for event in catalogue for each in event.picks]
    named = {}
    for event in catalogue:
        origin = event.preferred_origin() or next(iter(event.origins), None)
        named |= {each.pick_id: each.phase for each in origin.arrivals} if origin else {}
    phases = [
        (code, named.get(each.resource_id) or each.phase_hint or "") for code, each in picks if each.time
    ]
    return {
        "events": len(catalogue),
        "origins": [
            (stamp(o.time), near(o.latitude, 4), near(o.longitude, 4), near(o.depth and o.depth / 1000, 3))
            for o in origins
            if o.latitude is not None
        ],
        "magnitudes": [near(each.mag, 2) for event in catalogue for each in event.magnitudes],
        "picks": [(code, stamp(each.time)) for code, each in picks if each.time],
        "phases": [(code, phase) for code, phase in phases if phase[:1] in ("P", "S")],
        "polarities": [
            (code, each.polarity) for code, each in picks if each.polarity in ("positive", "negative")
        ],
        "back-azimuths": [near(each.backazimuth, 1) for _, each in picks if each.backazimuth is not None],
    }


def our_stations(stations):
    return {
        "places": [(s.network, s.code, near(s.latitude, 5), near(s.longitude, 5)) for s in stations],
        "elevations": [(s.code, near(s.elevation_m, 1)) for s in stations],
        "epochs": [(s.code, stamp(s.start), stamp(s.end)) for s in stations],
    }


def their_stations(inventory):
    listed = [(network.code, station) for network in inventory for station in network]
    return {
        "places": [(network, s.code, near(s.latitude, 5), near(s.longitude, 5)) for network, s in listed],
        "elevations": [(s.code, near(s.elevation, 1)) for _, s in listed],
        "epochs": [(s.code, stamp(s.start_date), stamp(s.end_date)) for _, s in listed],
    }


def responses(inventory):
    channels = [(station.code, each) for network in inventory for station in network for each in station]
    return {
        "responses": [
            (code, each.code, len(each.response.response_stages), str(each.response.instrument_sensitivity))
            for code, each in channels
            if each.response
        ]
    }


def differences(path):
    """The parts on which the two readings differ, or else who refuses the file."""
    kind, (catalogue, inventory) = kind_of(path), by_obspy(path)
    try:
        if kind == "events":
            ours, theirs = our_events(read_events(path)), catalogue is not None and their_events(catalogue)
        elif kind == "stations" or (kind == "waveforms" and detect(path).format == "seed"):
            ours, theirs = (
                our_stations(read_stations(path)),
                inventory is not None and their_stations(inventory),
            )
        elif kind == "responses":
            read = inventories.read(Document(path), detect(path).format)
            ours, theirs = responses(read), inventory is not None and responses(inventory)
        else:
            raise InputError("no events or stations")
    except InputError:
        return set() if catalogue is None and inventory is None else {"we refuse"}
    if not theirs:
        return {"ObsPy refuses"}
    bags = [
        {name: part if name == "events" else Counter(part) for name, part in each.items()}
        for each in (ours, theirs)
    ]
    return {name for name in ours if bags[0][name] != bags[1][name]}


FILES = {
    name: path for name, path in files_of(READ).items() if path.suffix not in (".png", ".sac", ".npy", ".w")
}


@pytest.mark.parametrize("name", FILES)
def test_we_agree_with_obspy_or_know_why_not(name):
    parts, _reason = DIFFERENCES.get(name, ("", ""))
    assert differences(FILES[name]) == set(filter(None, parts.split(", ")))


@pytest.mark.parametrize(
    ("written", "source", "within_s"),
    [
        ("nlloc/nlloc.obs", "nlloc/nlloc_custom.qml", 0.006),
        ("cnv/obspyck_20141020150701.cnv", "cnv/obspyck_20141020150701.xml", 0.011),
    ],
)
def test_what_obspy_only_writes_holds_the_picks_that_it_was_written_from(written, source, within_s):
    ours, theirs = our_events(read_events(FILES[written])), their_events(by_obspy(FILES[source])[0])
    assert sorted(ours["phases"]) == sorted(theirs["phases"])
    for (code, time), (their_code, their_time) in zip(
        sorted(ours["picks"]), sorted(theirs["picks"]), strict=True
    ):
        assert code == their_code and abs(time - their_time) <= within_s


def test_css_stations_are_those_that_obspy_wrote():
    theirs = their_stations(obspy.read_inventory())
    assert sorted(each[1:] for each in our_stations(read_stations(FILES["css/default.site"]))["places"]) == [
        (code, pytest.approx(latitude, abs=1e-4), pytest.approx(longitude, abs=1e-4))
        for code, latitude, longitude in sorted(each[1:] for each in theirs["places"])
    ]


def test_poles_and_zeros_give_the_response_of_their_resp_file():
    ours = inventories.read(Document(FILES["sac/SAC_PZs_NZ_CRLZ_HHZ"]), "sacpz_unplaced")
    theirs = by_obspy(FILES["sac/RESP.NZ.CRLZ.10.HHZ"])[1]
    gains = [
        abs(each[0][0][0].response.get_evalresp_response_for_frequencies([0.1, 1.0, 5.0], "DISP"))
        for each in (ours, theirs)
    ]
    assert gains[0] == pytest.approx(gains[1], rel=0.02)


def test_obspys_samples_are_installed():
    assert len(FILES) > 200


@pytest.mark.parametrize("module", NOT_READ.split())
def test_a_format_that_is_not_read_is_named(module):
    foreign = [path for path in files_of(module).values() if path.suffix != ".xml" or module == "arclink"]
    foreign = [path for path in foreign if any(by_obspy(path)) and "station" not in path.name]
    assert foreign
    for path in foreign:
        with pytest.raises(InputError, match=r"this is .*, which is not read here; "):
            read_events(path)
