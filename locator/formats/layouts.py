"""The columns of the four tables, with the other names that they go by."""

from locator.formats.table import Column, Layout
from locator.formats.values import WOOD_ANDERSON_GAIN
from locator.geodesy import KM_PER_DEG

_DEGREES = {"deg": 1, "degrees": 1, "dd": 1}
_SECONDS = {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3}
_SLOWNESS = {"sdeg": 1, "secdeg": 1, "sperdeg": 1, "skm": KM_PER_DEG}
_UTC = {"utc": 1, "gmt": 1, "iso": 1}

_STATION_NAMES = "sta station_code sta_code stn stat code station_id station_name"
_EVENT_NAMES = "event_id evid ev_id event_name event_no event_number"
_NETWORK = Column("network", "net network_code net_code")
_LATITUDE = Column("latitude", "lat", True, {**_DEGREES, "n": 1, "degn": 1, "s": -1})
_LONGITUDE = Column("longitude", "lon long lng", True, {**_DEGREES, "e": 1, "dege": 1, "w": -1})
_BACKAZIMUTH = Column("backazimuth", "baz back_az observed_backazimuth", units=_DEGREES)
_SLOWNESS_COLUMN = Column("slowness", "slow slo horizontal_slowness observed_slowness", units=_SLOWNESS)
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
    ),
)

ARRIVALS = Layout(
    "arrivals",
    (
        Column("station", _STATION_NAMES, True),
        Column("phase", _PHASE_NAMES, True),
        Column(
            "time",
            "arrival_time pick_time phase_time onset_time date_time timestamp utc arrival",
            True,
            _UTC,
        ),
        Column("event", _EVENT_NAMES),
        Column("uncertainty_s", "uncertainty time_uncertainty time_error deltim sigma unc", units=_SECONDS),
        _BACKAZIMUTH,
        _SLOWNESS_COLUMN,
        Column("amplitude_nm", "amplitude amp", units={"nm": 1, "um": 1e3, "µm": 1e3, "μm": 1e3, "m": 1e9}),
        Column(
            "wood_anderson", "amplitude_wa wa_amplitude amplitude amp", units={"mm": 1e6 / WOOD_ANDERSON_GAIN}
        ),
        Column("period_s", "period per", units=_SECONDS),
        _NETWORK,
        Column("location", "loc location_code"),
        Column("channel", "cha chan channel_code"),
        Column("backazimuth_uncertainty", "delaz", units=_DEGREES),
        Column("slowness_uncertainty", "delslo", units=_SLOWNESS),
        Column("amplitude_scale"),
        Column("polarity", "first_motion"),
        Column("onset"),
        Column("author", "auth"),
        Column("automatic"),
        Column("pick_id", "arid"),
        Column("use_time"),
        Column("use_backazimuth"),
        Column("use_slowness"),
        Column("phase_fixed"),
        Column("probability", "prob", incidental=True),
        Column("duration_s", "coda_duration", units=_SECONDS, incidental=True),
        Column("pick_method"),
        Column("amplitude_value"),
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
        Column("event", f"{_EVENT_NAMES} id", True),
        Column("time", "origin_time event_time date_time timestamp utc", True, _UTC),
        _LATITUDE,
        _LONGITUDE,
        Column("depth_km", "depth dep", units={"km": 1, "m": 1e-3}),
        Column("depth_fixed"),
        Column("depth_uncertainty_km", "depth_error", incidental=True),
        Column("time_uncertainty_s"),
        Column("major_km"),
        Column("minor_km"),
        Column("major_azimuth"),
        Column("ellipse_confidence"),
        Column("rms_s", "rms", incidental=True),
        Column("gap", "azimuthal_gap", incidental=True),
        Column("secondary_gap"),
        Column("station_count", "nst nsta", incidental=True),
        Column("depth_confidence"),
        Column("author", "auth"),
        Column("agency"),
        Column("magnitude_agency"),
        Column("contributor"),
        Column("method"),
        Column("model"),
        Column("magnitude", "mag", incidental=True),
        Column("magnitude_type", "mag_type"),
        Column("magnitude_uncertainty", "mag_error", incidental=True),
        Column("magnitude_author", "mag_author"),
        Column("event_type", "type"),
        Column("description", "event_location_name place region"),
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
