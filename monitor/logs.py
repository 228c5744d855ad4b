"""What the log keeps, and its records as one JSON object a line."""

import json
import logging
from datetime import UTC, datetime

from locator.times import format_time

_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime", "request"}


class JsonFormatter(logging.Formatter):
    """Writes the time, level, logger and message, and every field that was passed as ``extra``."""

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": format_time(datetime.fromtimestamp(record.created, UTC)),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD_FIELDS},
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


def is_not_health_check(record: logging.LogRecord) -> bool:
    """Django logs every 503 as an error; from /healthz it is the answer that was asked for."""
    return bool(record.exc_info) or getattr(getattr(record, "request", None), "path", "") != "/healthz"
