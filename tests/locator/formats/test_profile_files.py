import copy
import gzip
import io
import json
import random

import pytest

from locator.errors import InputError
from locator.formats import detect, read_events, read_profiles, write_profiles
from locator.model import LayeredModel, Station
from locator.profile import ErrorScales, MagnitudeSettings, Profile, Profiles, Region, SearchSettings
from locator.profile.plain import profiles_from_json, profiles_to_json
from locator.profile.profiles import GROUPS

LAYERS = LayeredModel(name="crust", tops_km=(0, 30), vp_km_s=(6, 8), vs_km_s=(3.5, 4.6), moho_km=30)
PROFILES = Profiles(
    agency="BNS",
    default=Profile(model="iasp91"),
    regional=(
        Profile(
            name="Köln",
            region=Region(((50, 6), (52, 6), (52, 8), (50, 8))),
            model=LAYERS,
            search=SearchSettings(max_depth_km=30, confine=True),
            errors=ErrorScales(model=0.5),
            magnitudes=MagnitudeSettings(scales=("ML", "mb"), ml_constant=-2),
            picker_overrides=(("XX", (("ratio", 5.0),)), ("XX.A", (("enabled", False),))),
        ),
    ),
)


def written(profiles=PROFILES):
    stream = io.StringIO()
    write_profiles(profiles, stream)
    return stream.getvalue()


TEXT = written()


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(codec) for codec in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("  ", "\xa0\t").encode() + b"\x1a",
        TEXT.replace("ö", "o\u0308").encode(),
        gzip.compress(TEXT.encode(), mtime=0),
        json.dumps(json.loads(TEXT), sort_keys=True, separators=(",", ":")).encode(),
    ],
    ids=range(12),
)
def test_profiles_come_back_however_the_file_was_saved(content):
    assert detect(content) == ("profiles", "profiles")
    assert read_profiles(content) == PROFILES


def test_only_what_departs_from_the_defaults_is_written():
    assert json.loads(written(Profiles()))["default"] == {"name": "Default", "region": None, "model": "ak135"}
    assert read_profiles(b'{"format": "seisloci profiles"}') == Profiles()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"max_depth_km": 30.0', '"max_depth_km": "30"', "search: max_depth_km must be a number from -9"),
        ('"max_depth_km": 30.0', '"max_depth_km": NaN', "not nan"),
        ('"max_depth_km"', '"max_depth"', "regional profile 1: search: there is no setting 'max_depth'"),
        ('"confine": true', '"confine": 1', "must be true or false"),
        ('"confine": true', '"confine": True', "not valid JSON"),
        ('"confine": true', '"confine": true,', "no comma after the last item"),
        ('"confine": true', '"max_depth_km": 9', "'max_depth_km' is given twice"),
        ('"search": {', '"search": {"min_depth_km": 40,', "minimum depth must be less"),
        ('["ML", "mb"]', '["ML", "MS"]', "some of mb, ML"),
        ('"errors"', '"error"', "there is no part 'error'"),
        ('"version": 1', '"version": 2, "new": 0', "reads version 1 of the format, not 2"),
        ('"BNS"', '"B\\nS"', "agency: a line of up to 64"),
        ('"Köln"', '" "', "name: a profile needs one"),
        ('"iasp91"', '"iasp92"', "'iasp92' is no file and none of ak135"),
        ('"moho_km": 30', '"moho_km": 31', "31 km is no layer's top"),
        ("[6, 8]", "[6, null]", "vp_km_s: a number is needed"),
        ('"region": [', '"region": [[95, 0],', "no place on Earth"),
        ('"XX.A"', '"XX.A.00"', "not of the form NET"),
        ('"XX.A"', '"xx"', "xx is listed twice"),
        ('"XX.A": {', '"XX.A": {"ratio": 0,', "the picker at XX.A: ratio must be"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, old, new, cause):
    path = tmp_path / "net.json"
    path.write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=cause) as caught:
        read_profiles(path)
    assert (caught.value.source, caught.value.line) == (str(path), TEXT[: TEXT.index(old)].count("\n") + 1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"station,latitude,longitude\nA,1,2\n", "a file of profiles is needed"),
        (b'{"format": "seisloci-calibration"}', "this is a calibration"),
        (b'{"name": "mine"}', "no file of profiles"),
        (TEXT.encode()[:-3], "ends before its brackets"),
        (b'{"a": ' + b"[" * 100_000, "nested too deeply"),
        (b'{"a": ' + b"1" * 5000 + b"}", "too long"),
        (b'{"format": "seisloci profiles", "regional": [{}]}', "'Region 1' needs a region"),
    ],
    ids=range(7),
)
def test_what_is_no_file_of_profiles_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_profiles(content)


