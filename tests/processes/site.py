"""A site that is run as its users run it: by the installed command, and over HTTP."""

import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import psycopg
import requests

from tests.processes.servers import PATIENCE_S, wait_until

_SITE_VARIABLES = ("SEISLOCI_", "DJANGO_", "DATABASE_URL", "CELERY_")


class Site:
    def __init__(self, folder, command=(sys.executable, "-m", "monitor"), **environment):
        self.folder, self.data_dir = folder, folder / "data"
        folder.mkdir(exist_ok=True)
        self.command, self.processes = list(command), []
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith(_SITE_VARIABLES)
        }
        self.environment = inherited | {"SEISLOCI_DATA_DIR": str(self.data_dir)} | environment
        self.http = requests.Session()
        self.http.trust_env = False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()
        self.http.close()

    @property
    def log(self):
        return "".join(path.read_text() for path in sorted(self.folder.glob("*.log")))

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def run(self, *arguments, status=0, patience_s=2 * PATIENCE_S):
        command = [*self.command, *map(str, arguments)]
        done = subprocess.run(
            command,
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=patience_s,
        )
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def start(self, *arguments):
        log_path = self.folder / f"{len(self.processes)}-{arguments[0]}.log"
        with log_path.open("w") as log:
            process = subprocess.Popen(
                [*self.command, *arguments], env=self.environment, cwd=self.folder, stdout=log, stderr=log
            )
        process.log_path = log_path
        self.processes.append(process)
        return process

    def serve(self, *arguments):
        """Start the server and, on its first start, log in with the password that it prints."""
        server = self.start("serve", "--port", "0", *arguments)
        wait_until(lambda: "Ctrl-C" in server.log_path.read_text() or server.poll() is not None, "the server")
        said = server.log_path.read_text()
        assert server.poll() is None, said
        self.address = re.search(r"(http://\S+)/", said)[1]
        if password := re.search(r"password (\w+)", said):
            self.get("/accounts/login/")
            assert self.post("/accounts/login/", data={"username": "admin", "password": password[1]}).history
        return server

    def get(self, path):
        return self.http.get(self.address + path, timeout=PATIENCE_S)

    def post(self, path, **body):
        headers = {"X-CSRFToken": self.http.cookies["csrftoken"]}
        return self.http.post(self.address + path, headers=headers, timeout=PATIENCE_S, **body)

    def upload(self, content):
        answer = self.post("/api/v1/imports/", files={"file": ("upload", content)})
        assert answer.status_code == 202, answer.text
        return answer.json()["id"]

    def finished(self, job_id):
        """The job, once it and all its followers have ended."""

        def ended():
            job = self.get(f"/api/v1/jobs/{job_id}/").json()
            return job.get("state") in ("done", "failed") and not job["followers"]["open"] and job

        return wait_until(ended, f"job {job_id}")

    def rows(self, query):
        url = self.environment.get("DATABASE_URL")
        connection = (
            psycopg.connect(url) if url else sqlite3.connect(self.data_dir / "seisloci.sqlite3", timeout=60)
        )
        with closing(connection):
            return connection.execute(query).fetchall()

    def count(self, table):
        return self.rows(f"SELECT count(*) FROM {table}")[0][0]

    def beside_reported(self, min_stations):
        """Latitude and longitude of our epicentre and of the agency's, for each well-recorded event."""
        return self.rows(
            f"""SELECT ours.latitude, ours.longitude, theirs.latitude, theirs.longitude
            FROM events_event event
            JOIN events_origin ours ON ours.event_id = event.id AND NOT ours.reported
            JOIN events_origin theirs ON theirs.event_id = event.id AND theirs.prime
            WHERE (SELECT count(DISTINCT station) FROM events_pick WHERE event_id = event.id)
                >= {min_stations}"""
        )

    def assert_located_once(self, event_count, picks_each):
        """Nothing is lost, nothing is doubled, and no job has failed."""
        assert self.rows("SELECT status, count(*) FROM events_event GROUP BY status") == [
            ("located", event_count)
        ]
        assert (self.count("events_pick"), self.count("events_origin")) == (
            event_count * picks_each,
            event_count,
        )
        assert self.rows("SELECT kind, error FROM jobs_job WHERE state = 'failed'") == []
