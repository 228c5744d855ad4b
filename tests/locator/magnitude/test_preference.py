import pytest

from locator.magnitude import prefer, ranked
from locator.model import Magnitude
from locator.profile import MagnitudeSettings


def magnitude(text):
    kind, value, stations = text.split()
    return Magnitude(type=kind, value=float(value), station_count=int(stations) or None)


@pytest.mark.parametrize(
    "order",
    [
        ["Mw 3.5 3", "mb 3 9", "ML 3 20", "mb_DTV 3 30", "Ms 3 40", "Md 3 50"],
        ["ML 3 3", "Mw 3.4 9"],
        ["Mw 7 3", "Ms 7 9", "mb 6 40"],
        ["mb 6 3", "Ms 7 2"],
        ["ML 2 2", "Mw 2 1", "Md 2 30"],
    ],
)
def test_the_order_among_ours(order):
    magnitudes = [magnitude(text) for text in order]
    assert ranked(magnitudes[::-1]) == ranked(magnitudes) == magnitudes


def test_the_profile_s_order_decides_among_the_well_measured():
    magnitudes = [magnitude("mb 4 9"), magnitude("ML 4 3")]
    assert ranked(magnitudes, MagnitudeSettings(scales=("ML", "mb")))[0].type == "ML"


@pytest.mark.parametrize(
    ("ours", "theirs", "winner"),
    [
        ("ML 3 5", "ML 3 5", "ours"),
        ("ML 3 5", "ML 3 0", "ours"),
        ("ML 3 5", "mb 3 6", "theirs"),
        ("mb 6 50", "Mww 7 0", "theirs"),
        ("Mw 4 3", "ML 4 40", "ours"),
        ("Mw 4 1", "ML 4 40", "theirs"),
        ("Mw 3 9", "ML 3 0", "theirs"),
        ("Md 3 9", "ML 3 0", "theirs"),
        ("Mw 4 1", "MW 4 0", "theirs"),
        ("Mw 4 5", "Mwr 4 9", "theirs"),
        ("Mw 4 9", "Mwr 4 5", "ours"),
    ],
)
def test_ours_against_an_agency_s(ours, theirs, winner):
    both = {"ours": magnitude(ours), "theirs": magnitude(theirs)}
    assert prefer(**both) is both[winner]


def test_a_lone_magnitude_is_preferred():
    one = magnitude("ML 2 1")
    assert (prefer(one, None), prefer(None, one), prefer(None, None)) == (one, one, None)


def test_the_profile_says_from_what_size_mw_is_preferred():
    mw, ml = magnitude("Mw 1 3"), magnitude("ML 1 9")
    always = MagnitudeSettings(mw_preferred_from=-10)
    assert ranked([ml, mw], always)[0] is prefer(mw, ml, always) is mw
    assert ranked([magnitude("Mw 7 9"), ml], MagnitudeSettings(mw_preferred_from=10))[0] is ml
