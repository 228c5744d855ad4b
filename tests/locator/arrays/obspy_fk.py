"""ObsPy's f-k analysis of our records: the peer of the tests and the benchmark."""

from datetime import timedelta

from obspy import Stream, UTCDateTime
from obspy.core.util import AttribDict
from obspy.signal.array_analysis import array_processing

from locator.geodesy import KM_PER_DEG
from locator.waveforms import to_trace

GRID_S_KM = 0.002


def windows(records, start, length_s, settings, limit_s_km, step=0.05):
    """Rows of time, relative power, absolute power, back-azimuth and slowness in s/km."""
    stream = Stream([to_trace(record) for record in records])
    for trace, record in zip(stream, records, strict=True):
        place = record.sensor.station
        trace.stats.coordinates = AttribDict(
            latitude=place.latitude, longitude=place.longitude, elevation=0.0
        )
    limits = (-limit_s_km, limit_s_km) * 2
    return array_processing(
        stream,
        settings.window_s,
        step,
        *limits,
        sl_s=GRID_S_KM,
        semb_thres=-1e9,
        vel_thres=-1e9,
        frqlow=settings.band_hz[0],
        frqhigh=settings.band_hz[1],
        stime=UTCDateTime(start),
        etime=UTCDateTime(start) + length_s,
        prewhiten=0,
    )


def strongest(records, onset, settings):
    """Back-azimuth and slowness in s/deg of the most coherent window about an onset."""
    start = onset - timedelta(seconds=settings.window_s / 2)
    rows = windows(records, start, 1.6 * settings.window_s, settings, 0.08, step=0.25)
    *_, backazimuth, slowness_s_km = rows[rows[:, 1].argmax()]
    return backazimuth % 360, slowness_s_km * KM_PER_DEG
