import threading
from socketserver import ThreadingTCPServer

import pytest


@pytest.fixture
def serve(settings):
    """A function that starts a server on loopback, which the site is allowed to reach."""
    settings.OUTGOING_PRIVATE_NETWORKS = ["127.0.0.0/8"]
    servers = []

    def start(handler):
        server = ThreadingTCPServer(("127.0.0.1", 0), handler)
        server.daemon_threads, server.requests = True, []
        server.address = f"127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()
