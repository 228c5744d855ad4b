"""The API's routes, parameters and fields are a promise: what a release had, every later one has.

After adding to the API, pin the additions with ``SEISLOCI_PIN_API=1 pytest tests/monitor/api``. That never
removes a name; to withdraw one that no release has had, edit the file.
"""

import os
from pathlib import Path

import pytest
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema

PINNED = Path(__file__).with_name("surface.txt")


@pytest.fixture(scope="module")
def schema():
    return SchemaGenerator().get_schema(public=True)


def surface(schema):
    """Each operation with its parameters, and each component with its fields."""
    names = {}
    for route, operations in schema["paths"].items():
        for method, operation in operations.items():
            names[f"{route} {method.upper()}"] = {each["name"] for each in operation.get("parameters", ())}
    for name, component in schema["components"]["schemas"].items():
        if "properties" in component and not name.startswith(("Paginated", "Patched")):
            names[name] = set(component["properties"])
    return names


def read_pinned():
    lines = (line.partition(":") for line in PINNED.read_text().splitlines())
    return {owner: set(names.split()) for owner, _, names in lines}


def lacking(having, other):
    return [
        f"{owner}: {' '.join(sorted(names - other.get(owner, set())))}"
        for owner, names in having.items()
        if owner not in other or not names <= other[owner]
    ]


def test_the_schema_is_valid_openapi(schema):
    validate_schema(schema)


def test_nothing_that_was_pinned_has_gone(schema):
    assert lacking(read_pinned(), surface(schema)) == []


def test_every_addition_is_pinned(schema):
    if os.environ.get("SEISLOCI_PIN_API"):
        names = read_pinned()
        for owner, present in surface(schema).items():
            names[owner] = names.get(owner, set()) | present
        PINNED.write_text(
            "".join(" ".join([f"{owner}:", *sorted(names[owner])]) + "\n" for owner in sorted(names))
        )
    assert lacking(surface(schema), read_pinned()) == []
