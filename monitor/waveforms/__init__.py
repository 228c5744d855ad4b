"""The waveform archive, and what workers and analysts measure on it."""
