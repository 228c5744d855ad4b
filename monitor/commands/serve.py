"""``seisloci serve``: the dashboard and its workers, in one command."""

import argparse
import os
import secrets
import signal
import socket
import sys
import threading
from collections.abc import Callable

from monitor.commands.site import add_site_arguments, site_command
from monitor.errors import SetupError

WEB_THREADS = 8
MAX_CONNECTIONS = 500
WATCH_INTERVAL_S = 2.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_site_arguments(parser)
    parser.add_argument(
        "--port", type=_whole(0, 65535), default=8000, metavar="N", help="0 takes a free one (default: 8000)"
    )
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument(
        "--workers", type=_whole(0, 256), metavar="N", help="general workers (default: one a core, at most 4)"
    )
    parser.add_argument("--no-examples", action="store_true", help="start a new site empty")


def run(arguments: argparse.Namespace) -> int | None:
    # This server speaks plain HTTP; whoever puts a proxy before it sets the variable.
    os.environ.setdefault("SEISLOCI_HTTPS", "false")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    try:
        with _listen(arguments.host, arguments.port) as arguments.listener:
            return _serve(arguments)
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 0


@site_command
def _serve(arguments: argparse.Namespace) -> None:
    from django.conf import settings
    from waitress import create_server

    from monitor.events.locator_start import warm_up
    from monitor.examples.services import load_examples, site_is_empty
    from monitor.jobs.pool import WorkerPool, default_worker_count
    from monitor.wsgi import application

    is_new = not _has_admin()
    if is_new and not arguments.no_examples and site_is_empty():
        print("Loading the examples…", file=sys.stderr, flush=True)
        load_examples()
    server = create_server(
        application,
        sockets=[arguments.listener],
        threads=WEB_THREADS,
        connection_limit=MAX_CONNECTIONS,
        asyncore_use_poll=True,
        max_request_body_size=2 * settings.MAX_UPLOAD_BYTES,
        clear_untrusted_proxy_headers=not settings.BEHIND_PROXY,
        ident="seisloci",
    )
    host = {"0.0.0.0": "127.0.0.1", "::": "[::1]", "::1": "[::1]"}.get(arguments.host, arguments.host)
    with WorkerPool() as pool:
        count = default_worker_count() if arguments.workers is None else arguments.workers
        pool.start(count)
        pool.start(min(count, 1), urgent=True)
        # Requests wait on the socket meanwhile, so the first answer of /healthz is a healthy one.
        pool.wait_for_one()
        password = _make_admin() if is_new else None
        print(f"Seisloci is at http://{host}:{arguments.listener.getsockname()[1]}/")
        if password:
            print(f"Log in as admin with the password {password} (shown only this once)")
        print(f"Its data is in {settings.DATA_DIR}. Ctrl-C stops it.", flush=True)

        web = threading.Thread(target=server.run, daemon=True)
        web.start()
        threading.Thread(target=warm_up, daemon=True).start()
        while web.is_alive():
            web.join(WATCH_INTERVAL_S)
            pool.revive()
    raise SetupError("the web server has stopped; the lines above say why")


def _has_admin() -> bool:
    from django.contrib.auth.models import User
    from django.db.models import Q

    return User.objects.filter(Q(is_superuser=True) | Q(username="admin")).exists()


def _make_admin() -> str:
    from monitor.accounts.roles import Role
    from monitor.accounts.services import create_user

    password = secrets.token_hex(8)
    create_user("admin", Role.ADMIN, password)
    return password


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise SetupError(
            f"cannot listen on {host}, port {port}: {cause}. Choose another with --port"
        ) from error


def _whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return parse
