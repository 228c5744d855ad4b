"""Small files of every format, written for these tests round one made-up event."""

# ruff: noqa: E501 (the formats have long lines)

from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def obspy_sample(module, name):
    return Path(str(files("obspy") / "io" / module / "tests" / "data" / name))


STATIONS = """\
station,latitude,longitude,elevation_m,network,start,end,name
ANMO,34.946,-106.457,1740,IU,1989-08-29,2000-10-19,Albuquerque
FUR,48.1629,11.2752,565.5,GR,2006-12-16,,Fürstenfeldbruck
"""

ARRIVALS = """\
event,station,phase,time,uncertainty_s,backazimuth,slowness,amplitude_nm,period_s
a,ESDC,P,2001-05-19T09:32:13.448Z,0.3,108.5,13.9,1234.5,0.8
b,ARCES,Sn,2003-11-23T19:06:01.5Z,,,,,
a,ARCES,pP,2001-05-19T09:36:11.619Z,,,,,
"""

ORIGINS = """\
event,time,latitude,longitude,depth_km
a,2001-05-19T09:29:08.11Z,34.294,10.577,10.0
"""

READINGS = """\
array,predicted_backazimuth,backazimuth,velocity_km_s,phase
TXAR,295,291,8.6,Pn
"""

LAYERS = """\
top_km,vp_km_s,vs_km_s,interface
0,5.8,3.36,
20,6.5,,conrad
35,8.04,4.47,Moho
"""

ISF = """\
Search results
Event map
DATA_TYPE BULLETIN IMS1.0:short
A made-up bulletin
Event      101 Somewhere
   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist Qual   Author      OrigID
2019/12/31 23:59:50.00   0.50 0.800  46.0000    8.0000  12.5   6.2  40  10.0f         3    3 120   1.20  40.00 m i ke AAA             11
 (#PRIME)
2019/12/31 23:59:49.00               46.1000    8.1000                  -1.2                                       uk BBB             12

Magnitude  Err Nsta Author      OrigID
ML     3.9          BBB             12
mb     4.1 0.2    1 AAA             11

Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per Qual Magnitude    ArrID
ONE     1.20  10.0 Pn       00:00:12.0     0.4                           T__                       mci                   1
TWO    40.00 100.0 P        00:07:20.25   -0.2   0.0   1.5   8.30        TA_            12.5  0.90 a_e mb     4.1        2
TWO    40.00 100.0 IVMs_BB  00:25:00.0                                   ___           628.3 20.00  __                   3
NA                                                                       ___           300.0 18.00  __ MS                4
STOP
The agency's address
"""

NORDIC = """\
 2019 1231 2359 50.0 LE 46.000   8.000 10.0F AAA  3 0.3 2.1LAAA 2.4CBBB        1
 GAP=120   AAA  0.50       3.0     4.0  2.0  0.0000E+00  0.0000E+00  0.0000E+00E
 ACTION:UPD 20-01-02 10:00 OP:me   STATUS:               ID:20191231235940     I
 Felt in town                                                                  3
 STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7
 ONE  HZ IP     C 24 0 12.00                             115    0.4010  111  10
 ONE  HN ES   2   00 0 28.50                             115   -0.10 5  111  10
 ONE  HN  IAML    00 0 29.00        62.5 0.15                           111  10
 TWO  SZ4EPKiKP   2359 60.00                    0.0  8.0

"""

NORDIC2 = """\
 2019 1231 2359 50.0 LQ 46.000   8.000 10.0  AAA  3 0.3                        1
 2019 1231 2359 50.012  46.00012    8.00034   10.123  0.312                    H
 STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7
 ONE  HHZ XX00 IPn      1A2400 12.125      D       AAA me 115.0 0.4010  111  10
 ONE  HHZ XX00  BAZ-Pn    2400 12.125  190.5   8.0 AAA me
 ONE  HHN XX00  IAML      2400 29.000   62.5  0.15 AAA me      -0.20    111  10

"""

STATION0 = """\
RESET TEST(02)=500.0

  ONE 4630.00N  815.00E 700
 FIVES1230600S170 6000W -20
-DEEP 1000.00N 2000.00E1500

  5.8       0.0
  6.5      20.0    3.7    B
  8.04     35.0      N

15.0 1100.2200. 1.80
AAA
"""

