"""Published and learnt magnitude scales against real catalogues: ``python benchmarks/magnitudes.py``."""

import numpy as np

from locator.geodesy import Floats
from tests.data_sets import data_set
from tests.locator.magnitude import cases


def summary(rows: Floats) -> str:
    errors, uncertainties = np.abs(rows).T
    return f"{np.median(errors):.2f} ({np.mean(errors < 1.645 * uncertainties):.0%} within 90%)"


def main() -> None:
    data = data_set()
    inventory, day = cases.isc_stations(data), cases.isc_references(data, "isc-2010-12-21.isf")
    print("Median difference from the catalogue, published and then learnt")
    halves = [
        cases.errors("mb_DTV", day[n::2], inventory, cases.learnt(day[1 - n :: 2], inventory)) for n in (0, 1)
    ]
    raw = cases.errors("mb_DTV", day, inventory, None)
    print(
        f"  mb_DTV, each half of 2010-12-21, {len(raw)} events: {summary(raw)}, {summary(np.vstack(halves))}"
    )
    calibration = cases.learnt(day, inventory)
    for name in ("isc-2010-01-01.isf", "isc-tunisia-1961-2018.isf"):
        references = cases.isc_references(data, name)
        raw, learnt = (cases.errors("mb_DTV", references, inventory, each) for each in (None, calibration))
        print(f"  mb_DTV, {name}, {len(raw)} events: {summary(raw)}, {summary(learnt)}")

    references, inventory = cases.calaveras(data)
    calibration = cases.learnt(references[::2], inventory)
    raw, learnt = (cases.errors("Md", references[1::2], inventory, each) for each in (None, calibration))
    print(f"  Md, Calaveras, {len(raw)} events: {summary(raw)}, {summary(learnt)}")

    references, inventory = cases.yellowstone(data)
    print(
        f"ML, Yellowstone, {len(references[1::2])} events: median station residual from {cases.BANDS_KM} km"
    )
    for name, each in (("published", None), ("learnt", cases.learnt(references[::2], inventory))):
        print(
            f"  {name}:",
            *(f"{value:+.2f}" for value in cases.band_residuals(references[1::2], inventory, each)),
        )


if __name__ == "__main__":
    main()
