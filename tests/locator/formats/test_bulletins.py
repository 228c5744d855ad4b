"""Each bulletin format, against hand-read values, ObsPy's readers and the agencies' real files."""

import obspy
import pytest

from locator.errors import InputError
from locator.formats import detect, read_events, read_layered_model, read_stations
from locator.model import Ellipse, StationMagnitude
from tests.locator.formats import samples
from tests.locator.formats.samples import obspy_sample, utc


@pytest.mark.parametrize(
    ("text", "detected"),
    [
        (samples.STATIONS, ("stations", "csv")),
        (samples.ARRIVALS, ("events", "csv")),
        (samples.ORIGINS, ("events", "csv")),
        (samples.READINGS, ("array_readings", "csv")),
        (samples.LAYERS, ("layered_model", "csv")),
        (samples.ISF, ("events", "isf")),
        (samples.NORDIC, ("events", "nordic")),
        (samples.NONLINLOC, ("events", "nonlinloc")),
        (samples.QUAKEML, ("events", "quakeml")),
        (samples.STATIONXML, ("stations", "stationxml")),
        (samples.STATION0, ("stations", "station0")),
        (samples.CSS["site"], ("stations", "css_site")),
        (samples.CSS["arrival"], ("events", "css")),
        ('{"format": "seisloci-calibration"}', ("calibration", "json")),
        ("# Slowness-azimuth station correction table\n", ("calibration", "sasc")),
    ],
    ids=lambda value: value[1] if isinstance(value, tuple) else "",
)
def test_the_format_is_told_from_the_content(text, detected):
    assert detect(text.encode(), name="misleading.txt") == detected
    assert detect(text.replace("\n", "\r\n").encode("utf-16")) == detected


def test_waveforms_are_recognised():
    assert detect(obspy_sample("mseed", "test.mseed")) == ("waveforms", "mseed")
    assert detect(obspy_sample("sac", "test.sac")) == ("waveforms", "sac")


def test_a_file_of_the_wrong_kind_is_called_by_its_name():
    with pytest.raises(InputError, match="this is StationXML, but events are needed"):
        read_events(samples.STATIONXML.encode())
    with pytest.raises(InputError, match="this is a Nordic bulletin, but stations are needed"):
        read_stations(samples.NORDIC.encode())


def test_isf_prefers_the_prime_origin_and_its_magnitude():
    (event,) = read_events(samples.ISF.encode())
    assert (event.id, event.description, event.type) == ("101", "Somewhere", "earthquake")
    assert (event.origin.author, event.origin.depth_fixed, event.origin.gap) == ("AAA", True, 120)
    assert event.origin.ellipse == Ellipse(major_km=12.5, minor_km=6.2, azimuth=40)
    assert (event.magnitude.type, event.magnitude.value, event.magnitude.origin_index) == ("mb", 4.1, 0)
    assert event.magnitude.station_magnitudes == (StationMagnitude(pick_index=1, value=4.1),)
    assert [(each.residual_s, each.time_used) for each in event.origin.arrivals[:2]] == [
        (0.4, True),
        (-0.2, True),
    ]


def test_isf_without_a_mark_prefers_the_last_origin():
    assert read_events(samples.ISF.replace(" (#PRIME)\n", "").encode())[0].origin.author == "BBB"


def test_isf_amplitudes_carry_their_scale_and_velocities_become_displacements():
    picks = read_events(samples.ISF.encode())[0].picks
    assert [pick.amplitude_scale for pick in picks] == ["", "mb", "Ms_BB", "Ms"]
    assert [pick.amplitude_nm for pick in picks[1:]] == pytest.approx([12.5, 2000, 300], abs=0.1)
    assert (picks[0].polarity, picks[0].onset, picks[1].automatic) == ("positive", "impulsive", True)


def test_isf_saved_as_a_web_page_reads_the_same():
    page = "<!DOCTYPE html><html><pre>\n" + samples.ISF.replace("     101", '     <a href="x?id=101">101</a>')
    assert read_events((page + "</pre></html>").encode()) == read_events(samples.ISF.encode())


def test_isf_that_is_cut_short_says_so():
    warnings = []
    read_events(samples.ISF[: samples.ISF.index("NA ")].encode(), warn=warnings.append)
    assert "cut short" in warnings[0]


