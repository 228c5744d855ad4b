"""Double differences from picks, from waveforms and from hypoDD's files."""

from dataclasses import replace
from datetime import timedelta
from itertools import combinations

import numpy as np
import pytest
from obspy import Stream

from locator.cli import main
from locator.errors import InputError
from locator.formats.differential_times import DifferentialTime, read_differential_times
from locator.geodesy import distance_km
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.relocation import Start, relocate
from locator.synthetic.fault_network import TRUE_MODEL, fault_network, repeating_records
from locator.traveltime import predict
from locator.waveforms.traces import to_trace
from tests.locator.relocation.cases import closures_s, correlated, files_of, run, scores, write_network


@pytest.fixture(scope="module")
def repeats(tmp_path_factory):
    network = fault_network(12, stations=8, read_by=8, length_km=0.6, depths_km=(6, 6.6), pick_s=0.03)
    return network, repeating_records(network), write_network(network, tmp_path_factory.mktemp("repeats"))


def located_starts(network):
    inventory, options = Inventory(network.stations), Options(model=network.model)
    return [
        Start(
            event=each.id,
            picks=each.picks,
            origin=locate(each.picks, inventory, options).solutions[0].to_origin(),
        )
        for each in network.events
    ]


def test_relocation_sharpens_a_fault_and_states_how_well(folder):
    events = run("relocate", *files_of(folder))["events"]
    before, after = scores(run("locate", *files_of(folder))["events"], folder), scores(events, folder)
    assert after.relative_km < 0.6 * before.relative_km
    assert after.relative_depth_km < 0.6 * before.relative_depth_km
    assert min(after.inside, after.relative_inside) >= 0.8
    (solution,) = events[0]["solutions"]
    assert solution["relative"]["major_km"] < solution["ellipse"]["minor_km"] / 3
    assert (solution["method"], solution["relative"]["cluster"]) == ("seisloci double differences", 1)
    assert solution["rms_s"] < 0.06


def test_clusters_are_found_and_each_keeps_its_centre():
    shallow, deep = (fault_network(n, length_km=1, depths_km=(km, km + 1)) for n, km in ((8, 4), (5, 24)))
    lone = fault_network(1, depths_km=(45, 45))
    starts = [
        replace(start, event=f"{name}{start.event}")
        for name, network in (("a", shallow), ("b", deep), ("c", lone))
        for start in located_starts(network)
    ]
    result = relocate(starts, Inventory(shallow.stations), Options(model=TRUE_MODEL), joint=False)
    clusters = {name: each.relative.cluster for name, each in result.placements.items()}
    assert clusters == {f"a{n + 1}": 1 for n in range(8)} | {f"b{n + 1}": 2 for n in range(5)}
    moved_km = [result.placements[start.event].depth_km - start.origin.depth_km for start in starts[:8]]
    assert abs(np.mean(moved_km)) < 1e-6 < np.std(moved_km)


def test_a_new_event_joins_its_cluster_without_moving_the_others(network):
    known = [Start(event=each.id, picks=each.picks, origin=each.origin, held=True) for each in network.events]
    (new,), truth = located_starts(replace(network, events=network.events[:1])), network.events[0].origin
    result = relocate([new, *known[1:]], Inventory(network.stations), Options(model=TRUE_MODEL), joint=False)
    assert list(result.placements) == [new.event]
    assert distance_km(result.placements[new.event], truth) < 0.15 < distance_km(new.origin, truth) / 2


def test_origins_that_state_no_errors_still_give_regions_with_a_common_shift(network):
    starts = [Start(event=each.id, picks=each.picks, origin=each.origin) for each in network.events]
    result = relocate(starts, Inventory(network.stations), Options(model=TRUE_MODEL), joint=False)
    assert min(each.covariance[0, 0] for each in result.placements.values()) > 0.3**2


def test_a_fixed_depth_stays_and_a_blunder_pulls_at_nothing():
    network = fault_network(10, length_km=2, depths_km=(6, 7))
    starts, inventory, options = (
        located_starts(network),
        Inventory(network.stations),
        Options(model=TRUE_MODEL),
    )
    starts[0] = replace(starts[0], origin=replace(starts[0].origin, depth_km=6.5, depth_fixed=True))
    clean = relocate(starts, inventory, options, joint=False).placements
    first, *others = starts[1].picks
    starts[1] = replace(starts[1], picks=(replace(first, time=first.time + timedelta(seconds=1)), *others))
    spoilt = relocate(starts, inventory, options, joint=False).placements
    assert clean["1"].depth_km == pytest.approx(6.5, abs=1e-4)
    assert distance_km(clean["2"], spoilt["2"]) < 0.1


def test_correlated_times_are_the_true_ones_and_close_round_triplets(repeats):
    network, records, _ = repeats
    origins = {each.id: each.origin for each in network.events}
    survey, found = correlated(network.events, origins, network.stations, network.model, records)
    true_s = np.array(
        [
            predict(network.model, None, each.origin, survey.sensors, ("P", "S")).travel_time_s
            for each in network.events
        ]
    )[survey.event, survey.sensor, survey.wave]
    rows = found.differences
    assert len(rows) > 0.9 * 66 * 16
    assert np.percentile(np.abs(rows.time_s - true_s[rows.first] + true_s[rows.second]), 99) < 0.004
    assert np.abs(closures_s(found)).max() < 0.01


