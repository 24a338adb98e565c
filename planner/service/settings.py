"""The operator's settings, each read from the environment as PLANNER_ and its name."""

import difflib
import os
import re
from email.utils import parseaddr
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import parse_qs, quote, urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, ValidationError, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from planner.errors import InvalidError, shown
from planner.jobs.fields import PositiveDuration, Size
from planner.store.records import Lane
from planner.tables.source import MAX_FILE_BYTES
from planner.units import DAY, HOUR

QUICK_SECONDS = 60.0
_SECONDS_TO_HAND_BACK = 5.0
_PREFIX = "PLANNER_"
_HOST = re.compile(
    r"""
    ( [a-z0-9._-]+ | \[[0-9a-f:.]+\] )  # a name or an IPv4 address, or an IPv6 address in brackets
    ( :[0-9]+ )?                        # a port
    """,
    re.VERBOSE,
)
_REDIS_PATH = re.compile("/?[0-9]*")  # The number of a database, or nothing.
_WEB_ADDRESS = re.compile(r"https?://\S+")  # Either scheme, and no spaces.
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_TLS_OPTIONS = {"ssl_ca_certs", "ssl_cert_reqs", "ssl_certfile", "ssl_check_hostname", "ssl_keyfile"}


def _hosts(value: Any) -> Any:
    hosts = value.lower().replace(",", " ").split() if isinstance(value, str) else value
    for host in hosts:
        if not _HOST.fullmatch(host):
            raise InvalidError(f"{shown(host)} is not a host. Write it like hooks.example.com or HOST:PORT, in ASCII.")
    return hosts


def _redis(secret: SecretStr) -> SecretStr:
    # kombu would meet these faults only at the first job, and raise no connection error for them.
    try:
        url = urlsplit(secret.get_secret_value())
        options = set(parse_qs(url.query)) - (_TLS_OPTIONS if url.scheme == "rediss" else set())
        sound = url.hostname and url.port != 0 and _REDIS_PATH.fullmatch(url.path) and not (options or url.fragment)
    except ValueError:
        sound = False
    if not (sound and secret.get_secret_value().startswith(("redis://", "rediss://"))):
        raise InvalidError(
            "write it like redis://:PASSWORD@HOST:6379/0, with any punctuation in the password percent-encoded. "
            f"Only rediss:// takes options: {', '.join(sorted(_TLS_OPTIONS))}."
        )
    return secret


def _web_address(url: str) -> str:
    if not _WEB_ADDRESS.fullmatch(url):
        raise InvalidError(f"{shown(url)} will not do. Write it like https://planner.example.com.")
    return url


