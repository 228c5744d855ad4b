"""A 3-D mantle: its file, and its delays against sums along TauP's rays."""

import gzip
import io
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest
from obspy.taup import TauPyModel
from scipy.io import netcdf_file

from locator.errors import InputError
from locator.formats import detect, read_mantle_model
from locator.geodesy import destination
from locator.inventory import Inventory
from locator.location import Options, evaluate, locate
from locator.model import Origin, Pick, Station
from locator.traveltime import load_model, predict
from tests.locator.traveltime.mantles import AXES, lumps, netcdf

TIME = datetime(2020, 1, 1, tzinfo=UTC)


def station_at(source, distance_deg, azimuth, code="A"):
    latitude, longitude = destination(source.latitude, source.longitude, distance_deg, azimuth)
    return Station(code=code, latitude=float(latitude), longitude=float(longitude))


@pytest.fixture(scope="module")
def earth():
    return load_model("ak135", read_mantle_model(netcdf()))


@pytest.mark.parametrize(
    ("phase", "taup_name", "distance_deg", "depth_km"),
    [
        ("P", "P", 32, 10),
        ("P", "P", 75, 550),
        ("P", "P", 91, 0),
        ("Pdiff", "Pdiff", 110, 30),
        ("pP", "pP", 60, 300),
        ("PP", "PP", 80, 20),
        ("PcP", "PcP", 40, 100),
        ("PKPdf", "PKIKP", 150, 100),
    ],
)
def test_the_delay_is_the_sum_along_taup_s_ray(earth, phase, taup_name, distance_deg, depth_km):
    source = Origin(time=TIME, latitude=20, longitude=170, depth_km=depth_km)
    path = TauPyModel("ak135").get_ray_paths(depth_km, distance_deg, [taup_name])[0].path
    times_s = np.linspace(0, path["time"][-1], 4000)
    depths_km, angles = (np.interp(times_s, path["time"], path[part]) for part in ("depth", "dist"))
    percent = lumps(depths_km, *destination(20, 170, np.degrees(angles), 55))
    expected_s = -(percent / 100)[(depths_km > 35) & (depths_km < 2891.6)].sum() * times_s[1]
    found = predict(earth, None, source, [station_at(source, distance_deg, 55)], phase)
    assert abs(expected_s) > 0.2
    assert found.mantle_s[0] == pytest.approx(expected_s, abs=0.08)
    plain = predict("ak135", None, source, [station_at(source, distance_deg, 55)], phase)
    assert found.travel_time_s[0] - plain.travel_time_s[0] == pytest.approx(found.mantle_s[0])


def test_shear_waves_and_regional_rays_are_left_alone(earth):
    source = Origin(time=TIME, latitude=20, longitude=170, depth_km=10)
    found = predict(earth, None, source, [station_at(source, 12, 0), station_at(source, 50, 0)], ("P", "S"))
    assert (found.mantle_s != 0).tolist() == [[False, False], [True, False]]


def test_a_source_in_a_lumpy_mantle_is_found_only_with_it(earth, tmp_path):
    source = Origin(time=TIME, latitude=-10, longitude=100, depth_km=15)
    stations = [station_at(source, 35 + 6 * at, 47 * at, f"S{at}") for at in range(9)]
    times = predict(earth, None, source, stations)
    picks = [Pick(station=each.code, phase="P", time=times.time(at)) for at, each in enumerate(stations)]
    (tmp_path / "lumps.nc").write_bytes(netcdf())
    options = Options(mantle=tmp_path / "lumps.nc", depth_km=15)
    assert evaluate(picks, Inventory(stations), -10, 100, 15, TIME, options).rms_s < 1e-3
    found, plain = (
        locate(picks, Inventory(stations), each).solutions[0] for each in (options, Options(depth_km=15))
    )
    assert np.hypot(found.latitude + 10, found.longitude - 100) < 0.005
    assert np.hypot(plain.latitude + 10, plain.longitude - 100) > 0.05


