"""The columns of the four tables, with the other names that they go by."""

from locator.formats.table import Column, Layout
from locator.formats.values import WOOD_ANDERSON_GAIN
from locator.geodesy import KM_PER_DEG

_DEGREES = {"deg": 1, "degrees": 1, "dd": 1}
_SECONDS = {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3}
_SLOWNESS = {"sdeg": 1, "secdeg": 1, "sperdeg": 1, "skm": KM_PER_DEG}
_UTC = {"utc": 1, "gmt": 1, "iso": 1}

_STATION_NAMES = "sta station_code sta_code stn stat code station_id station_name"
_EVENT_NAMES = "event_id evid ev_id event_name event_no event_number event_index event_idx"
_NETWORK = Column("network", "net network_code net_code")
_LATITUDE = Column("latitude", "lat", True, {**_DEGREES, "n": 1, "degn": 1, "s": -1})
_LONGITUDE = Column("longitude", "lon long lng", True, {**_DEGREES, "e": 1, "dege": 1, "w": -1})
_BACKAZIMUTH = Column("backazimuth", "baz back_az observed_backazimuth", units=_DEGREES)
_SLOWNESS_COLUMN = Column("slowness", "slow slo horizontal_slowness observed_slowness", units=_SLOWNESS)
_AMPLITUDE_NAMES = "amplitude amp phase_amplitude phase_amp"
# A unit as a header, a row of units or a cell spells it, with its key in ``amplitudes.UNITS``.
AMPLITUDE_UNITS = {
    **{"nm": "nm", "um": "um", "µm": "um", "μm": "um", "m": "m", "mm": "wa-mm", "counts": "counts"},
    **{f"{length}{per}": f"{length}/s" for length in ("nm", "um", "mm", "m") for per in ("s", "ps")},
}
_PHASE_NAMES = "phase_name phase_hint phase_type phase_code iphase pha"

STATIONS = Layout(
    "stations",
    (
        Column("station", f"{_STATION_NAMES} name site id", True),
        _LATITUDE,
        _LONGITUDE,
        Column(
            "elevation_m",
            "elevation elev altitude alt height",
            units={"m": 1, "meters": 1, "metres": 1, "masl": 1, "km": 1000, "ft": 0.3048},
        ),
        _NETWORK,
        Column("start", "start_time start_date ondate opened", units=_UTC),
        Column("end", "end_time end_date offdate closed", units=_UTC),
        Column("name", "site_name station_name staname description site"),
        Column("channel", "cha chan"),
        Column("location", "loc location_code"),
        Column("depth_m", "sensor_depth channel_depth local_depth burial_depth depth", units={"m": 1}),
    ),
)

ARRIVALS = Layout(
    "arrivals",
    (
        Column("station", f"{_STATION_NAMES} trace_id seed_id waveform_id", True, fallbacks="id channel"),
        Column("phase", _PHASE_NAMES, True, fallbacks="type"),
        Column(
            "time",
            "onset_time peak_time date_time timestamp utc arrival",
            True,
            _UTC,
            rather="arrival_time pick_time phase_time time_pick",  # beside these, a time is the origin's
        ),
        Column("event", _EVENT_NAMES),
        Column("uncertainty_s", "uncertainty time_uncertainty time_error deltim sigma unc", units=_SECONDS),
        _BACKAZIMUTH,
        _SLOWNESS_COLUMN,
        Column(
            "amplitude_nm",
            _AMPLITUDE_NAMES,
            units={"nm": 1, "um": 1e3, "µm": 1e3, "μm": 1e3, "m": 1e9},
            needs_unit=True,
        ),
        Column(
            "wood_anderson",
            f"amplitude_wa wa_amplitude {_AMPLITUDE_NAMES}",
            units={"mm": 1e6 / WOOD_ANDERSON_GAIN},
            needs_unit=True,
        ),
        Column("period_s", "period per", units=_SECONDS),
        _NETWORK,
        Column("location", "loc location_code"),
        Column("channel", "cha chan channel_code"),
        Column("backazimuth_uncertainty", "delaz", units=_DEGREES),
        Column("slowness_uncertainty", "delslo", units=_SLOWNESS),
        Column("amplitude_scale"),
        Column("polarity", "first_motion phase_polarity"),
        Column("onset"),
        Column("author", "auth agency"),
        Column("automatic"),
        Column("status", "evaluation_mode evaluation_status"),
        Column("weight", "wt wgt pick_weight phase_weight"),
        Column("weight_code"),
        Column("time_weight", "weight_fraction"),
        Column("pick_id", "arid"),
        Column("use_time", "timedef"),
        Column("differences_only"),
        Column("use_backazimuth"),
        Column("use_slowness"),
        Column("phase_fixed"),
        Column("probability", "prob phase_score phase_prob peak_value", incidental=True),
        Column("duration_s", "coda_duration", units=_SECONDS, incidental=True),
        Column("pick_method"),
        Column(
            "amplitude_value",
            f"{_AMPLITUDE_NAMES} amplitude_wa wa_amplitude",
            units=dict.fromkeys(AMPLITUDE_UNITS, 1),
        ),
        Column("amplitude_unit"),
        Column("amplitude_kind"),
        Column("use_amplitude"),
        Column("use_polarity"),
        Column("use_duration"),
        Column("contributor"),
    ),
)

ORIGINS = Layout(
    "origins",
    (
        Column("event", f"{_EVENT_NAMES} id idx", True),
        Column("time", "origin_time event_time date_time timestamp utc", True, _UTC),
        _LATITUDE,
        _LONGITUDE,
        Column("depth_km", "depth dep", units={"km": 1, "m": 1e-3}),
        Column("depth_fixed"),
        Column("depth_uncertainty_km", "depth_error", incidental=True),
        Column("time_uncertainty_s"),
        Column("major_km", "horizontal_error", incidental=True),
        Column("minor_km"),
        Column("major_azimuth"),
        Column("ellipse_confidence"),
        Column("rms_s", "rms", incidental=True),
        Column("gap", "azimuthal_gap", incidental=True),
        Column("secondary_gap"),
        Column("station_count", "nst nsta", incidental=True),
        Column("depth_confidence"),
        Column("author", "auth"),
        Column("agency", "location_source"),
        Column("magnitude_agency", "mag_source"),
        Column("magnitude_station_count", "mag_nst", incidental=True),
        Column("status", "evaluation_status"),
        Column("contributor"),
        Column("method"),
        Column("model"),
        Column("magnitude", "mag", incidental=True),
        Column("magnitude_type", "mag_type"),
        Column("magnitude_uncertainty", "mag_error", incidental=True),
        Column("magnitude_author", "mag_author"),
        Column("event_type", "type"),
        Column("description", "event_location_name place region location"),
    ),
)

ARRAY_READINGS = Layout(
    "array readings",
    (
        Column("array", f"array_code array_name station {_STATION_NAMES}", True),
        Column(
            "predicted_backazimuth",
            "predicted_baz pred_baz baz_pred true_backazimuth theoretical_backazimuth",
            True,
            _DEGREES,
        ),
        _BACKAZIMUTH,
        Column("predicted_slowness", "pred_slowness pred_slow true_slowness", units=_SLOWNESS),
        _SLOWNESS_COLUMN,
        Column("velocity_km_s", "velocity apparent_velocity vapp", units={"kms": 1}),
        Column("count"),
        Column("phase", _PHASE_NAMES),
        Column("time", "arrival_time date_time timestamp", units=_UTC),
        Column("event", _EVENT_NAMES),
    ),
)
