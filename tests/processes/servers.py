"""PostgreSQL and Redis servers of a test's own, on free loopback ports.

``python -m tests.processes.servers COMMAND...`` runs a command with a fresh pair in its environment.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from glob import glob
from pathlib import Path

import psycopg
import redis

PATIENCE_S = 240


def wait_until(condition, what, errors=()):
    """The first true value of ``condition()``, which may raise ``errors`` meanwhile."""
    deadline, last_error = time.monotonic() + PATIENCE_S, None
    while time.monotonic() < deadline:
        try:
            if value := condition():
                return value
        except errors as error:
            last_error = error
        time.sleep(0.1)
    raise TimeoutError(f"waited in vain for {what}") from last_error


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    process = None
    crash_signal = signal.SIGKILL

    def __init__(self):
        self.port = free_port()

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="seisloci-server-"))
        self.set_up()
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def set_up(self):
        pass

    def crash(self):
        self.process.send_signal(self.crash_signal)
        self.process.wait()


class Postgres(Server):
    # The server and all its children quit without a checkpoint, and recover from the log as after a crash.
    crash_signal = signal.SIGQUIT
    # It refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None

    @staticmethod
    def programs():
        """The folder of a PostgreSQL that has PostGIS, if one is installed where Debian puts it."""
        for control in sorted(glob("/usr/share/postgresql/*/extension/postgis.control"), reverse=True):
            folder = Path("/usr/lib/postgresql", Path(control).parts[4], "bin")
            if (folder / "initdb").exists():
                return folder
        return None

    def url(self, database="postgres"):
        return f"postgres://seisloci@127.0.0.1:{self.port}/{database}"

    def set_up(self):
        if self.user:
            shutil.chown(self.folder, self.user)
        options = ["--username=seisloci", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
        subprocess.run([self.programs() / "initdb", *options, self.folder], check=True, **self._quietly())

    def start(self):
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        self.process = subprocess.Popen(
            [self.programs() / "postgres", "-D", self.folder, *options], **self._quietly()
        )
        wait_until(
            lambda: psycopg.connect(self.url()).close() is None, "PostgreSQL", psycopg.OperationalError
        )

    def new_database(self, name):
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def _quietly(self):
        return {
            "user": self.user,
            "cwd": self.folder,
            "stdout": subprocess.DEVNULL,
            "stderr": subprocess.DEVNULL,
        }


class Redis(Server):
    """It keeps nothing on disk, so a crash loses every message."""

    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL)
        with redis.Redis.from_url(self.url()) as client:
            wait_until(client.ping, "Redis", redis.ConnectionError)


if __name__ == "__main__":
    if not (Postgres.programs() and shutil.which("redis-server")):
        sys.exit("This needs Debian's postgresql, postgis and redis-server packages.")
    with Postgres() as database, Redis() as broker:
        addresses = {"DATABASE_URL": database.new_database("seisloci"), "CELERY_BROKER_URL": broker.url()}
        status = subprocess.call(sys.argv[1:], env=os.environ | addresses)
    sys.exit(status)
