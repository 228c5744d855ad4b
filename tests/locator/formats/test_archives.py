"""The formats of networks' archives: what they hold, what their authors decided, and how people save them."""

import gzip
from collections import Counter

import pytest

from locator.formats import event_chunks, read_events, read_layered_model, read_origins, read_stations
from locator.model import Event, Magnitude, Origin
from locator.traveltime.phases import unknown_phases
from tests.locator.formats import samples
from tests.locator.formats.archive_samples import ALL, EVENTS, MODELS, STATIONS, reader_of
from tests.locator.formats.samples import utc

WEIGHTED = ["hypoinverse", "hypo71", "hypodd", "velest", "nonlinloc report", "seiscomp", "libcomcat"]


def event_of(name):
    (event,) = read_events(EVENTS[name].encode())
    return event


@pytest.mark.parametrize("name", sorted(EVENTS.keys() - {"hypo71", "phasenet", "gamma", "pyocto"}))
def test_the_origin_and_its_magnitude(name):
    event = event_of(name)
    origin = event.origin
    assert (origin.time, origin.latitude, origin.longitude) == (utc(2020, 3, 4, 5, 6, 7), 46.5, 8.3)
    assert (origin.depth_km, event.magnitude.value) == (8.0, 2.1)
    assert origin.depth_fixed == (name in ("hypoinverse", "hypo71 summary", "seiscomp"))


@pytest.mark.parametrize("name", [*WEIGHTED, "phasenet", "gamma", "pyocto"])
def test_the_picks(name):
    assert [(pick.station, pick.phase.upper(), pick.time) for pick in event_of(name).picks[:2]] == [
        ("ONE", "P", utc(2020, 3, 4, 5, 6, 10)),
        ("ONE", "S", utc(2020, 3, 4, 5, 6, 12)),
    ]


@pytest.mark.parametrize("name", WEIGHTED)
def test_weights(name):
    best, poor, unused = event_of(name).picks[:3]
    assert (best.use_time, poor.use_time, unused.use_time) == (True, True, False)
    assert poor.uncertainty_s == 0.5


@pytest.mark.parametrize("name", ["hypoinverse", "hypo71", "nonlinloc report"])
def test_a_first_motion_and_a_duration(name):
    pick = event_of(name).picks[0]
    assert (pick.polarity, pick.duration_s) == ("negative", 23.0)


@pytest.mark.parametrize("name", ["hypo71", "velest"])
def test_a_station_with_only_its_s_minus_p(name):
    p, s = (pick for pick in event_of(name).picks if pick.differences_only)
    assert (p.station, s.phase, (s.time - p.time).total_seconds()) == ("TRE", "S", 3.0)


def test_hypoinverses_millimetres_are_a_wood_andersons():
    (pick,) = (each for each in event_of("hypoinverse").picks if each.amplitude)
    assert (pick.amplitude_nm, pick.amplitude_scale) == (pytest.approx(2.5e6 / 2080), "ML")


@pytest.mark.parametrize("name", STATIONS)
def test_stations(name):
    assert [
        (s.code, s.latitude, s.longitude, s.elevation_m) for s in read_stations(STATIONS[name].encode())
    ] == [
        ("ONE", 46.5, 8.25, 700),
        ("TWO", -12.6, -170.1, -20),
    ]


@pytest.mark.parametrize("name", MODELS)
def test_layers(name):
    model = read_layered_model(MODELS[name].encode())
    assert (model.tops_km, model.vp_km_s) == ((0, 20, 35), (5.8, 6.5, 8.04))
    assert model.vs_km_s == pytest.approx((3.35, 3.76, 4.65), abs=0.01)


