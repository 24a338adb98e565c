"""Who is signed in, kept in a signed cookie. It holds an id, and never a key, a provider's token or a role."""

import secrets
import time
from dataclasses import asdict, dataclass, field

from itsdangerous import BadData, URLSafeTimedSerializer
from starlette.requests import Request
from starlette.responses import Response

from planner.service.access import Caller
from planner.service.core import Service
from planner.units import DAY

COOKIE = "planner_session"
LIFETIME = 14 * DAY


@dataclass(frozen=True)
class Session:
    """Every form carries `token`, which another site cannot read. `notice` is shown once, on the next page.

    A person's session stops at `ends_at`, so that the provider is asked again. `attempt` is a sign-in under way there.
    """

    key_id: str | None = None
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    notice: str = ""
    user_id: str | None = None
    ends_at: float = 0.0
    attempt: dict[str, str] = field(default_factory=dict)

    def accepts(self, token: str) -> bool:
        """Whether a form came from one of this session's pages."""
        return secrets.compare_digest(token.encode(errors="replace"), self.token.encode())


def _signer(service: Service) -> URLSafeTimedSerializer:
    return URLSafeTimedSerializer(service.keys.session_secret(), salt="session")


def load_session(request: Request, service: Service) -> Session | None:
    """The session in the request's cookie, unless that is missing, altered or too old."""
    if COOKIE not in request.cookies:
        return None
    try:
        return Session(**_signer(service).loads(request.cookies[COOKIE], max_age=LIFETIME))
    except BadData:
        return None


def caller_in(session: Session, service: Service) -> Caller | None:
    """Who is signed in. The role is read afresh each time, so a change to it holds at once."""
    if session.key_id and (key := service.keys.active(session.key_id)):
        return Caller(key.id, key.name, key.role)
    user = service.users.get(session.user_id) if session.user_id and time.time() < session.ends_at else None
    return Caller(user.id, user.name, user.role) if user and user.role else None


def save_session(session: Session, request: Request, response: Response, service: Service) -> None:
    """Set the cookie. It is marked Secure wherever the site is reached by HTTPS."""
    secure = request.url.scheme == "https" or (service.settings.public_url or "").startswith("https:")
    value = _signer(service).dumps(asdict(session))
    response.set_cookie(COOKIE, value, max_age=LIFETIME, secure=secure, httponly=True, samesite="lax")
