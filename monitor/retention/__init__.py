"""Deleting old waveforms, jobs, origins and picks by a policy that an admin sets."""
