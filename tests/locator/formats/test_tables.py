"""The four tables, clean and as people save them."""

import bz2
import gzip
import io
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from locator.errors import InputError
from locator.formats import (
    AmbiguousDateError,
    detect,
    iter_events,
    read_array_readings,
    read_events,
    read_layered_model,
    read_origins,
    read_stations,
)
from locator.model import Pick, Station
from tests.locator.formats.samples import ARRIVALS, LAYERS, ORIGINS, READINGS, STATIONS, obspy_sample, utc


def picks_of(text, **options):
    return [pick for event in read_events(text.encode(), **options) for pick in event.picks]


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_a_station_table_gives_epochs():
    assert read_stations(STATIONS.encode())[0] == Station(
        code="ANMO",
        network="IU",
        latitude=34.946,
        longitude=-106.457,
        elevation_m=1740,
        start=utc(1989, 8, 29),
        end=utc(2000, 10, 19),
        name="Albuquerque",
    )


def test_scattered_rows_gather_under_their_event():
    first, second = read_events(ARRIVALS.encode())
    assert (first.id, [pick.phase for pick in first.picks], second.id) == ("a", ["P", "pP"], "b")
    assert first.picks[0] == Pick(
        station="ESDC",
        phase="P",
        time=utc(2001, 5, 19, 9, 32, 13, 448000),
        uncertainty_s=0.3,
        backazimuth=108.5,
        slowness_s_deg=13.9,
        amplitude_nm=1234.5,
        period_s=0.8,
    )


def test_an_event_is_handed_over_before_later_rows_are_converted():
    events = iter_events(b"event,station,phase,time\na,ONE,P,2020-01-01T00:00:00\nb,ONE,P,soon\n")
    assert next(events).id == "a"
    with pytest.raises(InputError, match="line 3"):
        next(events)


def test_rows_without_an_event_are_kept_apart_with_a_warning():
    warnings = []
    events = read_events((ARRIVALS + ",X,P,2001-05-19T09:32:13Z\n").encode(), warn=warnings.append)
    assert [event.id for event in events] == ["a", "b", "unassigned"]
    assert "name no event" in warnings[0]


def test_origins_readings_and_layers():
    assert read_origins(ORIGINS.encode())["a"].depth_km == 10
    assert read_array_readings(READINGS.encode())[0].slowness_s_deg == pytest.approx(111.19 / 8.6, abs=0.01)
    model = read_layered_model(LAYERS.encode())
    assert (model.tops_km, model.conrad_km, model.moho_km) == ((0, 20, 35), 20, 35)
    assert model.vs_km_s == pytest.approx((3.36, 3.753, 4.47), abs=1e-3)


def test_an_odd_value_in_an_incidental_column_does_not_stop_the_table():
    warnings = []
    table = b"id,time,lat,lon,mag\na,2001-05-19T09:29:08,34.3,10.6,felt widely\n"
    (event,) = read_events(table, warn=warnings.append)
    assert (event.origin.latitude, event.magnitude) == (34.3, None)
    assert "line 2: values of magnitude" in warnings[0]


def test_the_comma_in_a_time_shows_the_decimal_mark():
    assert (
        picks_of("station;phase;time;amplitude_nm\nONE;P;2020-03-28 14:05:09,25;1,500")[0].amplitude_nm == 1.5
    )


def test_what_an_archive_holds_besides_is_named():
    warnings = []
    read_events(zipped(**{"a.csv": ARRIVALS, "s.csv": STATIONS}), name="all.zip", warn=warnings.append)
    assert warnings == ["all.zip: all.zip/s.csv holds stations, and must be given by itself"]


def test_only_a_prediction_may_lack_the_observed_direction():
    table = b"array,predicted_backazimuth\nTXAR,10\n"
    assert read_array_readings(table, observed=False)[0].backazimuth is None
    with pytest.raises(InputError, match="no backazimuth column"):
        read_array_readings(table)


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "semicolons, decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "Excel's separator line": lambda text: ("sep=;\n" + text.replace(",", ";")).encode(),
    "quotes": lambda text: "".join('"' + row.replace(",", '", "') + '"\n' for row in text.split()).encode(),
    "spaces": lambda text: text.replace(",", " ,\xa0").encode(),
    "a title": lambda text: ('Our "network, 2020\n\n# exported\n' + text).encode(),
    "blank rows": lambda text: text.replace("\n", "\n,,,\n\n").encode(),
    "more commas": lambda text: text.replace("\n", ",,\n").encode(),
    "a commented header": lambda text: ("# " + text).encode(),
    "an upper-case header": lambda text: text.replace(text.split()[0], text.split()[0].upper()).encode(),
    "a repeated header": lambda text: (text + "\ufeff" + text.split()[0]).encode(),
    "a row of totals": lambda text: (text + "Total,83.1,-95.2").encode(),
    "DOS's end mark": lambda text: text.encode() + b"\x1a",
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "zip": lambda text: zipped(**{"a.csv": text, "__MACOSX/._a.csv": "junk"}),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_as_people_save_it_reads_like_a_clean_one(how):
    assert read_stations(SAVED[how](STATIONS)) == read_stations(STATIONS.encode())
    assert read_events(SAVED[how](ARRIVALS)) == read_events(ARRIVALS.encode())


