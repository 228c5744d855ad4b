"""Gunicorn for production: ``gunicorn --config gunicorn.conf.py``. WEB_CONCURRENCY sets the processes."""

import os
import threading

wsgi_app = "monitor.wsgi:application"
bind = "127.0.0.1:8000"
workers = int(os.environ.get("WEB_CONCURRENCY", "3"))
# With threads, a long upload or export does not count against a process's heartbeat.
worker_class = "gthread"
threads = 4
timeout = 120
control_socket_disable = True


def post_worker_init(worker: object) -> None:
    """Load the locator now, so that an analyst's first trial solution does not wait for it."""
    from monitor.events.locator_start import warm_up

    threading.Thread(target=warm_up, daemon=True).start()