def test_unlike_flat_and_broken_records_give_no_times(repeats):
    network, records, _ = repeats
    random, origins = np.random.default_rng(0), {each.id: each.origin for each in network.events}
    for spoil in (lambda x: random.normal(size=len(x)), np.ones_like, lambda x: np.where(x > 0, x, np.nan)):
        spoilt = [record.with_samples(spoil(record.samples)) for record in records[:48]]
        assert (
            len(correlated(network.events, origins, network.stations, network.model, spoilt)[1].differences)
            < 3
        )


def test_waveforms_sharpen_repeats_and_their_dt_cc_does_so_again(repeats, tmp_path):
    _, records, folder = repeats
    Stream([to_trace(record) for record in records]).write(tmp_path / "records.mseed")
    command, origins = ("relocate", *files_of(folder)), ("--origins", folder / "truth.csv")
    picked = scores(run(*command)["events"], folder)
    more = ("--waveforms", tmp_path, "--output-dt", tmp_path / "dt.cc")
    direct = scores(run(*command, *origins, *more)["events"], folder)
    assert direct.relative_km < picked.relative_km / 3
    # Without the origins, only the times' changes from station to station hold.
    for known in (origins, ()):
        assert (
            scores(run(*command, *known, "--dt", tmp_path / "dt.cc")["events"], folder).relative_km
            < picked.relative_km / 3
        )


def test_a_dt_ct_replaces_the_picks_and_what_it_cannot_use_is_said(repeats, tmp_path, capsys):
    network, _, folder = repeats
    times_s = {
        each.id: predict(network.model, None, each.origin, network.stations, ("P", "S")).travel_time_s
        for each in network.events
    }
    lines = ["# 1 99\nF00 1.0 1.1 1.0 P\n# 1 2\nGONE 1.0 1.1 1.0 P\n"]
    for a, b in combinations(times_s, 2):
        lines.append(f"#  {a}  {b}\n")
        for at, station in enumerate(network.stations):
            lines += [
                f"{station.code} {times_s[a][at, w]:.4f} {times_s[b][at, w]:.4f} 1.0 {'PS'[w]}\n"
                for w in (0, 1)
            ]
    (tmp_path / "dt.ct").write_text("".join(lines))
    events = run(
        "relocate", *files_of(folder), "--origins", folder / "truth.csv", "--dt", tmp_path / "dt.ct"
    )["events"]
    assert scores(events, folder).relative_km < 0.02
    said = capsys.readouterr().err
    assert "not among those located, such as 99" in said
    assert "1 of 1,058 differential times are of unknown stations, such as GONE" in said


def test_a_dt_cc_is_read_with_its_origin_time_corrections():
    text = b"\xef\xbb\xbf#1 2 0.25\r\nNC.CAO  0.5 0.81 P\r\n\r\nCCO 0.1 0 S\r\n"
    text += b"# 3 2 -999\r\nCCO\t-0.125\t1\ts\r\n"
    assert read_differential_times(text, name="dt.cc") == [
        DifferentialTime("1", "2", "NC", "CAO", "P", 0.25, 0.81, True),
        DifferentialTime("3", "2", "", "CCO", "S", -0.125, 1.0, True, True),
    ]


@pytest.mark.parametrize("line", ["CAO,0.5,1,P", "CAO, 0.5, 1, P", "CAO 0,5 1 P"])
def test_a_comma_parts_values_or_marks_decimals(line):
    (time,) = read_differential_times(f"# 1 2 0\n{line}\n".encode(), name="dt.cc")
    assert (time.time_s, time.correlated) == (0.5, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("CAO 0.1 1 P", "line 1.*needs a line '# ID1 ID2'"),
        ("# 1 2 0\nCAO 0.1 P", "line 2.*needs a station"),
        ("# 1 2 0\nCAO 0.1 1 X", "line 2.*P or S"),
        ("# 1 2 0\nCAO nan 1 P", "line 2"),
        ("# 1 1 0\nCAO 0.1 1 P", "line 1.*with itself"),
        ("# 1 2 0", "no differential times"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(text, cause):
    with pytest.raises(InputError, match=cause):
        read_differential_times(text.encode(), name="dt.cc")


@pytest.mark.parametrize(
    ("form", "mark"), [("table", "relative 90% m"), ("csv", "relative_major_km"), ("quakeml", "double")]
)
def test_events_that_cannot_be_compared_keep_their_own_answers(repeats, tmp_path, capsys, form, mark):
    *_, folder = repeats
    header, *lines = (folder / "arrivals.csv").read_text().splitlines(keepends=True)
    (tmp_path / "few.csv").write_text("".join([header, *lines[:33]]))
    assert main([*map(str, ("relocate", tmp_path / "few.csv", *files_of(folder)[1:])), "--format", form]) == 0
    printed = capsys.readouterr()
    assert "2 of 3 events in 1 cluster" in printed.err
    assert mark in printed.out
    assert "underdetermined" in printed.out


@pytest.mark.parametrize("rows", [1, 16])
def test_one_event_is_only_located(repeats, tmp_path, capsys, rows):
    *_, folder = repeats
    (tmp_path / "one.csv").write_text(
        "".join((folder / "arrivals.csv").read_text().splitlines(True)[: rows + 1])
    )
    (event,) = run("relocate", tmp_path / "one.csv", *files_of(folder)[1:])["events"]
    assert event["status"] == ("located" if rows > 1 else "underdetermined")
    assert "none has a relative place" in capsys.readouterr().err
