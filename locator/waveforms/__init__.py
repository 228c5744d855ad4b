"""Waveforms as frozen records: reading, sensors, quality, filters and single-station measurements."""

from locator.waveforms.files import read_records
from locator.waveforms.filters import band_pass, counts_per_nm, displacement, resample
from locator.waveforms.quality import clipped_samples, find_faults, is_clipped, is_dead
from locator.waveforms.record import Fault, Record, Sensor
from locator.waveforms.response import Response, ResponseError
from locator.waveforms.sensors import Sensors, read_sensors
from locator.waveforms.traces import from_traces, to_trace

__all__ = [
    "Fault",
    "Record",
    "Response",
    "ResponseError",
    "Sensor",
    "Sensors",
    "band_pass",
    "clipped_samples",
    "counts_per_nm",
    "displacement",
    "find_faults",
    "from_traces",
    "is_clipped",
    "is_dead",
    "read_records",
    "read_sensors",
    "resample",
    "to_trace",
]