def test_nordic_gives_origin_errors_magnitudes_and_weights():
    (event,) = read_events(samples.NORDIC.encode())
    assert (event.id, event.type, event.comments) == ("20191231235940", "explosion", ("Felt in town",))
    assert event.origin.ellipse == Ellipse(major_km=4, minor_km=3, azimuth=90, confidence=None)
    assert [(each.type, each.value, each.author) for each in event.magnitudes] == [
        ("ML", 2.1, "AAA"),
        ("Mc", 2.4, "BBB"),
    ]
    assert [(pick.phase, pick.uncertainty_s, pick.use_time) for pick in event.picks] == [
        ("P", None, True),
        ("S", 0.5, True),
        ("IAML", None, True),
        ("PKiKP", None, False),
    ]
    assert (event.picks[2].amplitude_nm, event.picks[2].period_s, event.picks[2].amplitude_scale) == (
        62.5,
        0.15,
        "ML",
    )
    assert event.picks[3].slowness_s_deg == pytest.approx(13.9, abs=0.01)


def test_nordic2_joins_a_direction_to_its_pick():
    (event,) = read_events(samples.NORDIC2.encode())
    onset, amplitude = event.picks
    assert (onset.network, onset.location, onset.channel, onset.backazimuth) == ("XX", "00", "HHZ", 190.5)
    assert (onset.polarity, onset.automatic, onset.uncertainty_s) == ("negative", True, 0.25)
    assert (amplitude.amplitude_nm, event.origin.arrivals[1].residual_s) == (62.5, None)
    assert (event.origin.latitude, event.origin.depth_km) == (46.00012, 10.123)


@pytest.mark.parametrize("label", ["BAZ-PKiK", "PKiKP   ", "BAZ     "])
def test_nordic2_joins_the_direction_of_a_long_phase_however_it_is_labelled(label):
    text = samples.NORDIC2.replace("IPn   ", "IPKiKP").replace("BAZ-Pn  ", label)
    onset, _ = read_events(text.encode())[0].picks
    assert (onset.phase, onset.backazimuth) == ("PKiKP", 190.5)


def test_a_compact_nordic_file_has_an_event_on_each_line():
    line = samples.NORDIC.splitlines()[0] + "\n"
    assert len(read_events((line + line.replace("50.0", "55.0")).encode())) == 2


def test_station0_gives_stations_and_layers():
    stations = read_stations(samples.STATION0.encode())
    assert [(each.code, each.latitude, each.longitude, each.elevation_m) for each in stations] == [
        ("ONE", 46.5, 8.25, 700),
        ("FIVES", -12.51, -170.1, -20),
        ("DEEP", 10, 20, -1500),
    ]
    model = read_layered_model(samples.STATION0.encode())
    assert (model.tops_km, model.vp_km_s, model.conrad_km, model.moho_km) == (
        (0, 20, 35),
        (5.8, 6.5, 8.04),
        20,
        35,
    )
    assert model.vs_km_s == pytest.approx((5.8 / 1.8, 3.7, 8.04 / 1.8))


def test_nonlinloc_phases():
    first, second = read_events(samples.NONLINLOC.encode())
    assert (first.id, second.id) == ("quake-1", "2")
    assert [(pick.time, pick.uncertainty_s, pick.use_time) for pick in first.picks] == [
        (utc(2020, 1, 1, 0, 0, 12), 0.05, True),
        (utc(2020, 1, 1, 0, 0, 28, 500000), 0.1, False),
    ]
    assert not second.picks[0].use_time


def test_css_tables_are_joined_from_a_folder_one_table_or_one_file(tmp_path):
    for table, text in samples.CSS.items():
        (tmp_path / f"db.{table}").write_text(text)
    event, loose = events = read_events(tmp_path)
    joined = "".join(text for table, text in samples.CSS.items() if table != "site")
    assert read_events(tmp_path / "db.origin") == read_events(joined.encode()) == events
    assert (event.id, event.type, event.origin.author) == ("101", "quarry blast", "AAA")
    assert [(each.type, each.value) for each in event.magnitudes] == [("mb", 4.1)]
    assert [(each.phase, each.time_used) for each in event.origin.arrivals] == [("Pn", True), ("Sn", False)]
    assert (loose.id, loose.picks[0].time) == ("unassigned", utc(1938, 4, 24, 22, 13, 20))
    first, second = read_stations(tmp_path)
    assert (first.elevation_m, first.name, first.end) == (700, "First site", second.start)


def test_quakeml_takes_the_phase_from_the_arrival_and_metres_for_nanometres():
    event = read_events(samples.QUAKEML.encode())[0]
    pick = event.picks[0]
    assert (pick.phase, pick.uncertainty_s, pick.amplitude_nm, pick.amplitude_scale) == (
        "Pn",
        0.2,
        12.5,
        "ML",
    )
    assert (event.description, event.origin.arrivals[0].time_used) == ("Zürich", True)


