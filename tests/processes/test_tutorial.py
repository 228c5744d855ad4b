"""The tutorial's commands run as written, and do what it says."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.slow

TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.md"


def test_the_tutorial_runs(site):
    blocks = "".join(re.findall(r"```sh\n(.*?)```", TUTORIAL.read_text(), re.DOTALL))
    located = []
    for program, command, *words in map(shlex.split, blocks.replace("\\\n", " ").splitlines()):
        assert program == "seisloci"
        if command == "serve":
            site.serve(*words)
        elif command == "locate":
            events = json.loads(site.run(command, *words, "--format", "json").stdout)["events"]
            located.append([event["solutions"][0] for event in events[30:]])
        else:
            site.run(command, *words)
    for figure in ("rms_s", "area_km2"):
        before, after = (np.median([each[figure] for each in solutions]) for solutions in located)
        assert after < 0.8 * before
    assert "LOCDELAY S01 P " in (site.folder / "delays.txt").read_text()
    assert site.get("/api/v1/events/?status=located").json()["count"] == 40
    assert site.get("/api/v1/calibrations/").json()["results"][0]["active"]
