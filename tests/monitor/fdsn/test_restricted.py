"""Restricted stations' waveforms, in the FDSN services, the API and the pages."""

import io

import numpy as np
import obspy
import pytest

from monitor.accounts.roles import Role
from monitor.accounts.services import create_user, update_user
from monitor.stations.services import import_file
from monitor.waveforms import archive

START = "2020-01-01T00:00:00"


@pytest.fixture(params=["network", "station", "channel"])
def closed(request, db, site_dir):
    """GR.FUR is closed, at one level or another, and GR.WET is open."""
    inventory = obspy.read_inventory().select(network="GR")
    (network,), (fur, wet) = inventory, inventory[0]
    {"network": network, "station": fur, "channel": fur[0]}[request.param].restricted_status = "closed"
    wet.restricted_status = "open"
    inventory.write(document := io.BytesIO(), "STATIONXML")
    import_file(document.getvalue(), name="closed.xml")
    header = {"network": "GR", "channel": "BHZ", "starttime": START, "sampling_rate": 20}
    archive.store(
        [obspy.Trace(np.arange(900), header | {"station": code}) for code in ("FUR", "WET")], scan=False
    )


def served(client):
    """The stations whose samples or streams each route gives."""
    samples = client.get(f"/fdsnws/dataselect/1/query?start={START}&end=2020-01-02").getvalue()
    texts = [
        client.get(url).text
        for url in (
            f"/api/v1/waveforms/section/?time={START}&from_s=0&to_s=9",
            "/api/v1/waveforms/",
            "/waveforms/",
        )
    ]
    picker = "/api/v1/waveforms/samples/?network=GR&station={}&start=" + START + "&end=2020-01-01T00:00:09"
    texts.append("".join(client.get(picker.format(code)).json()["instrument"] for code in ("FUR", "WET")))
    wall = "/wall/rows/?rows=876576&station=GR.{}"
    texts.append(" ".join(code for code in ("FUR", "WET") if "peak" in client.get(wall.format(code)).text))
    found = [{trace.stats.station for trace in obspy.read(io.BytesIO(samples))}]
    found += [{code for code in ("FUR", "WET") if code in text} for text in texts]
    assert all(each == found[0] for each in found), found
    return found[0]


def test_only_those_allowed_get_a_closed_station_s_waveforms(closed, client, client_as):
    assert served(client) == served(client_as(Role.VIEWER)) == {"WET"}
    assert client.get(f"/fdsnws/dataselect/1/query?sta=FUR&start={START}&end=2020-01-02").status_code == 403
    assert served(client_as(Role.ANALYST)) == {"FUR", "WET"}
    client.force_login(update_user(create_user("guest", Role.VIEWER), restricted=True))
    assert served(client) == {"FUR", "WET"}


def test_the_station_service_leaves_out_closed_stations_and_those_without_data_when_asked(closed, client):
    def stations(query):
        lines = client.get(f"/fdsnws/station/1/query?format=text&{query}").getvalue().decode().splitlines()
        return [line.split("|")[1:4:2] if "level" in query else line.split("|")[1] for line in lines[1:]]

    assert (stations(""), stations("includerestricted=false")) == (["FUR", "WET"], ["WET"])
    assert stations("matchtimeseries=true&level=channel") == [["WET", "BHZ"]]
    assert stations("matchtimeseries=true&starttime=2021-01-01") == []