def test_a_code_page_is_assumed_aloud_and_can_be_named():
    content = STATIONS.replace("Fürstenfeldbruck", "Обнинск").encode("cp1251")
    warnings = []
    read_stations(content, warn=warnings.append)
    assert "line 3" in warnings[0] and "--encoding" in warnings[0]
    assert read_stations(content, encoding="cp1251")[1].name == "Обнинск"


@pytest.mark.parametrize(
    "table",
    [
        "Sta,Lat,Long,Elev\nONE,46.5,-8.25,1500",
        "Elevation (km),Longitude (°),Latitude (°),Station Code,notes\n1.5,-8.25,46.5,ONE,x",
        "name lat lon altitude\nONE   46.5  −8.25  1500",
        "station,lat,lon,elevation\nONE,46°30'N,8.25 W,1 500",
        'station,lat,lon,elevation\nONE,46.5,351.75,"1,500"',
        "station,lat,lon,elevation\n,deg,deg,[km]\nONE,46.5,-8.25,1.5",
        "station,lat,lon,elevation\nONE,46.5°,-8.25°,1.5 km",
        "station;lat;lon;elevation\nONE;46,5;-8,25;1.500",
        "station,name,latitude,lat,longitude,elevation_m\nONE,,46.5,0,-8.25,1.5e3",
    ],
)
def test_other_names_units_and_spellings_give_the_same_station(table):
    assert read_stations(table.encode()) == [
        Station(code="ONE", latitude=46.5, longitude=-8.25, elevation_m=1500)
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("date,time", "2020-03-28,14:05:09.25"),
        ("date,time", "28.03.2020,14:05:09.25"),
        ("date,time", "20200328,140509.25"),
        ("year,month,day,hour,minute,second", "2020,3,28,14,5,9.25"),
        ("time", "3/28/2020 2:05:09.25 PM"),
        ("time", "28 Mar 2020 14:05:09.25 UTC"),
        ("time", '"March 28th, 2020, 14:05:09.25"'),
        ("time", "2020/03/28 14:05:09.250000000"),
        ("time", "2020-03-28t16:05:09.25+02:00"),
        ("time", "2020-088T14:05:09.25"),
        ("time", "20200328T140509.25Z"),
        ("time", "1585404309.25"),
    ],
)
def test_times_in_other_spellings(header, cells):
    assert picks_of(f"station,phase,{header}\nONE,P,{cells}")[0].time == utc(2020, 3, 28, 14, 5, 9, 250000)


def test_day_and_month_are_never_guessed():
    table = "station,phase,time\nONE,P,03/04/2020 10:00:00\n"
    with pytest.raises(AmbiguousDateError, match=r"line 2.*03/04/2020.*--date-order"):
        picks_of(table)
    assert picks_of(table, date_order="dmy")[0].time == utc(2020, 4, 3, 10)
    assert picks_of(table, date_order="mdy")[0].time == utc(2020, 3, 4, 10)


