"""Yield relations and known sites."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.source.models import KnownSite, SiteRelation

pytestmark = pytest.mark.django_db

SHOTS = "Date\tMagnitude\tYield (kt)\r\n1\t5,0\t10\r\n2\t5,85\t100\r\n3\t6,6\t1000\r\n"
PIT = {"name": "<i>Pit</i>", "kind": "quarry", "latitude": 46, "longitude": 8, "radius_km": 2}


def as_role(client, role):
    client.force_login(create_user(role.name, role))
    return client


def fit(client, name="Lop Nor", table=SHOTS, path="/source/relations/"):
    return client.post(
        path, {"name": name, "t_star_s": 0.2, "medium": "granite", "table": table}, follow=True
    )


def test_a_scientist_fits_a_relation_from_a_pasted_table_and_an_analyst_cannot(client):
    assert fit(as_role(client, Role.ANALYST)).status_code == 403
    assert "mb = 4.22 + 0.80 log Y" in fit(as_role(client, Role.SCIENTIST)).text
    (listed,) = client.get("/api/v1/yield-relations/").json()["results"]
    assert (listed["slope"], listed["author"]) == (pytest.approx(0.8), "SCIENTIST")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"name": "lop nor"}, "Another relation has this name"),
        ({"name": "NEVADA"}, "published relation"),
        ({"name": "B", "table": "mb,yield_kt\n5,10\n6,lots\n"}, "line 3"),
        ({"name": "B", "table": "mb,yield_kt\n5,10\n6,100\n"}, "at least 3 shots"),
    ],
)
def test_a_bad_relation_is_refused_with_its_cause(client, change, words):
    fit(as_role(client, Role.SCIENTIST))
    assert words in fit(client, **change).text
    assert SiteRelation.objects.count() == 1


def test_a_failed_refit_leaves_the_relation_as_it_was(client):
    fit(as_role(client, Role.SCIENTIST))
    relation = SiteRelation.objects.get()
    assert (
        "at least 3"
        in fit(client, table="mb,yield_kt\n5,10\n", path=f"/source/relations/{relation.pk}/").text
    )
    answer = client.patch(
        f"/api/v1/yield-relations/{relation.pk}/", {"shots": [[5, 0]] * 3}, "application/json"
    )
    assert answer.status_code == 400 and SiteRelation.objects.get().shots == relation.shots


def test_only_admins_keep_sites_and_their_names_stay_text(client):
    assert as_role(client, Role.SCIENTIST).post("/api/v1/known-sites/", PIT).status_code == 403
    page = as_role(client, Role.ADMIN).post("/source/sites/", PIT, follow=True)
    assert "&lt;i&gt;Pit" in page.text and "<i>Pit" not in page.text
    assert client.get("/source/sites/layer/").json()["features"][0]["geometry"]["coordinates"] == [8, 46]
    client.post(f"/source/sites/{KnownSite.objects.get().pk}/delete/")
    assert not KnownSite.objects.exists()


def test_a_table_of_sites_imports_once_and_a_broken_one_changes_nothing(client):
    def upload(text, encoding="utf-16"):
        table = SimpleUploadedFile("mines.csv", text.encode(encoding))
        return client.post("/source/sites/", {"upload": "", "table": table}, follow=True).text

    as_role(client, Role.ADMIN)
    good = "Name;Lat;Lon;Type\nKiruna;67,83;20,19;Mine\nBingham;40,52;247,85;pit\n"
    assert "mines.csv, line 4" in upload(good + "Bad;95;0;\n") and not KnownSite.objects.exists()
    assert "added: 2" in upload(good) and "added: 0" in upload(good)
    assert list(KnownSite.objects.values_list("kind", "longitude")) == [("site", -112.15), ("mine", 20.19)]
    assert "1252" in upload("name,lat,lon\nMühle,1,2\n", "cp1252")
