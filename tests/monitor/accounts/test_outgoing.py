"""No test here asks a real resolver, and none connects to anything but its own server on loopback."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from monitor.accounts.address_guard import AddressRefused, check_url, resolve, session

PUBLIC = "93.184.216.34"


@pytest.fixture
def names(monkeypatch):
    """Made-up names and what they resolve to."""
    table = {"127.0.0.1": ["127.0.0.1"]}

    def answer(host, port, *_, **__):
        if host not in table:
            raise socket.gaierror("no such name")
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (address, port)) for address in table[host]]

    monkeypatch.setattr(socket, "getaddrinfo", answer)
    return table


@pytest.fixture
def server(names, settings, monkeypatch):
    """A server that the settings allow, as peer.test. Connecting anywhere else fails the test."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(302 if self.path == "/moved" else 200)
            self.send_header("Location", "http://inner.test/")
            self.end_headers()
            self.wfile.write(self.headers["Host"].encode())

        def log_message(self, *_):
            pass

    settings.OUTGOING_PRIVATE_NETWORKS = ["127.0.0.1/32"]
    names["peer.test"] = ["127.0.0.1"]
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        connect = socket.socket.connect

        def connect_here_only(self, address):
            if address != running.server_address:
                pytest.fail(f"tried to connect to {address}")
            connect(self, address)

        monkeypatch.setattr(socket.socket, "connect", connect_here_only)
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield f"peer.test:{running.server_port}"
        running.shutdown()


@pytest.mark.parametrize(
    "address",
    [
        *(
            "127.0.0.1",
            "10.1.2.3",
            "172.16.0.1",
            "192.168.1.1",
            "100.64.0.1",
            "0.0.0.0",
            "224.0.0.1",
            "169.254.1.1",
        ),
        *("::1", "fd00::1", "fe80::1", "fec0::1", "::ffff:10.1.2.3", "64:ff9b::a01:203", "2002:a01:203::1"),
    ],
)
def test_a_name_is_refused_if_any_of_its_addresses_is_not_public(names, address):
    names["host.test"] = [PUBLIC, address]
    with pytest.raises(AddressRefused, match=r"private|special"):
        check_url("https://host.test/hook")


def test_the_setting_opens_the_networks_that_it_lists_but_never_link_local_ones(names, settings):
    names.update(
        {
            "far.test": [PUBLIC],
            "vault.test": ["10.2.0.5"],
            "office.test": ["10.3.0.5"],
            "link.test": ["169.254.1.1"],
        }
    )
    settings.OUTGOING_PRIVATE_NETWORKS = ["10.2.0.0/16", "169.254.0.0/16"]
    assert resolve("far.test", 80) + resolve("vault.test", 18000) == [PUBLIC, "10.2.0.5"]
    for host, cause in (("office.test", "SEISLOCI_PRIVATE_NETWORKS"), ("link.test", "never reached")):
        with pytest.raises(AddressRefused, match=cause):
            resolve(host, 80)


@pytest.mark.parametrize(
    "url",
    [
        "file:///notes",
        "ftp://host.test/",
        "host.test",
        "http://",
        "http://host.test:x/",
        "http://[",
        "http://gone.test/",
    ],
)
def test_what_is_no_web_address_is_refused(names, url):
    names["host.test"] = [PUBLIC]
    with pytest.raises(AddressRefused):
        check_url(url)


def test_an_allowed_server_is_reached_under_its_name_and_past_any_proxy(server, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", "http://proxy.test/")
    with session() as http:
        assert http.get(f"http://{server}/").text == server


@pytest.mark.parametrize("url", ["http://inner.test/", "https://inner.test/", "http://{server}/moved"])
def test_a_session_checks_each_connection_and_each_redirect(server, names, url):
    names["inner.test"] = ["10.1.2.3"]
    with session() as http, pytest.raises(AddressRefused, match=r"inner.test \(10.1.2.3\)"):
        http.get(url.format(server=server))


def test_a_name_that_changes_its_answer_after_the_check_gains_nothing(server, names, monkeypatch):
    honest = socket.getaddrinfo

    def fickle(*args, **kwargs):
        answer = honest(*args, **kwargs)
        names["peer.test"] = ["10.1.2.3"]
        return answer

    monkeypatch.setattr(socket, "getaddrinfo", fickle)
    with session() as http:
        assert http.get(f"http://{server}/").ok
