import numpy as np
import pytest
from obspy.imaging.beachball import aux_plane

from locator.double_couple import (
    NodalPlane,
    auxiliary_plane,
    faulting_style,
    frame_of,
    kagan_angle,
    nodal_planes,
    principal_axes,
    radiation,
    rays,
)
from tests.locator.mechanism.cases import p_amplitude, random_plane

PLANES = [random_plane(random) for random in [np.random.default_rng(3)] for _ in range(20)]


@pytest.mark.parametrize("plane", PLANES)
def test_radiation_and_the_other_plane_are_the_textbook_s(plane):
    azimuth, takeoff = np.arange(0.0, 360, 10), np.linspace(0, 180, 36)
    assert radiation(frame_of(plane), rays(azimuth, takeoff)) == pytest.approx(
        p_amplitude(plane, azimuth, takeoff)
    )
    assert auxiliary_plane(plane) == pytest.approx(aux_plane(*plane))
    for each in nodal_planes(frame_of(plane)):
        assert kagan_angle(each, plane) == pytest.approx(0, abs=1e-4)


def test_kagan_angles_are_the_rotations_that_were_made():
    assert kagan_angle(NodalPlane(10, 90, 0), NodalPlane(35, 90, 0)) == pytest.approx(25)
    assert kagan_angle(NodalPlane(10, 40, 90), NodalPlane(10, 40, 60)) == pytest.approx(30)
    assert kagan_angle(NodalPlane(10, 40, 90), NodalPlane(10, 40, -90)) == pytest.approx(90)
    # Every axis takes the place of another.
    assert kagan_angle(NodalPlane(45, 90, 0), NodalPlane(0, 45, -90)) in (
        pytest.approx(90),
        pytest.approx(120),
    )


def test_a_thrust_has_a_vertical_t_axis_and_a_p_axis_across_its_strike():
    tension, pressure, _ = principal_axes(frame_of(NodalPlane(30, 45, 90)))
    assert tension.plunge == pytest.approx(90)
    assert (pressure.azimuth % 180, pressure.plunge) == pytest.approx((120, 0))
    styles = [
        faulting_style(frame_of(NodalPlane(0, *rest))) for rest in ((45, 90), (45, -90), (90, 180), (90, 90))
    ]
    assert styles == ["reverse", "normal", "strike-slip", "oblique"]
