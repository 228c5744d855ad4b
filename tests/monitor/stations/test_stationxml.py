import io
from dataclasses import replace
from datetime import UTC, datetime

import obspy
import pytest
from django.db.models import Q
from lxml import etree
from obspy.io.stationxml.core import validate_stationxml

from locator.errors import InputError
from monitor.stations import services, stationxml
from monitor.stations.models import Channel, Epoch, Station

pytestmark = pytest.mark.django_db


def exported(**options):
    content = stationxml.write(Epoch.objects.all(), **options)
    valid, errors = validate_stationxml(io.BytesIO(content))
    assert valid, errors
    return content


def read(content):
    return obspy.read_inventory(io.BytesIO(content))


def outline(content):
    """Every element below the networks, with its attributes and its text as they are spelled."""
    root = etree.fromstring(content, etree.XMLParser(remove_comments=True))
    return sorted(
        [(e.tag, sorted(e.attrib.items()), (e.text or "").strip()) for e in station.iter()]
        for station in root.iterfind("{*}Network/{*}Station")
    )


def document(*networks):
    return (
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.1">'
        f"<Source>test</Source><Created>2020-01-01T00:00:00</Created>{''.join(networks)}</FDSNStationXML>"
    ).encode()


def network(description, start, end, latitude="1"):
    dates = f'startDate="{start}-01-01T00:00:00" endDate="{end}-01-01T00:00:00"'
    return (
        f'<Network code="XA" {dates}><Description>{description}</Description>\n<Station code="S1" {dates}>'
        f"<Latitude>{latitude}</Latitude><Longitude>2</Longitude><Elevation>30</Elevation>"
        "<Site><Name/></Site></Station></Network>"
    )


def test_stations_go_out_element_for_element_as_they_came_in(bavaria):
    services.import_file(bavaria)
    assert outline(exported()) == outline(bavaria.read_bytes())
    assert sorted(read(exported()), key=lambda n: n.code) == sorted(
        obspy.read_inventory(bavaria), key=lambda n: n.code
    )
    assert services.import_file(exported()).unchanged == 3


@pytest.mark.parametrize(
    "name", ["IRIS_single_channel_with_response.xml", "IRIS_single_channel_with_response_custom_tags.xml"]
)
def test_a_data_centre_s_file_keeps_its_response_and_its_extensions(samples, name):
    services.import_file(samples / name)
    content = stationxml.write(Epoch.objects.all())
    assert outline(content) == outline((samples / name).read_bytes())


def test_version_1_0_is_upgraded_so_that_the_export_validates():
    channel = (
        '<Operator><Agency>A</Agency><Agency>B</Agency></Operator><Channel code="BHZ" locationCode="">'
        "<Latitude>1</Latitude><Longitude>2</Longitude><Elevation>30</Elevation><Depth>0</Depth>"
        "<StorageFormat>Steim2</StorageFormat></Channel></Station>"
    )
    services.import_file(document(network("One", 2000, 2002).replace("</Station>", channel)))
    assert [operator.agency for operator in read(exported())[0][0].operators] == ["A", "B"]


def test_real_networks_go_out_as_they_came_in(data_dir):
    files = [data_dir / "arrays" / "yka.xml", *sorted((data_dir / "explosions" / "stations").glob("K*.xml"))]
    for path in files:
        services.import_file(path)
    assert outline(stationxml.write(Epoch.objects.all())) == sorted(
        station for path in files for station in outline(path.read_bytes())
    )


def test_an_edit_changes_only_what_was_edited(bavaria, keeper):
    def edit(record):
        (epoch,) = record.epochs
        moved = epoch.edited(latitude=48.2, name="<b>Bruck</b> & Amper")
        turned = replace(moved.channels[0], azimuth=12.0, sample_rate_hz=None, sensor="STS-2.5")
        added = moved.new_channel(code="BDF", location="30", dip=0.0, sample_rate_hz=20.0, sensor="barometer")
        return record.with_epochs([moved.edited(channels=(turned, *moved.channels[1:], added))])

    services.import_file(bavaria)
    services.edit_station(Station.objects.get(code="FUR"), edit, keeper)
    before, after = (i.select(station="FUR")[0][0] for i in (obspy.read_inventory(bavaria), read(exported())))
    assert (after.latitude, after.site.name) == (48.2, "<b>Bruck</b> & Amper")
    assert (after[0].azimuth, after[0].sample_rate, after[0].sensor.description) == (12, None, "STS-2.5")
    assert [channel.response for channel in after[:-1]] == [channel.response for channel in before]
    assert (after[-1].code, after[-1].latitude, after[-1].sample_rate) == ("BDF", 48.2, 20)


def test_levels_and_a_choice_of_channels(bavaria):
    services.import_file(bavaria)
    assert [len(network) for network in read(exported(level="network"))] == [0, 0]
    assert read(exported(level="station")).get_contents()["channels"] == []
    (channel,) = read(exported(level="channel", channels=Q(code="BHZ"))).select(station="FUR")[0][0]
    assert channel.response.response_stages == []
    assert channel.response.instrument_sensitivity.value == pytest.approx(9.4368e8)


def test_a_file_without_responses_does_not_take_the_stored_ones_away(bavaria):
    services.import_file(bavaria)
    for level in ("channel", "station"):
        services.import_file(exported(level=level))
    assert not Channel.objects.filter(stage_count=0).exists()
    assert outline(exported()) == outline(bavaria.read_bytes())


def test_obspy_gets_the_response_of_the_time(bavaria):
    services.import_file(bavaria)
    time = datetime(2007, 1, 1, tzinfo=UTC)
    inventory = stationxml.obspy_inventory(["rjob"], time=time)
    assert len(inventory[0]) == 1
    expected = obspy.read_inventory(bavaria).get_response("BW.RJOB..EHZ", obspy.UTCDateTime(time))
    assert inventory.get_response("BW.RJOB..EHZ", obspy.UTCDateTime(time)) == expected


def test_two_temporary_networks_of_one_code_stay_two():
    services.import_file(document(network("Andes", 2000, 2002)))
    services.import_file(document(network("Tibet", 2010, 2012)))
    assert [(n.description, n.start_date.year, len(n)) for n in read(exported())] == [
        ("Andes", 2000, 1),
        ("Tibet", 2010, 1),
    ]
    assert services.import_file(exported()).unchanged == 1


def test_a_station_without_a_network_goes_out_valid_and_comes_back_the_same():
    services.import_file(b"station,latitude,longitude\nCOL,64.9,-147.79\n")
    assert "XX.COL" in str(read(exported()))
    assert services.import_file(exported()).added == 0


def test_a_bad_value_is_named_with_its_line():
    with pytest.raises(InputError, match=r"net.xml, line 2: Latitude"):
        services.import_file(document(network("One", 2000, 2002, latitude="north")), name="net.xml")


def test_an_entity_cannot_pull_in_a_file(tmp_path):
    (tmp_path / "private").write_text("private")
    doctype = f'<!DOCTYPE FDSNStationXML [<!ENTITY e SYSTEM "file://{tmp_path}/private">]>'.encode()
    with pytest.raises(InputError, match="DOCTYPE"):
        services.import_file(doctype + document(network("&e;", 2000, 2002)))
    assert not Station.objects.exists()
