"""The importer for waveform files."""

from collections.abc import Iterator
from typing import Any

from locator.errors import InputError
from monitor.accounts.roles import Role
from monitor.imports.registry import Importer, ImportFile, register
from monitor.jobs.runner import Run
from monitor.text import count
from monitor.waveforms import backlog


def check(source: ImportFile) -> str:
    from monitor.waveforms import sds

    try:
        found = [(sds.stream_of(trace.stats), trace.stats) for trace in _traces(source)]
    except InputError as error:
        raise InputError(error.cause, error.source or source.name) from error
    if not found:
        raise InputError("it holds no samples", source.name)
    first, last = min(stats.starttime for _, stats in found), max(stats.endtime for _, stats in found)
    channels = count(len({stream for stream, _ in found}), "channel")
    return f"{channels} from {first.datetime:%Y-%m-%d %H:%M:%S} to {last.datetime:%Y-%m-%d %H:%M:%S}"


def store(source: ImportFile, run: Run) -> dict[str, Any]:
    from monitor.waveforms import archive

    held = check(source)
    run.progress(0, message="storing waveforms")
    stored = archive.store(_traces(source))
    source.warnings.extend([*stored.warnings, *_faults(source)])
    source.warnings[:] = dict.fromkeys(source.warnings)
    if stored.added:
        backlog.queue_scan(delay_s=backlog.GATHER_S, author=source.author, parent=run.job)
    outcome = f"{count(stored.added, 'sample')} added" if stored.added else "all stored already"
    return {"summary": f"{held}: {outcome}", "added": stored.added, "unchanged": stored.known}


def _traces(source: ImportFile) -> Iterator[Any]:
    from locator.waveforms.files import read_traces

    return read_traces(source.path, name=source.name, follow_links=False, warn=source.warnings.append)


def _faults(source: ImportFile) -> Iterator[str]:
    """What is wrong with each channel, and which lack a station or a response."""
    from locator.waveforms import find_faults, from_traces
    from locator.waveforms.quality import response_fault
    from monitor.waveforms.queries import with_sensors

    records = from_traces(_traces(source))
    yield from (str(fault) for record in records for fault in find_faults(record))
    placed, unknown = with_sensors(records)
    yield from (fault.reason for fault in unknown)
    if blind := sorted({record.stream for record in placed if response_fault(record)}):
        yield f"no usable response, so no amplitudes, for {', '.join(blind)}; import their StationXML"


register(Importer(kind="waveforms", order=30, role=Role.ANALYST, check=check, store=store))
