"""The wall display: live traces, a helicorder, the stations' lags and the newest event."""