def test_a_later_row_settles_the_date_order_unless_another_contradicts_it():
    table = "station,phase,time\nONE,P,03/04/2020 10:00:00\nONE,P,13/04/2020 10:00:00\n"
    assert picks_of(table)[0].time == utc(2020, 4, 3, 10)
    with pytest.raises(InputError, match=r"line 3.*line 4"):
        picks_of(table + "ONE,P,04/13/2020 10:00:00\n")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "empty"),
        ("station,lat,lon\nON\0E,46,8", "line 2: the line holds binary data"),
        ("station,lat,lon,elev\n,deg,deg,yards\nONE,46,8,1", "line 2: 'yards' is no known unit"),
        ("ONE,46,8\nTWO,47,8", "header"),
        ("station,latitude\nONE,46", "line 1: the header has no longitude"),
        ("station,lat,lon,lon\nONE,46,8,9", "line 1: two columns are named 'lon'"),
        ("station,lat,lon\n\nONE,46", "line 3: the row has 2 cells"),
        ("station,lat,lon\nONE,46,5,8,25", "line 2: the row has 5 cells"),
        ("station,lat,lon\nONE,4six,8", "line 2: latitude: '4six'"),
        ("station,lat,lon\nONE,nan,8", "line 2: latitude"),
        ("station,lat,lon\nONE,1e999,8", "line 2: latitude"),
        ("station,lat,lon\nONE,146,8", "line 2: latitude 146 .* swapped"),
        ("station,lat,lon\n,46,8", "line 2: the station is missing"),
        ('station,lat,lon\n"ONE,46,8\nTWO,47,8', "line 2: a quotation mark"),
        ("station;lat;lon;elev\nONE;46;8;1,500", "line 2: .* could be 1.500 or 1500"),
        ("station,lat,lon,start,end\nONE,46,8,2020-01-01,2019-01-01", "line 2: the end"),
        (ARRIVALS, "no latitude and no longitude"),
    ],
)
def test_a_broken_station_table_is_refused_with_line_and_cause(table, message):
    with pytest.raises(InputError, match=f"^mine.csv.*{message}"):
        read_stations(table.encode(), name="mine.csv")


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("2020-03-28", "no time of day"),
        ("14:05:09.3", "no date"),
        ("05:09.3", "not a time"),
        ("28/03/20 14:05:09", "four digits"),
        ("2020-02-30T14:05:09", "out of range"),
        ("2020-03-28T14:61:09", "out of range"),
        ("2020-03-28 14:05:09 EST", "not a time"),
        ("43918.5869", "day number"),
    ],
)
def test_a_time_that_would_be_misread_is_refused(written, cause):
    with pytest.raises(InputError, match=f"line 2.*{cause}"):
        picks_of(f"station,phase,time\nONE,P,{written}")


def test_one_slip_in_a_registry_is_left_out_aloud():
    rows = "".join(f"S{index},46,8\n" for index in range(2000))
    warnings = []
    assert len(read_stations(f"station,lat,lon\nBAD,41,1990\n{rows}".encode(), warn=warnings.append)) == 2000
    assert warnings == [
        "input, line 2: set aside: longitude 1990 is not between -180 and 360",
        "input: not used: rows that could not be read (1)",
    ]


def test_a_workbook_is_read_from_the_sheet_that_has_the_table(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read me first"])
    sheet = workbook.create_sheet("picks")
    for row in (
        ["Picks of May"],
        [],
        ["Event", "Sta", "Phase", "Date", "Time", "amplitude_nm"],
        [7, "0012", "P", date(2001, 5, 19), time(9, 32, 13, 448000), 1.234],
        [7.0, 12, "S", None, datetime.fromisoformat("2001-05-19T09:33:00")],
    ):
        sheet.append(row)
    workbook.save(tmp_path / "book")
    (event,) = read_events(tmp_path / "book")
    assert detect(tmp_path / "book") == ("events", "xlsx")
    assert (event.id, [pick.station for pick in event.picks]) == ("7", ["0012", "12"])
    assert [pick.time for pick in event.picks] == [
        utc(2001, 5, 19, 9, 32, 13, 448000),
        utc(2001, 5, 19, 9, 33),
    ]
    assert event.picks[0].amplitude_nm == 1.234


def test_fdsn_channel_text_gives_one_epoch_for_a_stations_channels():
    text = (
        "#Network | Station | Location | Channel | Latitude | Longitude | Elevation | StartTime | EndTime\n"
        "XX|ONE||BHZ|46.5|8.25|700|2001-01-01T00:00:00|2005-01-01T00:00:00\n"
        "XX|ONE||HHZ|46.5|8.25|700|2004-01-01T00:00:00|\n"
    )
    (station,) = read_stations(text.encode())
    assert (station.label, station.start, station.end) == ("XX.ONE", utc(2001, 1, 1), None)


def test_real_fdsn_station_text_agrees_with_obspy():
    import obspy

    path = obspy_sample("stationtxt", "station_level_fdsn.txt")
    theirs = [
        (net.code, sta.code, sta.latitude, sta.elevation) for net in obspy.read_inventory(path) for sta in net
    ]
    assert [
        (each.network, each.code, each.latitude, each.elevation_m) for each in read_stations(path)
    ] == theirs


def test_a_folder_or_archive_gives_the_stations_of_all_its_files(tmp_path):
    members = {
        "a.csv": STATIONS,
        "b.csv": "sta,lat,lon\nONE,46,8\n",
        "picks.csv": ARRIVALS,
        "README": "Hello",
    }
    for name, text in members.items():
        (tmp_path / name).write_text(text)
    for source in (tmp_path, zipped(**members)):
        warnings = []
        assert [station.code for station in read_stations(source, warn=warnings.append)] == [
            "ANMO",
            "FUR",
            "ONE",
        ]
        assert any("README was passed over" in warning for warning in warnings)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nothing\.csv: cannot be read: no such file"):
        read_stations(tmp_path / "nothing.csv")