def test_where_a_calibration_has_learnt_the_delay_it_is_not_added_twice(earth):
    class Learnt:
        def at(self, time):
            return self

        def time_terms(self, stations, phases, latitude, longitude):
            return np.zeros(2), np.array([1.0, 0.1])

    source = Origin(time=TIME, latitude=20, longitude=170, depth_km=10)
    unknown_s, known_s = predict(earth, Learnt(), source, [station_at(source, 50, 0)] * 2).mantle_s
    assert known_s == pytest.approx(unknown_s / 10)


def netcdf4():
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        speed = file.create_dataset(
            "dvp", data=lumps(*np.meshgrid(*AXES.values(), indexing="ij")), compression="gzip"
        )
        for at, (name, values) in enumerate(AXES.items()):
            file.create_dataset(name, data=values).make_scale(name)
            speed.dims[at].attach_scale(file[name])
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        netcdf4,
        lambda: gzip.compress(netcdf()),
        lambda: netcdf(order=("longitude", "depth", "latitude")),
        lambda: netcdf(latitude=AXES["latitude"][::-1], depth=AXES["depth"][::-1]),
        lambda: netcdf(longitude=np.arange(0, 360, 3.0)),
        lambda: netcdf(longitude=np.arange(-180, 181, 3.0)),
        lambda: netcdf(values=lambda percent: percent / 100, name="dlnVp", units=""),
        lambda: netcdf(values=lambda percent: 9 * (1 + percent / 100), name="vp", units="km/s"),
        lambda: netcdf(values=lambda percent: 9000 * (1 + percent / 100), name="vpv", units="m/s"),
    ],
)
def test_a_model_reads_alike_however_it_was_saved(earth, content):
    source = Origin(time=TIME, latitude=20, longitude=170, depth_km=10)
    stations = [station_at(source, 70, azimuth) for azimuth in range(0, 360, 45)]
    found = predict(load_model("ak135", read_mantle_model(content())), None, source, stations)
    assert found.mantle_s == pytest.approx(predict(earth, None, source, stations).mantle_s, abs=0.01)
    assert detect(content()).kind == "mantle_model"


def test_missing_cells_and_all_outside_a_regional_model_delay_nothing():
    source = Origin(time=TIME, latitude=0, longitude=0, depth_km=10)
    stations = [station_at(source, 50, azimuth) for azimuth in (90, 270)]
    east = np.arange(20, 70, 3.0)
    regional = predict(load_model("ak135", read_mantle_model(netcdf(longitude=east))), None, source, stations)
    assert (regional.mantle_s != 0).tolist() == [True, False]
    holed = netcdf(values=lambda percent: np.where(np.isin(AXES["longitude"], [-30, 30]), percent, 99999.0))
    assert (
        np.abs(predict(load_model("ak135", read_mantle_model(holed)), None, source, stations).mantle_s).max()
        < 1
    )


def without_a_grid():
    stream = io.BytesIO()
    with netcdf_file(stream, "w") as file:
        file.createDimension("x", 2)
        file.createVariable("x", "f", ("x",))[:] = 0, 1
        file.flush()
        return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"depth,vp\n0,5.8\n", "no NetCDF file"),
        (lambda: netcdf()[:5000], "cut short"),
        (lambda: netcdf()[:30], "cut short"),
        (lambda: netcdf4()[:3000], "cut short"),
        (without_a_grid, "no such grid"),
        (lambda: netcdf(name="dvs"), "no P speed .* has dvs"),
        (lambda: netcdf(name="v", long_name="S-wave Velocity Perturbation"), "no P speed .*S-wave"),
        (lambda: netcdf(latitude=AXES["latitude"] + 90), "latitude axis"),
        (lambda: netcdf(values=lambda percent: 0 * percent + 99999), "every value"),
        (lambda: netcdf(values=lambda percent: 100 * percent), "neither a speed nor"),
    ],
)
def test_a_file_that_is_no_p_model_is_refused_by_name(content, cause):
    with pytest.raises(InputError, match=f"given.nc: .*{cause}"):
        read_mantle_model(content(), name="given.nc")
