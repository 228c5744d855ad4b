import csv
import io
import json
import math
from dataclasses import replace

import numpy as np
import pytest

from locator.calibration import (
    Readings,
    Reference,
    expect,
    export_calibration,
    learn,
    load_corrections,
    observe,
    read_calibration,
)
from locator.errors import InputError
from locator.geodesy import wrap_degrees
from locator.inventory import Inventory
from locator.location import evaluate
from locator.model import ArrayReading
from tests.locator.calibration.simulation import CENTRE, STATIONS, array_readings, shots

SASC = """# ARR, 20000106 09:56:35
  0.5  -1.0  1.9  0.984808 -0.173648 0.173648 0.984808
1
  6.0  10.0  40.0  70.0  0.7  5.0  0.5  4.0
"""


def turn(azimuth):
    return 12 * math.cos(math.radians(azimuth))


def export(calibration, format, **options):
    [text] = export_calibration(calibration, format, **options).values()
    return text


def apply_sasc(text, azimuth, slowness):
    """As the IDC's locator does: the bin of the observed values, then the matrix, then the default vector."""
    defaults, _, *bins = (
        [float(cell) for cell in line.split()] for line in text.splitlines() if line[0] != "#"
    )
    for low, high, first, last, slowness_fix, azimuth_fix, _, _ in bins:
        if low <= slowness < high and first <= azimuth < last:
            azimuth, slowness = azimuth - azimuth_fix, slowness - slowness_fix
            break
    vector = slowness * np.array([math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))])
    x, y = np.reshape(defaults[3:] or [1, 0, 0, 1], (2, 2)) @ vector - defaults[:2]
    return math.degrees(math.atan2(x, y)) % 360, math.hypot(x, y)


@pytest.fixture(scope="module")
def calibration():
    known = [Reference(event=event.id, picks=event.picks, origin=event.origin) for event in shots(8)]
    readings = replace(observe(known, Inventory(STATIONS)), arrays=array_readings(150, turn, stretch=1.2))
    return learn(readings, model="ak135", source="=a simulation\nof two lines")[0]


def test_json_imports_again_without_loss(calibration):
    stepped = array_readings(20, turn) + array_readings(20, lambda _: 90, first_day=20)
    stepped, _ = learn(Readings(arrays=[replace(each, array="TURNED") for each in stepped]))
    whole = calibration.updated(stepped).updated(read_calibration(SASC.replace("ARR", "IDC").encode()))
    text = export(whole, "json")
    again = read_calibration(text.encode("utf-16"))
    assert export(again, "json") == text
    assert (again.steps, again.scores, again.magnitudes, again.created) == (
        whole.steps,
        whole.scores,
        whole.magnitudes,
        whole.created,
    )
    assert again.steps
    queries = [replace(each, array=name) for each in array_readings(5, turn) for name in ("ARR", "IDC")]
    np.testing.assert_allclose(expect(again, queries), expect(whole, queries), atol=1e-9)
    np.testing.assert_allclose(
        *(each.time_terms(STATIONS, ["Pg"] * 8, *CENTRE) for each in (again, whole)), atol=1e-9
    )


def test_an_exported_sasc_table_takes_readings_back_to_the_truth(calibration):
    text = export(calibration, "sasc")
    for reading in array_readings(60, turn, stretch=1.2, seed=5, noise=0):
        azimuth, slowness = apply_sasc(text, reading.backazimuth, reading.slowness_s_deg)
        assert abs(wrap_degrees(azimuth - reading.predicted_backazimuth)) < 2
        assert slowness == pytest.approx(reading.predicted_slowness_s_deg, abs=0.3)
    [table] = read_calibration(text.encode()).arrays
    assert table.station == "ARR"
    assert (table.bins[:, 2] >= 0).all() and (table.bins[:, 3] <= 360).all()


@pytest.mark.parametrize(("azimuth", "slowness"), [(55, 8), (200, 12)])
def test_an_imported_sasc_table_expects_what_it_would_correct(azimuth, slowness):
    true_azimuth, true_slowness = apply_sasc(SASC, azimuth, slowness)
    query = ArrayReading(
        array="ARR", predicted_backazimuth=true_azimuth, predicted_slowness_s_deg=true_slowness
    )
    [expected_azimuth], [expected_slowness], _ = expect(read_calibration(SASC.encode()), [query])
    assert (expected_azimuth, expected_slowness) == pytest.approx((azimuth, slowness))


@pytest.mark.parametrize("name", ["TXAR", "ASAR"])
def test_the_idcs_tables_go_out_as_they_came_in(data_dir, name):
    def numbers(text):
        return [
            [float(cell) for cell in line.split()]
            for line in text.splitlines()
            if line.strip() and line[0] != "#"
        ]

    path = data_dir / f"calibration/sasc.{name}"
    assert numbers(export_calibration(read_calibration(path), "sasc")[f"sasc.{name}"]) == numbers(
        path.read_text()
    )