NONLINLOC = """\
# a comment
PUBLIC_ID quake-1
ONE    ?    HHZ  i P      U 20191231 2359 72.0000 GAU  5.00e-02 -1.00e+00 -1.00e+00 -1.00e+00
TWO    ?    ?    ? S      ? 20200101    0 28.5000 GAU  1.00e-01 -1.00e+00 -1.00e+00 -1.00e+00 0.0

ONE    ?    ?    ? P      ? 20200102 1000  1.0000 GAU  9.99e+03 -1.00e+00 -1.00e+00 -1.00e+00
"""

CSS = {
    "site": """\
ONE     2001135  2006346   46.5000    8.2500    0.7000 First site                                         ss   -         0.0000    0.0000 -
ONE     2006347       -1   46.6000    8.2500 -999.0000 -                                                  ss   -         0.0000    0.0000 -
""",
    "arrival": """\
ONE     1577836812.00000        1  2020001       -1       -1 HHZ      P        -  0.100    0.00   -1.00    0.00   -1.00   -1.00  -1.000       12.5    0.90 -999.00 - c.         -1 i analyst               -1 -
TWO     1577836828.50000        2  2020001       -1       -1 -        S        - -1.000   -1.00   -1.00   -1.00   -1.00   -1.00  -1.000       -1.0   -1.00 -999.00 - -          -1 - -                     -1 -
ONE    -1000000000.00000        3  1938114       -1       -1 -        -        - -1.000 -999.00   -1.00 -999.00   -1.00   -1.00  -1.000     -999.0   -1.00 -999.00 - -          -1 - -                     -1 -
""",
    "assoc": """\
       1       11 ONE    Pn       9.99    1.200  190.00   10.00   -1.000 d  -999.0 n -999.00 n  -999.0  1.000 iasp91                -1 -
       2       11 TWO    Sn       9.99    1.500  280.00  100.00 -999.000 n  -999.0 n -999.00 n  -999.0 -1.000 iasp91                -1 -
""",
    "origin": """\
  46.0000    8.0000   -1.0000  1577836790.00000       11      101  2019365    2    1   -1       -1       -1 qb      -999.0000 f    4.10       -1 -999.00       -1 -999.00       -1 locsat          AAA                   -1 -
   0.0000    8.1000 -999.0000  1577836789.00000       12      101  2019365   -1   -1   -1       -1       -1 -       -999.0000 - -999.00       -1 -999.00       -1 -999.00       -1 -               BBB                   -1 -
""",
    "event": "     101 -                     11 AAA                   -1 -\n",
}

QUAKEML = """\
<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
<eventParameters publicID="smi:example/all">
<event publicID="smi:example/event/1">
  <type>frost quake</type>
  <description><text>Zürich</text></description>
  <origin publicID="smi:example/origin/1">
    <time><value>2019-12-31T23:59:50Z</value></time>
    <latitude><value>46</value></latitude>
    <longitude><value>8</value></longitude>
    <depth><value>10000</value></depth>
    <arrival publicID="smi:example/arrival/1">
      <pickID>smi:example/pick/1</pickID><phase>Pn</phase><timeResidual>0.4</timeResidual>
    </arrival>
  </origin>
  <pick publicID="smi:example/pick/1">
    <time><value>2020-01-01T00:00:12Z</value><lowerUncertainty>0.1</lowerUncertainty>
      <upperUncertainty>0.3</upperUncertainty></time>
    <waveformID networkCode="XX" stationCode="ONE" channelCode="HHZ"/>
  </pick>
  <amplitude publicID="smi:example/amplitude/1">
    <genericAmplitude><value>1.25e-8</value></genericAmplitude><unit>m</unit><type>AML</type>
    <pickID>smi:example/pick/1</pickID>
  </amplitude>
</event>
<event publicID="smi:example/event/2">
  <pick publicID="smi:example/pick/1">
    <time><value>2020-01-02T10:00:01Z</value></time><waveformID networkCode="XX" stationCode="TWO"/>
  </pick>
</event>
</eventParameters>
</q:quakeml>
"""

STATIONXML = """\
<?xml version="1.0" encoding="UTF-8"?>
<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.1">
<Source>tests</Source><Created>2020-01-01T00:00:00Z</Created>
<Network code="XX">
<Station code="ONE" startDate="2001-05-15T00:00:00" endDate="2006-12-13T00:00:00">
<Latitude>46.5</Latitude><Longitude>8.25</Longitude><Elevation>700</Elevation><Site><Name>Brünig</Name></Site>
</Station>
<Station code="ONE" startDate="2006-12-13T00:00:00">
<Latitude>46.6</Latitude><Longitude>8.25</Longitude><Elevation>710</Elevation><Site><Name>Brünig</Name></Site>
</Station>
</Network>
</FDSNStationXML>
"""
