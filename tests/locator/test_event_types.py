from pathlib import Path

import obspy.io.quakeml
import pytest
from lxml import etree

from locator.event_types import EVENT_TYPES, is_explosion, is_man_made, listed_event_type


@pytest.mark.parametrize(
    ("written", "explosion", "man_made"),
    [
        ("road cut", True, True),
        ("nuclear test", True, True),
        (" Quarry_Blast ", True, True),
        ("sonic blast", False, True),
        ("rock burst", False, True),
        ("earthquake", False, False),
        ("volcanic eruption", False, False),
        ("", False, False),
    ],
)
def test_what_kind_of_source_a_type_is(written, explosion, man_made):
    assert (is_explosion(written), is_man_made(written)) == (explosion, man_made)


def test_the_types_are_those_of_quakeml_s_schema():
    schema = etree.parse(Path(obspy.io.quakeml.__file__).with_name("data") / "QuakeML-BED-1.2.xsd")
    assert sorted(EVENT_TYPES) == sorted(schema.xpath("//*[@name='EventType']//@value"))


def test_an_unlisted_type_goes_out_as_another_event():
    assert [listed_event_type(each) for each in ("Ice_Quake", "tremor", "")] == [
        "ice quake",
        "other event",
        "",
    ]