def test_subtracting_locdelay_from_the_picks_removes_their_residuals(calibration):
    lines = [line.split() for line in export(calibration, "locdelay").splitlines() if line[0] != "#"]
    delays_s = {(station, phase): float(delay) for _, station, phase, _, delay in lines}
    [event] = shots(1, seed=9)
    origin = event.origin
    arrivals = evaluate(
        event.picks, Inventory(STATIONS), origin.latitude, origin.longitude, 8, origin.time
    ).arrivals
    left_s = [
        each.residual_s - delays_s[pick.station, pick.phase]
        for pick, each in zip(event.picks, arrivals, strict=True)
    ]
    assert {line[0] for line in lines} == {"LOCDELAY"}
    assert max(map(abs, left_s)) < 0.15 < 0.8 < max(each.residual_s for each in arrivals)
    assert "LOCDELAY T1 Pg 8 0.000" in export(calibration, "locdelay", near=(0, 0))


def test_csv_gives_units_signs_and_provenance_as_text(calibration):
    rows = list(csv.DictReader(io.StringIO(export(calibration, "csv"))))

    def only(**wanted):
        [row] = [row for row in rows if wanted.items() <= row.items()]
        return float(row["value"]), row["unit"]

    north = {"predicted_backazimuth_deg": "0.0", "predicted_slowness_s_deg": "8.0"}
    assert only(kind="backazimuth", **north) == (pytest.approx(12, abs=1), "deg")
    assert only(kind="slowness", **north) == (pytest.approx(1.2, abs=0.2), "s/deg")
    assert only(kind="time", station="T1", phase="Pg") == (pytest.approx(0.9, abs=0.1), "s")
    assert only(kind="magnitude", station="T3") == (pytest.approx(-0.4, abs=0.05), "mag")
    places = [row for row in rows if row["kind"] == "time_at_source"]
    assert all(abs(float(row["source_latitude_deg"]) - CENTRE[0]) < 0.1 for row in places) and places
    assert {(row["model"], row["source"][:4]) for row in rows} == {("ak135", "'=a ")}


def test_a_stations_name_cannot_leave_its_folder_or_line():
    hostile, _ = learn(Readings(arrays=[replace(each, array="x/y\n1 2") for each in array_readings(3, turn)]))
    assert list(export_calibration(hostile, "sasc")) == ["sasc.x_y_1_2"]


def test_the_last_file_holds_for_an_array(calibration):
    both = load_corrections([export(calibration, "json").encode(), SASC.encode()])
    assert len(both.array("ARR").bins) == 1
    assert len(both.times) == len(calibration.times)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no calibration"),
        ("station,phase\nA,P\n", "line 1: this is neither"),
        ('{"format": "seisloci-calibration",\n "version"', "line 2: the JSON is damaged"),
        ('{"type": "FeatureCollection"}', "not a calibration"),
        ('{"format": "seisloci-calibration", "version": 3}', "upgrade"),
        ('{"a":' * 100_000, "nested too deeply"),
        (SASC.replace("\n1\n", "\n2\n"), "line 3: 2 bins are announced, but 1 follow"),
        (SASC.replace("40.0  70.0", "350.0  10.0"), "line 4: a bin must end above its start"),
        (SASC.replace("0.7", "nan"), "line 4: a number is out of range"),
        (SASC.replace("  4.0", ""), "line 4: a bin has 8 numbers, not 7"),
        ("0 0 1.5\n0\n", "name the file sasc.CODE"),
        ("# ARR, 20000106\n0 0 1 1 1 1 1\n", "line 2: the affine matrix has no inverse"),
    ],
    ids=lambda value: value[:20],
)
def test_a_broken_file_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_calibration(text.encode(), name="broken")


def test_damage_to_any_value_of_the_json_is_refused_or_harmless(calibration):
    small = replace(calibration, times=calibration.times[:1], arrays=read_calibration(SASC.encode()).arrays)
    original, random, refused = export(small, "json"), np.random.default_rng(0), 0
    for _ in range(300):
        content = node = json.loads(original)
        while True:
            key = (
                list(node)[random.integers(len(node))]
                if isinstance(node, dict)
                else random.integers(len(node))
            )
            if not (isinstance(node[key], dict | list) and node[key] and random.uniform() < 0.85):
                break
            node = node[key]
        node[key] = [None, "x", -1, 0, [], {}, [[1]], math.nan, True, 10**400][random.integers(10)]
        try:
            damaged = read_calibration(json.dumps(content).encode())
        except InputError:
            refused += 1
        else:
            assert np.isfinite(damaged.time_terms(STATIONS, ["Pg"] * 8, *CENTRE)).all()
    assert refused > 150
