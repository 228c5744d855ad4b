"""Small synthetic files in the formats of networks' archives and of pickers, round one made-up event."""

# ruff: noqa: E501 (the formats have long lines)
from locator.formats import read_events, read_layered_model, read_stations
from locator.formats.fixed import compose


def card(*fields):
    """A line with each text at the column that the format's manual gives."""
    return compose(170, *fields).rstrip() + "\n"


EVENTS = {
    "hypoinverse": (
        card(
            (1, "202003040506070046 3000  8E1800  800"), (43, " 90"), (49, "  12"), (71, "190"), (82, "-"),
            (118, "D"), (137, "      1001L210"),
        )
        + card(
            (1, "ONE  XX  HHZ IPD0202003040506 1000  10100"), (42, " 1200ES 2"), (64, " 50"), (75, " 152110"),
            (88, "  23120"),
        )
        + card((1, "TWO  XX  HHZ EP 4202003040506 1100"), (55, "    250 1"), (84, " 20"), (114, " 1"))
        + card((63, "      1001"))
    ),
    "hypo71": (
        card((1, "ONE IPD0 200304050610.00"), (32, "12.00ES 2"), (71, " 23.0"))
        + card((1, "TWO EP 4 200304050611.00"))
        + card((1, "TRE IP 9 200304050641.00"), (32, "44.00ES 0"))
        + card((18, "10"))
    ),
    "hypo71 summary": "200304 0506  7.00 46N30.00   8E18.00   8.00*  2.10  5  90 15.2 0.12  0.4  0.9 B1\n",
    "hypodd": """\
# 2020  3  4  5  6  7.00  46.5000    8.3000    8.00 2.1 0.4 0.9 0.12  1001
ONE      3.000 1.000 P
ONE      5.000 0.250 S
TWO      4.000 0.000 P
""",
    "hypodd events": "20200304  05060700   46.5000     8.3000      8.000  2.1    0.40    0.90   0.12       1001\n",
    "hypodd relocated": (
        "     1001  46.500000    8.300000     8.000      -12.0       30.0      4.0     10.0     11.0     20.0 "
        "2020  3  4  5  6  7.000  2.1     0     0    12     8 -9.000  0.120   1\n"
    ),
    "velest": """\
200304 0506  7.00 46.5000N   8.3000E   8.00   2.10     90      0.12
ONE P0  3.00ONE S2  5.00TWO P4  4.00TRE -0  3.00

9999
""",
    "nonlinloc report": """\
NLLOC "loc/a" "LOCATED" "Location completed."
PUBLIC_ID 1001
GEOGRAPHIC  OT 2020 03 04  05 06  7.000000  Lat 46.500000 Long 8.300000 Depth 8.000000
QUALITY  Pmax 1e+01 MFmin 1.5 MFmax 9.0 RMS 0.12 Nphs 2 Gap 90 Dist 15.2 Mamp 2.10 2 Mdur -9.90 0
QML_OriginUncertainty  horUnc -1  minHorUnc 0.2  maxHorUnc 0.4  azMaxHorUnc 35
PHASE ID Ins Cmp On Pha  FM Date     HrMn   Sec     Err  ErrMag    Coda      Amp       Per  >   TTpred    Res
ONE ? HHZ i P D 20200304 0506 10.0 GAU 0.05 23.0 -1 -1 > 2.9 0.1 1.0 0 0 0 15.2 120 120 110 9 0
ONE ? HHZ e S ? 20200304 0506 12.0 GAU 0.5 -1 -1 -1 > 5.0 0.0 0.5 0 0 0 15.2 120 120 110 9 0
TWO ? HHZ e P ? 20200304 0506 11.0 GAU 0.1 -1 -1 -1 > 3.0 1.0 0.0 0 0 0 18.0 200 200 100 9 0
END_PHASE
END_NLLOC
""",
    "seiscomp": """\
<?xml version="1.0" encoding="UTF-8"?>
<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12"><EventParameters>
<pick publicID="p1"><time><value>2020-03-04T05:06:10Z</value></time>
  <waveformID networkCode="XX" stationCode="ONE"/><phaseHint>P</phaseHint><polarity>negative</polarity></pick>
<pick publicID="p2"><time><value>2020-03-04T05:06:12Z</value><uncertainty>0.5</uncertainty></time>
  <waveformID networkCode="XX" stationCode="ONE"/><phaseHint>P</phaseHint></pick>
<pick publicID="p3"><time><value>2020-03-04T05:06:11Z</value></time>
  <waveformID networkCode="XX" stationCode="TWO"/><phaseHint>P</phaseHint></pick>
<origin publicID="o1"><time><value>2020-03-04T05:06:07Z</value></time>
  <latitude><value>46.5</value></latitude><longitude><value>8.3</value></longitude>
  <depth><value>8</value></depth><depthType>operator assigned</depthType>
  <arrival><pickID>p1</pickID><phase>P</phase><weight>1</weight></arrival>
  <arrival><pickID>p2</pickID><phase>S</phase><timeUsed>true</timeUsed></arrival>
  <arrival><pickID>p3</pickID><phase>P</phase><timeUsed>false</timeUsed></arrival>
  <magnitude publicID="m1"><magnitude><value>2.1</value></magnitude><type>MLv</type></magnitude></origin>
<event publicID="1001"><preferredOriginID>o1</preferredOriginID><originReference>o1</originReference></event>
</EventParameters></seiscomp>
""",
    "libcomcat": """\
#%id = 1001
#%time = 2020-03-04 05:06:07.000000
#%latitude = 46.5
#%longitude = 8.3
#%depth = 8.0
#%magnitude = 2.1
Channel,Distance,Azimuth,Phase,Arrival Time,Status,Residual,Weight,Agency
XX.ONE.HHZ.--,0.14,120.0,P,2020-03-04 05:06:10.000,manual,0.1,1.0,aa
XX.ONE.HHN.--,0.14,120.0,S,2020-03-04 05:06:12.000,manual,0.0,0.25,aa
XX.TWO.HHZ.--,0.16,200.0,P,2020-03-04 05:06:11.000,automatic,1.0,0.0,aa
""",
    "phasenet": """\
station_id,begin_time,phase_index,phase_time,phase_score,phase_type,file_name
XX.ONE..HH,2020-03-04T05:06:00.000,1000,2020-03-04T05:06:10.000,0.91,P,a.mseed
XX.ONE..HH,2020-03-04T05:06:00.000,1200,2020-03-04T05:06:12.000,0.52,S,a.mseed
""",
    "gamma": """\
id,timestamp,type,prob,amp,event_index,gamma_score
XX.ONE..HH,2020-03-04T05:06:10.000,p,0.91,1.2e-06,0,0.5
XX.ONE..HH,2020-03-04T05:06:12.000,s,0.52,3.1e-06,0,0.4
""",
    "pyocto": """\
event_idx,pick_idx,residual,station,time,phase
0,0,0.1,XX.ONE.,1583298370.0,P
0,1,0.0,XX.ONE.,1583298372.0,S
""",
}  # fmt: skip