def is_protected(url: str) -> bool:
    """Whether what is sent to this address is safe on the way: by TLS, or by never leaving the machine."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return bool(parts.hostname) and (
        parts.scheme == "https" or (parts.scheme == "http" and parts.hostname in _LOOPBACK)
    )


def _issuer(url: str) -> str:
    if not is_protected(url):
        raise InvalidError(
            f"{shown(url)} will not do. Write it like https://login.example.com. Only loopback may be http."
        )
    return url


def _by_commas(value: Any) -> Any:
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else value


_ClaimValues = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_by_commas)]


def _readable(size: float) -> float:
    if size > MAX_FILE_BYTES:
        raise InvalidError(f"no file over {MAX_FILE_BYTES // 10**6}MB can be read, so give that or less.")
    return size


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _forever(value: Any) -> Any:
    return None if value == "forever" else value


class Settings(BaseSettings):
    """See docs/production.md for what each one does."""

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, validate_default=False, frozen=True)

    data_dir: Path = Path("~/.planner")
    database_url: SecretStr | None = None
    broker_url: Annotated[SecretStr, AfterValidator(_redis)] | None = None
    public_url: Annotated[str, AfterValidator(_web_address)] | None = None
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(_lower)] = "info"

    quick_workers: int = Field(2, ge=0, le=256)
    long_workers: int = Field(2, ge=0, le=256)
    lease: PositiveDuration = 5.0
    max_attempts: int = Field(3, ge=1)
    stop_grace: PositiveDuration = 8.0
    retention: Annotated[PositiveDuration | None, BeforeValidator(_forever)] = 90.0 * DAY

    max_upload: Annotated[Size, AfterValidator(_readable)] = 100e6
    max_job: Size = 5e6
    max_intervals: int = Field(5_000_000, ge=1)
    max_solve: PositiveDuration = 600.0
    max_memory: Annotated[Size, Field(ge=100e6)] = 2e9
    max_queued: int = Field(10_000, ge=1)

    oidc_issuer: Annotated[str, AfterValidator(_issuer)] | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_scopes: str = "openid profile email"
    oidc_role_claim: str = "roles"
    oidc_admins: _ClaimValues = ("admin",)
    oidc_planners: _ClaimValues = ("planner",)
    oidc_viewers: _ClaimValues = ("viewer",)
    oidc_default_role: Annotated[Literal["none", "viewer", "planner"], BeforeValidator(_lower)] = "none"
    oidc_session: PositiveDuration = 12.0 * HOUR

    smtp_host: str | None = None
    smtp_port: int | None = Field(None, ge=1, le=65535)
    smtp_security: Annotated[Literal["starttls", "tls", "none"], BeforeValidator(_lower)] = "starttls"
    smtp_user: str | None = None
    smtp_password: SecretStr | None = None
    smtp_from: str | None = None
    webhook_hosts: Annotated[tuple[str, ...], NoDecode, BeforeValidator(_hosts)] = ()
    webhook_secret: SecretStr | None = None
    delivery_retry: PositiveDuration = 30.0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if bool(self.oidc_issuer) != bool(self.oidc_client_id):
            raise InvalidError("PLANNER_OIDC_ISSUER and PLANNER_OIDC_CLIENT_ID: give both, or neither.")
        if self.oidc_issuer and not self.public_url:
            raise InvalidError("PLANNER_PUBLIC_URL: give the address to which the sign-in provider sends people back.")
        if self.smtp_host and not ("@" in self.sender and self.sender.isascii()):
            raise InvalidError("PLANNER_SMTP_FROM: give the one address that reports come from, in ASCII.")
        if not "".join(self.smtp_login or ()).isascii():
            raise InvalidError("PLANNER_SMTP_USER and PLANNER_SMTP_PASSWORD: only ASCII can be sent in a login.")
        if bool(self.smtp_user) != bool(self.smtp_password):
            raise InvalidError("PLANNER_SMTP_USER and PLANNER_SMTP_PASSWORD: give both, or neither.")
        if self.webhook_hosts and len(self.webhook_secret or "") < 16:
            raise InvalidError("PLANNER_WEBHOOK_SECRET: webhooks are signed, so give 16 characters or more.")
        return self

    @property
    def database(self) -> str:
        """The database's URL."""
        if self.database_url:
            return self.database_url.get_secret_value()
        return f"sqlite:///{quote(str(self.data_dir.expanduser().resolve() / 'planner.db'))}"

    @property
    def sender(self) -> str:
        """The bare address in `smtp_from`."""
        return parseaddr(self.smtp_from or "")[1]

    @property
    def smtp_login(self) -> tuple[str, str] | None:
        user, password = self.smtp_user, self.smtp_password
        return (user, password.get_secret_value()) if user and password else None

    @property
    def max_upload_bytes(self) -> int:
        return int(self.max_upload)

    @property
    def sweep_every(self) -> float:
        """Seconds between looks for lost work."""
        return self.lease / 4

    @property
    def time_to_stop(self) -> float:
        """The seconds after which a stopping process leaves behind whatever has not ended."""
        return self.stop_grace + _SECONDS_TO_HAND_BACK

    def workers(self, lane: Lane) -> int:
        return self.quick_workers if lane == "quick" else self.long_workers

    def deadline(self, lane: Lane) -> float:
        """The seconds after which a running job is stopped."""
        return min(self.max_solve, QUICK_SECONDS) if lane == "quick" else self.max_solve


def _refuse_misspelt() -> None:
    """Only near misses, since a container platform may set variables of its own with the same prefix."""
    known = [name.upper() for name in Settings.model_fields]
    for name in (name.removeprefix(_PREFIX) for name in os.environ if name.startswith(_PREFIX)):
        if name.upper() not in known and (near := difflib.get_close_matches(name, known, n=1, cutoff=0.85)):
            raise InvalidError(f"{_PREFIX}{name} is not a setting. Did you mean {_PREFIX}{near[0]}?")


def load_settings() -> Settings:
    """The settings in the environment, or an error that names the variable at fault."""
    _refuse_misspelt()
    try:
        return Settings()
    except ValidationError as error:
        problem = error.errors()[0]
        name = f"{_PREFIX}{str(problem['loc'][0]).upper()}: " if problem["loc"] else ""
        raise InvalidError(name + problem["msg"].removeprefix("Value error, ")) from None
