"""A webhook and a mail server on loopback, which note what they are sent."""

import email
import email.policy
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from socketserver import StreamRequestHandler, TCPServer


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.received.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.answers.pop(0) if self.server.answers else 204)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *arguments):
        pass


class Mail(StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 test\r\n")
        while (line := self.rfile.readline()) and not line.upper().startswith(b"QUIT"):
            code = 250
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                body = b"".join(iter(self.rfile.readline, b".\r\n"))
                code = self.server.answers.pop(0) if self.server.answers else 250
                if code == 250:
                    self.server.received.append(email.message_from_bytes(body, policy=email.policy.default))
            self.wfile.write(b"%d noted\r\n" % code)
        self.wfile.write(b"221 bye\r\n")


@contextmanager
def serving(handler):
    """`answers` lists the status codes of its next answers; after them it accepts."""
    with TCPServer(("127.0.0.1", 0), handler) as server:
        server.received, server.answers, server.port = [], [], server.server_address[1]
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
