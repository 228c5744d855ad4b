import pytest

from locator.model import Station
from monitor.stations.services import import_stations

STATIONS = {"COL": (64.9, -147.79333), "TUC": (32.3098, -110.7847), "HON": (21.3242, -158.001)}


@pytest.fixture(autouse=True)
def stations(db):
    import_stations(
        Station(code=code, network="XX", latitude=lat, longitude=lon) for code, (lat, lon) in STATIONS.items()
    )


def test_the_page_opens_on_the_alaska_example_where_its_stations_are_known(client):
    assert client.get("/charts/").context["form"].initial["delay_b"] == "370.9"


def test_the_alaska_readings_cross_in_both_places(client):
    answer = client.get("/charts/curves/?a=XX.COL&b=tuc&c=HON&delay_b=370.9&delay_c=398.2&depth_km=25").json()
    stars = [point["geometry"]["coordinates"] for point in answer["points"]["features"][3:]]
    assert stars == [pytest.approx([-147.07, 61.05], abs=0.1), pytest.approx([-164.65, 74.57], abs=0.1)]
    assert "families" not in answer


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("a=COL", "two or three stations"),
        ("a=COL&b=SIT", "Station SIT is unknown"),
        ("a=COL&b=COL", "stand at one place"),
        ("a=COL&b=TUC&delay_b=soon", "B − A (s): Enter a number"),
        ("a=COL&b=TUC&model=models/own.nd", "Model: Select a valid choice"),
    ],
)
def test_a_query_that_draws_nothing_says_why(client, query, cause):
    assert cause in client.get(f"/charts/curves/?{query}").json()["message"]
    refusal = client.get(f"/charts/sheet.pdf?{query}")
    assert (refusal.status_code, cause in refusal.text) == (400, True)


def test_an_example_gives_way_to_a_real_station_of_its_code(client):
    import_stations([Station(code="COL", network="EX", latitude=0, longitude=0)], example=True)
    real, example = client.get("/charts/curves/?a=COL&b=EX.COL").json()["points"]["features"]
    assert (real["geometry"]["coordinates"][1], example["geometry"]["coordinates"][1]) == (64.9, 0)
