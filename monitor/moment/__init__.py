"""The moment magnitude: a job that measures the spectra, and the panel that reviews them."""