STATIONS = {
    "hypoinverse stations": (
        "ONE   XX  HHZ  46 30.0000N  8 15.0000E 700\nTWO   XX  HHZ  12 36.0000S170  6.0000W -20\n"
    ),
    "hypoinverse old stations": "ONE  46 30.00N  8 15.00E 700\nTWO  12 36.00S170  6.00W -20\n",
    "hypo71 stations": "  ONE 4630.00N  815.00E 700\n  TWO 1236.00S170 6.00W -20\n",
    "hypodd stations": "ONE 46.500000 8.250000 700\nTWO -12.600000 -170.100000 -20\n",
    "velest stations": """\
(a4,f7.4,a1,1x,f8.4,a1,1x,i4,1x,i1,1x,i3,1x,f5.2,2x,f5.2)
ONE 46.5000N   8.2500E  700 1   1  0.00   0.00
TWO 12.6000S 170.1000W  -20 1   2  0.00   0.00
""",
    "nonlinloc stations": "GTSRCE ONE LATLON 46.5 8.25 0.0 0.7\nGTSRCE TWO LATLONDM 12 36 S 170 6 W 0.02 0.0\n",
    "seiscomp inventory": """\
<?xml version="1.0" encoding="UTF-8"?>
<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12"><Inventory>
<network publicID="n" code="XX"><start>2000-01-01T00:00:00Z</start>
<station publicID="s1" code="ONE"><start>2000-01-01T00:00:00Z</start>
  <latitude>46.5</latitude><longitude>8.25</longitude><elevation>700</elevation></station>
<station publicID="s2" code="TWO"><start>2000-01-01T00:00:00Z</start>
  <latitude>-12.6</latitude><longitude>-170.1</longitude><elevation>-20</elevation></station>
</network></Inventory></seiscomp>
""",
    "sacpz": "".join(
        f"""\
* NETWORK   (KNETWK): XX
* STATION    (KSTNM): {code}
* CHANNEL   (KCMPNM): HHZ
* START             : 2000-01-01T00:00:00
* LATITUDE          : {latitude}
* LONGITUDE         : {longitude}
* ELEVATION         : {elevation_m}
ZEROS 3
POLES 2
 -4.44 4.44
 -4.44 -4.44
CONSTANT 6.0e+08
"""
        for code, latitude, longitude, elevation_m in (("ONE", 46.5, 8.25, 700), ("TWO", -12.6, -170.1, -20))
    ),
}

MODELS = {
    "hypoinverse model": "A made-up crust\n 5.80  0.0\n 6.50 20.0\n 8.04 35.0\n",
    "hypodd model": "* RELOC.INP:\n* NLAY RATIO\n 3 1.73\n* TOP\n0.0 20.0 35.0\n* VEL\n5.8 6.5 8.04\n",
    "velest model": """\
A made-up crust
 3        vel,depth,vdamp,phase (f5.2,5x,f7.2,2x,f7.3,3x,a1)
 5.80        0.00    1.000   P-VELOCITY MODEL
 6.50       20.00    1.000
 8.04       35.00    1.000
""",
    "nonlinloc layers": "LAYER 0.0 5.8 0 3.35 0 2.7 0\nLAYER 20.0 6.5 0 3.76 0 2.7 0\nLAYER 35.0 8.04 0 4.65 0 3.3 0\n",
}

ALL = EVENTS | STATIONS | MODELS


def reader_of(name):
    return read_events if name in EVENTS else read_stations if name in STATIONS else read_layered_model
