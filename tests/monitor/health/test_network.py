from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.health import services
from monitor.health.models import StationDay
from monitor.jobs.models import Job
from monitor.jobs.services import enqueue
from monitor.stations.services import import_stations
from tests.catalogue import exact_picks, make_event, make_network, ring_of_stations
from tests.monitor.health.archive import store_noise, store_sensors

pytestmark = pytest.mark.usefixtures("site_dir", "db")

DAY = datetime(2020, 5, 17, tzinfo=UTC)


@pytest.fixture
def client(client):
    client.force_login(create_user("ana", Role.ANALYST))
    return client


@pytest.fixture
def measured(client, run_jobs):
    def measured(**period):
        run_jobs()
        assert client.post("/api/v1/health/", period, "application/json").status_code == 202
        run_jobs()
        return {row["label"]: row for row in client.get("/api/v1/health/", period).json()["results"]}

    return measured


def heard(code, age):
    store_noise(code, timezone.now() - age - timedelta(seconds=60), 60)


def test_availability_gaps_and_noise_come_from_the_vertical_channel(measured, client):
    store_sensors(ring_of_stations(1))
    for start_min, length_min in ((0, 30), (36, 42)):
        store_noise("T01", DAY + timedelta(minutes=start_min), 60 * length_min)
    store_noise("T01", DAY, 3 * 3600, channel="BHN")
    row = measured(until="2020-05-18")["XX.T01"]
    assert (row["availability"], row["gap_count"], row["state"]) == (pytest.approx(72 / 2880), 2, "dormant")
    # White velocity noise of 100 nm/s over 10 Hz, integrated from 1 to 4.76 Hz.
    assert row["noise_nm"] == pytest.approx(100 * (0.79 / 10) ** 0.5 / 6.283, rel=0.1)
    (day,) = client.get("/api/v1/health/days/", {"station": row["station"]}).json()["results"]
    assert (sorted(day["spectra"]), day["channel"], day["longest_gap_s"]) == (
        ["0", "1"],
        ".BHZ",
        86400 - 78 * 60,
    )
    assert "from 2 hours" in client.get(f"/health/stations/{row['station']}/?until=2020-05-18").text

    measured(until="2020-05-18")
    assert StationDay.objects.get().noise_nm == row["noise_nm"]
    assert Job.objects.filter(kind=services.NOISE_JOB).count() == 1


def test_without_a_response_there_is_a_reason_until_it_comes(measured, client):
    make_network(1)
    store_noise("T01", DAY, 600)
    row = measured(until="2020-05-17")["XX.T01"]
    assert row["noise_nm"] is None
    assert "no instrument response" in client.get(f"/health/stations/{row['station']}/?until=2020-05-17").text
    services.measure_day(DAY.date())
    assert not Job.objects.filter(state="queued").exists()
    store_sensors(ring_of_stations(1))
    assert measured(until="2020-05-17")["XX.T01"]["noise_nm"] > 0


def test_states_follow_the_latency_and_the_worst_come_first(client, run_jobs):
    make_event(make_network(5), time=timezone.now() - timedelta(minutes=3))
    for code, minutes in (("T01", 1), ("T02", 30), ("T03", 300), ("NOWHERE", 1)):
        heard(code, timedelta(minutes=minutes))
    run_jobs()
    enqueue("health-today")
    run_jobs()
    rows = client.get("/api/v1/health/").json()["results"]
    assert [(row["label"][3:], row["state"]) for row in rows] == [
        ("T03", "silent"), ("T02", "late"), ("T01", "up"), ("T04", "picks only"), ("T05", "picks only"),
    ]  # fmt: skip
    assert rows[1]["latency_s"] == pytest.approx(1800, abs=120)
    features = client.get("/health/layer/").json()["features"]
    assert len({feature["properties"]["symbol"] for feature in features}) == 4


def test_a_drifting_clock_and_the_share_of_events_picked_are_found(measured):
    stations = make_network(10)
    for day in range(8):
        picks = exact_picks(stations[: 9 + day % 2], time=DAY + timedelta(days=day, hours=12))
        late = timedelta(seconds=0.2 * day)
        make_event(
            name=str(day), picks=[replace(p, time=p.time + late) if p.station == "T03" else p for p in picks]
        )
    rows = measured(until="2020-05-30")
    assert rows["XX.T03"]["remarks"] == ["residuals drift"] and 0.12 < rows["XX.T03"]["drift_s_day"] < 0.22
    # It pulls the epicentres a little, and so its neighbours' residuals.
    assert (
        sorted(abs(row["drift_s_day"] or 0) for row in rows.values())[-2] < rows["XX.T03"]["drift_s_day"] / 2
    )
    assert (rows["XX.T01"]["share_picked"], rows["XX.T10"]["share_picked"]) == (1.0, 0.5)


def test_a_site_with_only_old_data_is_led_to_them(client):
    make_network(1)
    store_noise("T01", DAY, 60)
    assert "?until=2020-05-17" in client.get("/health/").text
    assert "not been measured" in client.get("/health/?until=2020-05-17").text
    assert "Enter a valid date" in client.get("/health/?until=soon").text


def test_the_page_takes_no_more_queries_for_more_stations(client, run_jobs, django_assert_max_num_queries):
    make_event(make_network(25))
    run_jobs()
    assert services.measure_day(date(2020, 5, 17)) == 25
    with django_assert_max_num_queries(14):
        assert "XX.T25" in client.get("/health/?until=2020-05-17").text


def test_capability_is_of_the_stations_that_are_up_with_one_added_or_removed(client):
    make_network(6)
    for code in ("T01", "T02", "T03", "T04", "T05"):
        heard(code, timedelta(minutes=1))
    heard("T06", timedelta(hours=5))

    def capability(**asked):
        return client.get("/api/v1/health/capability/", asked).json()

    def mean(found):
        return sum(map(sum, found["magnitude"])) / 41**2

    now = capability()
    assert len(now["stations"]) == 5 and len(capability(stations="reporting")["stations"]) == 6
    assert mean(capability(without="t01")) > mean(now) > mean(capability(latitude=46, longitude=8))
    assert "only 3 that are up now" in client.get("/health/capability/?stations=up&without=T01,XX.T02").text
    assert "T09 is not among" in str(capability(without="T09"))
    import_stations(
        [replace(station, network="", code=f"N{station.code}") for station in ring_of_stations(4)]
    )
    assert len(capability(network="--")["stations"]) == 4
