"""The account of what one reading of a file left out, so that nothing is dropped in silence."""

from collections import Counter
from collections.abc import Iterator

from locator.errors import InputError
from locator.formats.limits import FileError
from locator.model import Event

# A row that cannot be read is set aside if there are this many good ones for each such. Where they are
# commoner, the file is more likely misunderstood than slightly damaged, and it is refused.
GOOD_ROWS_PER_ODD_ROW = 20
MAX_ODD_ROWS_NAMED = 10
# So many odd rows are judged at once, without reading on.
_EARLY_VERDICT_ROWS = 200


class Ledger:
    """Shared by the files of one folder or archive. The counters' keys are plural nouns."""

    def __init__(self) -> None:
        self.is_kept = False  # unless somebody will report them, no rows may be set aside
        self.good_rows = 0
        self.odd_rows: list[InputError] = []
        self.odd_count = 0
        self.columns: dict[str, None] = {}
        self.unused: Counter[str] = Counter()
        self.switched_off: Counter[str] = Counter()

    def set_aside(self, error: InputError) -> None:
        self.odd_count += 1
        if len(self.odd_rows) < MAX_ODD_ROWS_NAMED:
            self.odd_rows.append(error)
        if self.odd_count >= _EARLY_VERDICT_ROWS:
            self.judge()

    def judge(self) -> None:
        """Raise the first odd row's error, unless odd rows are rare."""
        if self.odd_count * GOOD_ROWS_PER_ODD_ROW > self.good_rows:
            first = self.odd_rows[0]
            raise FileError(first.cause, first.source, first.line)

    def count_decisions(self, event: Event) -> None:
        counts = self.switched_off
        for pick in event.picks:
            counts["times"] += not pick.use_time and pick.time is not None and pick.amplitude_nm is None
            counts["back-azimuths"] += not pick.use_backazimuth and pick.backazimuth is not None
            counts["amplitudes"] += not pick.use_amplitude
            counts["polarities"] += not pick.use_polarity
            counts["durations"] += not pick.use_duration
        counts["origins"] += sum(origin.rejected for origin in event.origins)
        counts["magnitudes"] += sum(magnitude.rejected for magnitude in event.magnitudes)

    def remarks(self, name: str) -> Iterator[str]:
        """One for each of the first odd rows, then one line for all that was not used."""
        for error in self.odd_rows:
            yield str(InputError(f"set aside: {error.cause}", error.source, error.line))
        unused = _listed(self.unused + Counter({"rows that could not be read": self.odd_count}))
        if self.columns:
            unused.insert(0, f"the column{'s' * (len(self.columns) > 1)} {', '.join(self.columns)}")
        parts = [f"not used: {'; '.join(unused)}"] if unused else []
        if switched_off := _listed(self.switched_off):
            parts.append(f"kept, but switched off: {', '.join(switched_off)}")
        if parts:
            yield f"{name}: {'; '.join(parts)}"


def _listed(counts: Counter[str]) -> list[str]:
    return [f"{noun} ({count:,})" for noun, count in counts.items() if count]
