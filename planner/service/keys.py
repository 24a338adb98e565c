"""API keys. A key is 256 random bits, so a plain SHA-256 of it is as hard to reverse as the key is to guess."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta

from planner.errors import InvalidError, shown
from planner.service import audit
from planner.service.errors import ConflictError, NotFoundError, UnauthorizedError
from planner.store import keys
from planner.store.database import Database
from planner.store.records import Key, Role, new_id
from planner.units import DAY

_LONGEST_LIFE = 3650 * DAY


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


@dataclass(frozen=True)
class Keys:
    database: Database

    def create(self, name: str, role: Role = "planner", lifetime: float | None = None) -> tuple[Key, str]:
        """A new key and its secret, which is not stored and cannot be shown again. It expires in `lifetime` seconds."""
        if not name.strip() or len(name) > 100 or not name.isprintable():
            raise InvalidError(f"name: {shown(name)} will not do. Use 1 to 100 printable characters.", field="name")
        if lifetime is not None and not 0 < lifetime <= _LONGEST_LIFE:
            message = "expires: give a time above zero and up to 3650d, or none for a key that never expires."
            raise InvalidError(message, field="expires")
        now = self.database.now()
        expires_at = now + timedelta(seconds=lifetime) if lifetime else None
        key = Key(id=new_id(now), name=name.strip(), role=role, created_at=now, expires_at=expires_at)
        token = f"pln_{secrets.token_urlsafe(32)}"
        with self.database.transaction() as connection:
            keys.add(connection, key, _digest(token))
            audit.record(connection, "key.created", key.name, role)
        return key, token

    def authenticate(self, token: str) -> Key:
        with self.database.connect() as connection:
            key = keys.by_digest(connection, _digest(token.strip()))
        if key is None:
            raise UnauthorizedError(
                "That key is unknown, revoked or expired. Make one with 'planner keys create NAME'."
            )
        return key

    def active(self, key_id: str) -> Key | None:
        """The key with this id, unless it was revoked or has expired."""
        with self.database.connect() as connection:
            return keys.active(connection, key_id)

    def revoke(self, name_or_id: str) -> Key:
        now = self.database.now()
        found = [key for key in self.list() if name_or_id in (key.id, key.name) and key.state(now) == "in use"]
        if not found:
            raise NotFoundError(f"No key in use has the name or id {shown(name_or_id)}. See 'planner keys list'.")
        if len(found) > 1:
            ids = ", ".join(key.id for key in found)
            raise ConflictError(f"{len(found)} keys are named {shown(name_or_id)}. Give one of their ids: {ids}.")
        with self.database.transaction() as connection:
            keys.revoke(connection, found[0].id)
            audit.record(connection, "key.revoked", found[0].name)
        return found[0]

    def session_secret(self) -> str:
        """The secret that signs the pages' cookies, the same in every process."""
        with self.database.connect() as connection:
            return keys.secret(connection, "session", secrets.token_urlsafe(32))

    def list(self) -> list[Key]:
        with self.database.connect() as connection:
            return keys.every(connection)
