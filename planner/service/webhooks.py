"""Delivery by signed webhook, only to hosts that the operator has allowed."""

import asyncio
import hashlib
import hmac
import json
import ssl
from contextlib import suppress
from datetime import datetime

import httpx

from planner.errors import InvalidError, shown
from planner.service.errors import UndeliveredError
from planner.service.settings import Settings
from planner.store.records import Delivery, JobRecord, ScheduledJob

_TIMEOUT = 10
_WORTH_RETRYING = (408, 425, 429)


def check_url(text: str, settings: Settings) -> httpx.URL:
    """The URL, as the client that will call it reads it. An allowed `HOST` has the usual port, or is `HOST:PORT`."""
    url = httpx.URL()
    host = ""
    with suppress(httpx.InvalidURL, ValueError):
        url = httpx.URL(text)
        host = url.netloc.decode()
    if url.scheme not in ("http", "https") or not host or url.userinfo:
        raise InvalidError("webhook: write an http or https URL with no user name or password.", field="webhook")
    with_port = host if url.port else f"{host}:{443 if url.scheme == 'https' else 80}"
    if not {host, with_port} & set(settings.webhook_hosts):
        raise InvalidError(
            f"webhook: {shown(host)} is not an allowed host. The operator can add it to PLANNER_WEBHOOK_HOSTS.",
            field="webhook",
        )
    return url


def send(delivery: Delivery, schedule: ScheduledJob | None, job: JobRecord, settings: Settings, now: datetime) -> None:
    """Post the finished job. The allowed hosts are checked again, since they may have changed."""
    try:
        url = check_url(delivery.target, settings)
    except InvalidError as error:
        raise UndeliveredError(error.message, lasting=True) from None
    about = {"id": delivery.id, "schedule": schedule and {"id": schedule.id, "name": schedule.name}}
    body = json.dumps({**about, "job": job.model_dump(mode="json")}).encode()
    timestamp = str(int(now.timestamp()))
    secret = settings.webhook_secret.get_secret_value() if settings.webhook_secret else ""
    signature = hmac.new(secret.encode(), f"{timestamp}.".encode() + body, hashlib.sha256).hexdigest()
    headers = {"Content-Type": "application/json", "Planner-Timestamp": timestamp, "Planner-Signature": signature}
    try:
        status = asyncio.run(_post(url, body, headers))
    except TimeoutError:
        raise UndeliveredError(f"{url.host} did not answer within {_TIMEOUT:g}s.") from None
    except httpx.HTTPError as error:
        raise UndeliveredError(f"Could not reach {url.host}: {type(error).__name__}: {error}") from None
    if status >= 300:
        note = ", a redirect, which is never followed" if status < 400 else ""
        lasting = status < 500 and status not in _WORTH_RETRYING
        raise UndeliveredError(f"{url.host} answered {status}{note}.", lasting=lasting)


async def _post(url: httpx.URL, body: bytes, headers: dict[str, str]) -> int:
    """The reply's status. httpx's own timeouts are for each read, which a receiver that trickles never passes."""
    # No proxy or .netrc from the environment, and the reply's body is never read.
    async with (
        httpx.AsyncClient(
            timeout=None, follow_redirects=False, trust_env=False, verify=ssl.create_default_context()
        ) as client,
        asyncio.timeout(_TIMEOUT),
        client.stream("POST", url, content=body, headers=headers) as response,
    ):
        return response.status_code
