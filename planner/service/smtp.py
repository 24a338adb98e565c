"""One conversation with the operator's mail server, which ends in time however slowly the server speaks."""

import smtplib
import socket
import ssl
import threading
from contextlib import closing, suppress
from email.message import EmailMessage
from typing import Any

from planner.service.settings import Settings

_SECONDS_PER_REPLY = 30
# RFC 5321, 4.5.3.2.6: a server may scan a message before it answers, and giving up then would send it twice.
_SECONDS_FOR_MESSAGE = 120
_SECONDS_IN_ALL = 135
_TOO_LARGE = 552
_PORTS = {"starttls": 587, "tls": 465, "none": 25}


class _Plain(smtplib.SMTP):
    def connect(self, *args: Any, **options: Any) -> tuple[int, bytes]:
        # smtplib's timeout is for each read, which a server that trickles never passes.
        self._timer = threading.Timer(_SECONDS_IN_ALL, self._hang_up)
        self._timer.daemon = True
        self._timer.start()
        try:
            return super().connect(*args, **options)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._timer.cancel()
        super().close()

    def send(self, s: Any) -> None:
        """As smtplib's, but a refusal is still read where the server hung up in the middle of the message."""
        if self.sock is None or isinstance(s, str):
            super().send(s)
            return
        try:
            self.sock.sendall(s)
        except (ConnectionError, ssl.SSLError):
            raise smtplib.SMTPDataError(*self.getreply()) from None

    def _hang_up(self) -> None:
        if connection := self.sock:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


class _OverTls(_Plain, smtplib.SMTP_SSL):
    pass


def send(message: EmailMessage, recipient: str, settings: Settings) -> None:
    """Hand over a message, or raise `OSError`, as every SMTP and TLS error is."""
    with closing(_connect(settings)) as server:
        if settings.smtp_security == "starttls":
            server.starttls(context=ssl.create_default_context())
        if settings.smtp_login:
            server.login(*settings.smtp_login)
        if server.sock:
            server.sock.settimeout(_SECONDS_FOR_MESSAGE)
        server.send_message(message, settings.sender, [recipient])
        # The server has the message, so a clumsy goodbye must not send it again.
        with suppress(OSError):
            server.quit()


def too_large(error: smtplib.SMTPException) -> bool:
    """Whether a message was refused for its size. A server may say so at any step."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return any(code == _TOO_LARGE for code, _ in error.recipients.values())
    return isinstance(error, smtplib.SMTPResponseException) and error.smtp_code == _TOO_LARGE


def _connect(settings: Settings) -> smtplib.SMTP:
    assert settings.smtp_host
    port = settings.smtp_port or _PORTS[settings.smtp_security]
    if settings.smtp_security == "tls":
        # smtplib checks no certificate unless it is given a context.
        return _OverTls(settings.smtp_host, port, timeout=_SECONDS_PER_REPLY, context=ssl.create_default_context())
    return _Plain(settings.smtp_host, port, timeout=_SECONDS_PER_REPLY)