def test_quakeml_counts_are_not_taken_for_nanometres():
    warnings = []
    text = samples.QUAKEML.replace("1.25e-8", "5120").replace("<unit>m</unit>", "")
    assert read_events(text.encode(), warn=warnings.append)[0].picks[0].amplitude_nm is None
    assert "give the unit" in warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_xml_saved_in_another_encoding_than_it_declares_reads_the_same(encoding):
    first, second = read_stations(("\n" + samples.STATIONXML).encode(encoding))
    assert (first.label, first.name, first.end, second.latitude) == ("XX.ONE", "Brünig", second.start, 46.6)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (samples.ISF, "00:07:20.25", "00:77:20.25", "line 17: '00:77:20.25' is not a time"),
        (samples.ISF, " 46.1000", " 46.1o00", "line 9: the latitude in columns 37–44"),
        (samples.ISF, "2019/12/31 23:59:49", "2019/13/31 23:59:49", "line 9: .* is not a time"),
        (samples.NORDIC, "28.50", "28.x0", "line 7: the second in columns"),
        (samples.NORDIC, " 46.000", " 96.000", "line 1: latitude 96"),
        (samples.NONLINLOC, "GAU  1.00e-01", "GAU  small", "line 4: 'small' is not a number"),
        (samples.QUAKEML, "<value>46<", "<value>north<", "line 9: latitude: 'north'"),
        (samples.QUAKEML, "</origin>", "", "line 25: the XML is damaged"),
        (samples.QUAKEML, "</q:quakeml>", "", "damaged or cut short"),
        (samples.CSS["arrival"], "TWO     1577836828.50000", "TWO", "line 2: this is no row"),
    ],
    ids=range(10),
)
def test_a_broken_bulletin_is_refused_with_line_and_cause(text, old, new, message):
    with pytest.raises(InputError, match=message):
        read_events(text.replace(old, new).encode())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("iaspei", "19670130012028.isf"),
        ("nordic", "01-0411-15L.S201309"),
        ("nordic", "03-0345-23L.S202101"),
        ("nordic", "sfile_high_precision_picks"),
        ("nordic", "sfile_seconds_overflow"),
        ("gse2", "bulletin/gse_2.0_2_events.txt"),
        ("nlloc", "nlloc.hyp"),
        ("nlloc", "nlloc.qml"),
    ],
)
def test_real_bulletins_agree_with_obspy(module, name):
    path = obspy_sample(module, name)
    for ours, theirs in zip(read_events(path), obspy.read_events(path), strict=True):
        assert [(pick.station, obspy.UTCDateTime(pick.time)) for pick in ours.picks] == [
            (pick.waveform_id.station_code, pick.time) for pick in theirs.picks
        ]
        origin = theirs.preferred_origin() or theirs.origins[0]
        assert obspy.UTCDateTime(ours.origin.time) == origin.time
        assert (ours.origin.latitude, ours.origin.longitude, ours.origin.depth_km * 1000) == pytest.approx(
            (origin.latitude, origin.longitude, origin.depth)
        )
        assert sorted(each.value for each in ours.magnitudes) == sorted(
            each.mag for each in theirs.magnitudes
        )


@pytest.mark.parametrize("name", ["isc-tunisia-1961-2018.isf", "isc-2010-12-21.isf"])
def test_the_iscs_bulletins_are_read_whole(data_dir, name):
    path = data_dir / "bulletins" / name
    events = read_events(path)
    lines = path.read_text().splitlines()
    assert len(events) == sum(line.startswith("Event ") for line in lines)
    assert sum(len(event.picks) for event in events) == sum(
        line[73:76].endswith(("_", "S")) for line in lines
    )
    delays = [
        (pick.time - event.origin.time).total_seconds()
        for event in events
        for pick in event.picks
        if pick.time
    ]
    assert sum(0 < delay < 3 * 3600 for delay in delays) > 0.99 * len(delays)  # a few have the wrong hour


def test_seisans_files_are_read_whole(data_dir):
    events = read_events(data_dir / "bulletins" / "rhineland.nordic")
    assert (len(events), sum(len(event.picks) for event in events)) == (150, 1248)
    model = read_layered_model(data_dir / "bulletins" / "rhineland-STATION0.HYP")
    assert (model.moho_km, model.vp_km_s[0] / model.vs_km_s[0]) == pytest.approx((29.999, 1.74))
