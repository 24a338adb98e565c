"""The operator's settings, each read from the environment as PLANNER_ and its name."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SecretStr, ValidationError, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from planner.errors import InvalidError
from planner.jobs.fields import PositiveDuration, Size
from planner.store.records import Lane
from planner.tables.source import MAX_FILE_BYTES

QUICK_SECONDS = 60.0


def _hosts(value: Any) -> Any:
    return value.lower().replace(",", " ").split() if isinstance(value, str) else value


def _forever(value: Any) -> Any:
    return None if value == "forever" else value


class Settings(BaseSettings):
    """See docs/production.md for what each one does."""

    model_config = SettingsConfigDict(env_prefix="PLANNER_", env_ignore_empty=True, validate_default=False, frozen=True)

    data_dir: Path = Path("~/.planner")
    database_url: SecretStr | None = None
    broker_url: SecretStr | None = None
    public_url: str | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    quick_workers: int = Field(2, ge=0, le=256)
    long_workers: int = Field(2, ge=0, le=256)
    lease: PositiveDuration = 20.0
    max_attempts: int = Field(3, ge=1)
    stop_grace: PositiveDuration = 8.0
    retention: Annotated[PositiveDuration | None, BeforeValidator(_forever)] = 90 * 86400.0

    max_upload: Size = 100e6
    max_job: Size = 5e6
    max_intervals: int = Field(5_000_000, ge=1)
    max_solve: PositiveDuration = 600.0
    max_queued: int = Field(10_000, ge=1)

    smtp_host: str | None = None
    smtp_port: int | None = Field(None, ge=1, le=65535)
    smtp_security: Literal["starttls", "tls", "none"] = "starttls"
    smtp_user: str | None = None
    smtp_password: SecretStr | None = None
    smtp_from: str | None = None
    webhook_hosts: Annotated[tuple[str, ...], NoDecode, BeforeValidator(_hosts)] = ()
    webhook_secret: SecretStr | None = None
    delivery_retry: PositiveDuration = 30.0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.smtp_host and "@" not in (self.smtp_from or ""):
            raise InvalidError("PLANNER_SMTP_FROM: give the address that reports come from.")
        if self.webhook_hosts and len(self.webhook_secret or "") < 16:
            raise InvalidError("PLANNER_WEBHOOK_SECRET: webhooks are signed, so give 16 characters or more.")
        if self.broker_url and not self.broker_url.get_secret_value().startswith(("redis://", "rediss://")):
            raise InvalidError("PLANNER_BROKER_URL: write it like redis://:PASSWORD@HOST:6379/0.")
        return self

    @property
    def database(self) -> str:
        """The database's URL."""
        if self.database_url:
            return self.database_url.get_secret_value()
        return f"sqlite:///{self.data_dir.expanduser().resolve() / 'planner.db'}"

    @property
    def max_upload_bytes(self) -> int:
        return min(int(self.max_upload), MAX_FILE_BYTES)

    @property
    def sweep_every(self) -> float:
        """Seconds between looks for lost work."""
        return self.lease / 4

    def workers(self, lane: Lane) -> int:
        return self.quick_workers if lane == "quick" else self.long_workers

    def deadline(self, lane: Lane) -> float:
        """The seconds after which a running job is stopped."""
        return min(self.max_solve, QUICK_SECONDS) if lane == "quick" else self.max_solve


def load_settings() -> Settings:
    """The settings in the environment, or an error that names the variable at fault."""
    try:
        return Settings()
    except ValidationError as error:
        problem = error.errors()[0]
        name = f"PLANNER_{str(problem['loc'][0]).upper()}: " if problem["loc"] else ""
        raise InvalidError(name + problem["msg"].removeprefix("Value error, ")) from None
