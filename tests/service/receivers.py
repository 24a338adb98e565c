"""A mail server and a webhook endpoint on loopback, which keep what they get and answer as they are told."""

import email
import email.policy
import socketserver
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.service.servers import free_port

SECRET = "a-webhook-secret-for-tests"


class Mailbox:
    """`refusals` holds, by address, the replies to give before accepting."""

    def __init__(self, **options):
        self.messages, self.refusals, self.port = [], {}, free_port()
        self._controller = Controller(self, "127.0.0.1", self.port, ready_timeout=60, **options)
        self._controller.start()
        sender = "Planner <planner@example.com>"
        self.settings = {"smtp_host": "127.0.0.1", "smtp_port": self.port, "smtp_security": "none", "smtp_from": sender}

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.refusals.get(address):
            return self.refusals[address].pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def close(self):
        self._controller.stop()


class Scripted:
    """A server that misbehaves on demand: each conversation is a call of `converse(reader, writer)`."""

    def __init__(self, converse):
        class Handler(socketserver.StreamRequestHandler):
            def handle(self):
                with suppress(OSError):
                    converse(self.rfile, self.wfile)

        self._server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
        self._server.daemon_threads = True
        threading.Thread(target=self._server.serve_forever, args=[0.02]).start()
        self.port = self._server.server_address[1]

    def close(self):
        self._server.shutdown()
        self._server.server_close()


def trickle(opening):
    """A conversation that begins an answer, and adds a byte at a time for a minute."""

    def converse(_reader, writer):
        writer.write(opening)
        for _ in range(1200):
            time.sleep(0.05)
            writer.write(b"x")

    return converse


class Endpoint:
    """`replies` holds the status and headers to give before answering 204."""

    def __init__(self):
        requests, replies = self.requests, self.replies = [], []

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                requests.append((self.headers, self.rfile.read(int(self.headers.get("Content-Length", 0)))))
                status, headers = replies.pop(0) if replies else (204, {})
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()

            do_GET = do_POST

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=self._server.serve_forever, args=[0.02]).start()
        self.host = f"127.0.0.1:{self._server.server_port}"
        self.url = f"http://{self.host}/hook"
        self.settings = {"webhook_hosts": self.host, "webhook_secret": SECRET}

    def close(self):
        self._server.shutdown()
        self._server.server_close()
