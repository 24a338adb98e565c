"""What is kept with a history, and so survives its next forecast: adjustments, exclusions and holidays."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import sqlalchemy as sa

from planner.errors import InvalidError, TooLargeError, did_you_mean, shown
from planner.jobs.base import Input
from planner.jobs.runner import parse_job
from planner.service import audit
from planner.service.borrowed import borrowed
from planner.service.errors import NotFoundError
from planner.service.sources import find
from planner.store import adjustments, versions
from planner.store.database import Database, now
from planner.store.records import KeptAdjustment, Version, new_id
from planner.tables.names import key
from planner.units import DAY

_LISTS = ("adjustments", "exclude", "holidays")
_PLACE = ("country", "region")
FIELDS = (*_LISTS, *_PLACE)
"""The fields of a forecast job that can be kept."""


@cache
def adjustments_model() -> type[Input]:
    """The body that adds some, for the API's description."""
    about = "Adjustments, exclusions and holidays to keep with a history. Each is written as in a forecast job."
    return borrowed("NewAdjustments", about, FIELDS, ["forecast"])


def kept_fields(connection: sa.Connection, name: str) -> dict[str, Any]:
    """What is kept with a history, as the fields of a job."""
    fields: dict[str, Any] = {}
    for kept in adjustments.of(connection, name):
        if kept.field in _LISTS:
            fields.setdefault(kept.field, []).append(kept.value)
        else:
            fields[kept.field] = kept.value
    return fields


@dataclass(frozen=True)
class Adjustments:
    database: Database

    def add(self, name: str, data: object) -> list[KeptAdjustment]:
        """Add to the lists that are kept, and return all that is. A `country` replaces the country and the region."""
        fields = _checked(data)
        with self.database.transaction() as connection:
            versions.lock(connection, name, shared=False)
            _check_against(find(connection, name, None, "forecast"), fields)
            before = adjustments.of(connection, name)
            for kept in before:
                if kept.field in _PLACE and "country" in fields:
                    adjustments.delete(connection, name, kept.id)
            moment = now(connection)
            # The same again is a repeated request. Applied twice, +15% would be +32%.
            there = [(kept.field, kept.value) for kept in before if kept.field in _LISTS]
            for field, given in fields.items():
                for value in given if field in _LISTS else [given]:
                    if (field, value) not in there:
                        kept = KeptAdjustment(id=new_id(moment), field=field, value=value, created_at=moment)
                        adjustments.add(connection, name, kept)
            _check_room(connection, name)
            audit.record(connection, "adjustment.added", name, ", ".join(fields))
            return adjustments.of(connection, name)

    def remove(self, name: str, adjustment_id: str) -> None:
        """Remove one. A country takes its region with it."""
        with self.database.transaction() as connection:
            every = adjustments.of(connection, name)
            found = next((kept for kept in every if kept.id == adjustment_id), None)
            if found is None:
                raise NotFoundError(f"{shown(name)} has no adjustment {shown(adjustment_id)}.")
            for kept in every:
                if kept is found or (found.field, kept.field) == _PLACE:
                    adjustments.delete(connection, name, kept.id)
            audit.record(connection, "adjustment.removed", name, found.field)

    def list(self, name: str) -> list[KeptAdjustment]:
        """In the order in which they apply."""
        with self.database.connect() as connection:
            find(connection, name, None, "forecast")
            return adjustments.of(connection, name)


def _as_job(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields as a forecast job has them, once it has checked them."""
    job = parse_job({"kind": "forecast", "history": "stored:history", **fields}).to_dict()
    return {name: job[name] for name in FIELDS if job.get(name)}


def _checked(data: object) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise InvalidError(f"Give a mapping with any of {', '.join(FIELDS)}, not {shown(data)}.")
    for name in data:
        if name not in FIELDS:
            raise InvalidError(f"{shown(name)} cannot be kept. {did_you_mean(str(name), FIELDS)}", field=str(name)[:60])
    if not (fields := _as_job(data)):
        raise InvalidError(f"There is nothing to keep. Give any of {', '.join(FIELDS)}.")
    for number, exclusion in enumerate(fields.get("exclude", ())):
        if not exclusion.get("reason"):
            field = f"exclude.{number}.reason"
            raise InvalidError(f"{field}: say why, such as 'phones down', for whoever forecasts next.", field=field)
    if "country" in fields:
        from planner.demand.forecasting.public_holidays import public_holidays  # Slow to load.

        public_holidays(fields["country"], fields.get("region"), range(0))  # It refuses a place that it does not know.
    return fields


def _check_against(history: Version, fields: Mapping[str, Any]) -> None:
    """Refuse what could never apply, which would otherwise trouble every forecast from now on."""
    queues = {key(queue) for queue in history.queues}
    for name in ("adjustments", "exclude"):
        for number, entry in enumerate(fields.get(name, ())):
            field = f"{name}.{number}"
            if (queue := entry.get("queue")) and key(queue) not in queues:
                hint = did_you_mean(queue, history.queues) if queues else "It is one unnamed queue."
                message = f"{field}.queue: {shown(history.name)} has no queue {shown(queue)}. {hint}"
                raise InvalidError(message, field=f"{field}.queue")
            if name == "exclude" and entry.get("hours") and (history.interval or 0) >= DAY:
                message = f"{field}.hours: {shown(history.name)} has no figures by time of day. Leave out whole days."
                raise InvalidError(message, field=f"{field}.hours")


def _check_room(connection: sa.Connection, name: str) -> None:
    try:
        _as_job(kept_fields(connection, name))
    except TooLargeError as error:
        raise TooLargeError(f"{error.message} Remove some that are past.", field=error.details.get("field")) from None