SAVED = {
    "windows": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode(),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "blank lines round it": lambda text: f"\n\n{text}\n \n".encode(),
    "padded": lambda text: text.replace("\n", "   \n").encode(),
    "end-of-file mark": lambda text: f"{text}\x1a".encode(),
    "no-break spaces": lambda text: (text if text[0] == "<" else text.replace(" ", "\xa0")).encode(),
    "coloured by grep": lambda text: (
        text if text[0] == "<" else text.replace("ONE", "\x1b[31mONE\x1b[m")
    ).encode(),
    "packed": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("name", ALL)
def test_a_file_as_people_save_it_reads_like_the_clean_one(name):
    read = reader_of(name)
    clean = read(ALL[name].encode())
    assert [way for way, save in SAVED.items() if read(save(ALL[name])) != clean] == []


def test_one_odd_row_of_a_long_archive_is_set_aside_and_named():
    lines, said = (EVENTS["hypodd"] * 10).splitlines(), []
    lines[5] = "ONE  ******** 1.000 P"
    events = read_events("\n".join(lines).encode(), warn=said.append)
    assert [len(event.picks) for event in events] == [3, 2, *[3] * 8]
    assert any("line 6: set aside" in each for each in said) and "could not be read (1)" in said[-1]


@pytest.mark.parametrize(
    ("label", "codes"),
    [
        ("XX.ONE.HHZ.10", ("XX", "ONE", "10", "HHZ")),
        ("XX.ONE.10.HHZ", ("XX", "ONE", "10", "HHZ")),
        ("XX.ONE.HHZ.", ("XX", "ONE", "", "HHZ")),
        ("XX.ONE.--.--", ("XX", "ONE", "", "")),
        ("--.ONE.HHZ.-", ("", "ONE", "", "HHZ")),
    ],
)
def test_libcomcat_puts_the_channel_before_the_location(label, codes):
    (event,) = read_events(EVENTS["libcomcat"].replace("XX.ONE.HHZ.--", label).replace("#%", "#").encode())
    pick = event.picks[0]
    assert (pick.network, pick.station, pick.location, pick.channel, event.id) == (*codes, "1001")


def test_nonlinlocs_quality_is_kept_and_its_rejection_too():
    origin = event_of("nonlinloc report").origin
    assert (origin.rms_s, origin.gap, origin.ellipse.major_km, origin.ellipse.azimuth) == (0.12, 90, 0.4, 35)
    (event,) = read_events(EVENTS["nonlinloc report"].replace("LOCATED", "REJECTED").encode())
    assert (event.origin, event.magnitude, event.origins[0].rejected) == (None, None, True)


def test_comcats_errors_and_counts_are_kept():
    table = b"time,latitude,longitude,depth,mag,magType,id,horizontalError,magNst\n"
    table += b"2020-03-04T05:06:07.000Z,46.5,8.3,8,2.1,ml,aa1001,0.4,17\n"
    assert read_origins(table)["aa1001"].ellipse.major_km == 0.4
    assert read_events(table)[0].magnitude.station_count == 17


@pytest.mark.parametrize(("written", "read"), [("mww", "Mw"), ("ml", "ML"), ("M", "M"), ("md", "Mc")])
def test_nordic_has_a_letter_for_any_magnitude(written, read):
    origin = Origin(time=utc(2020, 3, 4), latitude=46.5, longitude=8.3)
    event = Event(id="1", origins=(origin,), magnitudes=(Magnitude(type=written, value=2.1),))
    text = "".join(event_chunks([event], "nordic"))
    assert text[59] != " " and read_events(text.encode())[0].magnitude.type == read


def test_the_label_of_first_arrivals_in_old_bulletins_is_understood():
    (event,) = read_events(samples.ISF.replace("P        00:07", "P/PKP    00:07").encode())
    assert not unknown_phases(Counter([event.picks[1].phase])) and unknown_phases(Counter(["XYZ/Q"]))


def test_a_distance_in_the_azimuths_columns_is_no_back_azimuth():
    said = []
    text = samples.ISF.replace("0.4                           T__", "0.4   1.2                     T__")
    assert text != samples.ISF
    (event,) = read_events(text.encode(), warn=said.append)
    assert event.picks[0].backazimuth is None and "azimuths that repeat the distance (1)" in said[-1]