def test_profiles_are_not_taken_for_events():
    with pytest.raises(InputError, match="this is a file of profiles, but events are needed"):
        read_events(TEXT.encode())


def test_a_model_s_path_is_relative_to_the_file_and_can_be_refused(tmp_path):
    (tmp_path / "crust.csv").write_text("top_km,vp_km_s\n0,6\n")
    path = tmp_path / "net.json"
    path.write_text(written(Profiles(default=Profile(model="crust.csv"))))
    assert read_profiles(path).default.model == tmp_path / "crust.csv"
    for refused in (lambda: read_profiles(path, model_files=False), lambda: read_profiles(path.read_bytes())):
        with pytest.raises(InputError, match="give one of these, or the model's layers"):
            refused()


def test_settings_of_a_network_and_of_a_station_that_clash_are_refused_at_once():
    with pytest.raises(InputError, match=r"the picker at XX\.A: the band's low corner"):
        Profile(picker_overrides=(("XX", (("low_hz", 5),)), (".A", (("high_hz", 2),))))


def chosen_value(rng, declared):
    if declared.kind is tuple:
        return rng.sample(declared.choices, rng.randint(0, len(declared.choices)))
    if declared.tidy:
        return f"0 {rng.uniform(-3, 0)}, 100 -3"
    if declared.kind in (bool, str):
        return rng.choice(declared.choices or (True, False))
    return declared.kind(rng.choice([declared.low, declared.high, rng.uniform(declared.low, declared.high)]))


@pytest.mark.parametrize("key", GROUPS)
def test_every_setting_survives_the_file(key):
    rng, kept = random.Random(key), set()
    for name, declared in list(GROUPS[key].settings().items()) * 8:
        try:
            group = GROUPS[key](**{name: chosen_value(rng, declared)})
        except InputError:  # it clashes with another setting's default
            continue
        profiles = Profiles(default=Profile(**{key: group}))
        assert read_profiles(written(profiles).encode()) == profiles
        kept.add(name)
    assert kept == set(GROUPS[key].settings())


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


ODD = [None, True, 0, -1, 1e308, 10**400, float("nan"), "", "ML", "\0", "\ud800", [], [[]], {}, {"": {}}]


def test_odd_values_give_usable_profiles_or_an_input_error():
    rng, outcomes = random.Random(1), set()
    for _ in range(1500):
        data = profiles_to_json(PROFILES)
        for _ in range(rng.randint(1, 2)):
            holder, key = rng.choice(list(places(data)))
            holder[key] = copy.deepcopy(rng.choice(ODD))
        try:
            profiles = profiles_from_json(data, model_files=False)
        except InputError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            profiles.picker_at(Station(code="A", network="XX", latitude=51, longitude=7))
            assert hash(read_profiles(written(profiles).encode())) == hash(profiles)
    assert outcomes == {"read", "refused"}


def test_damaged_text_gives_profiles_or_an_error_that_names_the_file():
    rng, sources = random.Random(2), set()
    for _ in range(600):
        content = bytearray(TEXT.encode())
        at = rng.randrange(len(content))
        content[at : at + rng.randint(0, 9)] = rng.choice([b"", b"}", b'"', b",", b"[", b"9", b"\xff", b"\0"])
        try:
            read_profiles(bytes(content), name="net.json")
        except InputError as error:
            sources.add(error.source)
    assert sources == {"net.json"}
