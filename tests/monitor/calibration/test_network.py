"""A site's calibration from picks alone."""

import io
import zipfile

import pytest

from locator.calibration import Calibration
from locator.calibration.terms import MagnitudeTerm
from locator.synthetic.fault_network import USED_MODEL, fault_network
from monitor.accounts.roles import Role
from monitor.calibration import queries
from monitor.calibration.models import Version
from monitor.calibration.services import network, references, versions
from monitor.events.models import Event
from monitor.events.services import locate
from monitor.profiles.queries import current_profiles
from tests.monitor.calibration.faults import store_network

pytestmark = pytest.mark.django_db
API = "/api/v1/calibrations/"


def test_an_offer_is_anchored_keeps_other_corrections_and_is_committed_only_once_adopted(client_as, run_jobs):
    fault, scientist = (
        fault_network(14, stations=9, read_by=9, length_km=12, delay_s=0.3),
        client_as(Role.SCIENTIST),
    )
    assert scientist.post(f"{API}network/", {}).status_code == 400
    store_network(fault)
    run_jobs()
    true = fault.events[0].origin
    place = {name: getattr(true, name) for name in ("latitude", "longitude", "depth_km", "time")}
    references.mark_known_source(Event.objects.get(public_id="1"), place, "sam", 0.05)
    assert client_as(Role.ANALYST).post(f"{API}network/", {}).status_code == 403
    assert scientist.post(f"{API}network/", {}).status_code == 202
    run_jobs()
    offer = Version.objects.get(network__isnull=False)
    assert (offer.network["anchors"], queries.active_version()) == (1, None)
    assert min(shift.east_km for shift in offer.calibration.shifts) < 0.4, "without the anchor it is 0.7 km"
    stale = network.preview_of(offer)
    assert b"adopt the model" in scientist.post(f"/api/v1/relocations/{stale.pk}/commit/", {}).content

    gain = MagnitudeTerm(station="SY.F00", scale="ML", phase="", count=9, value=0.2, uncertainty=0.1)
    versions.import_calibration(Calibration(magnitudes=(gain,)), "sam")
    assert scientist.post(f"{API}{offer.pk}/adopt/").status_code == 200
    run_jobs()
    active, preview = queries.active_version(), network.preview_of(offer)
    assert (active.calibration.magnitudes, active.source_of("time"), active.base) == (
        (gain,),
        offer.pk,
        offer,
    )
    assert current_profiles().default.model == offer.calibration.layers
    assert preview != stale
    assert scientist.post(f"/api/v1/relocations/{preview.pk}/commit/", {}).status_code == 202
    run_jobs()
    assert set(preview.moves.values_list("outcome", flat=True)) == {"moved"}
    assert all(locate.is_current(event) for event in Event.objects.all())
    velest = scientist.get(f"{API}{active.pk}/export/?to=velest").content
    assert zipfile.ZipFile(io.BytesIO(velest)).namelist() == ["velest.mod", "velest.sta"]


def test_noise_alone_activates_nothing(client_as, run_jobs):
    store_network(fault_network(14, stations=9, read_by=9, delay_s=0, pick_s=0.08, model=USED_MODEL))
    run_jobs()
    scientist = client_as(Role.SCIENTIST)
    scientist.post(f"{API}network/", {})
    run_jobs()
    assert scientist.post(f"{API}{Version.objects.get().pk}/adopt/").status_code == 409
    page = scientist.get("/calibration/network/").content
    assert b"The site keeps what it has" in page
    assert b"Adopt the model" not in page
    assert (queries.active_version(), current_profiles().default.model) == (None, USED_MODEL)
