"""What a file may ask of us. Each limit lies well above what networks and agencies produce."""

from locator.errors import InputError

MAX_BYTES = 4 * 1024**3  # of one file, packed or unpacked
MAX_PACKING_RATIO = 500  # bulletins and StationXML pack 5 to 100 times
FREELY_UNPACKED_BYTES = 32 * 1024**2  # below this, any ratio passes
MAX_WORKBOOK_BYTES = 512 * 1024**2  # unpacked; a workbook's texts are all held in memory
MAX_INVENTORY_BYTES = 512 * 1024**2  # of one that ObsPy reads, and so holds whole
MAX_WORKBOOK_ROWS = 2**20  # as in Excel
MAX_ARCHIVE_MEMBERS = 10_000
MAX_LINE_CHARACTERS = 100_000
MAX_ROWS = 50_000_000
MAX_COLUMNS = 1_000
MAX_PROFILE_CHARACTERS = 16 * 1024**2
MAX_MANTLE_BYTES = 256 * 1024**2
MAX_MANTLE_CELLS = 50_000_000
MAX_XML_DEPTH = 64
MAX_XML_RECORD_ELEMENTS = 5_000_000  # in one event or station
MAX_PICKS_PER_EVENT = 1_000_000


class FileError(InputError):
    """A fault of the whole file, which setting one row aside does not mend."""


def check_pick_count(count: int) -> None:
    if count > MAX_PICKS_PER_EVENT:
        raise FileError(f"the event has over {MAX_PICKS_PER_EVENT} picks; split the file")
