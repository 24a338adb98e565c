"""Signing in with OpenID Connect: the authorization code flow, with PKCE, a state and a nonce.

Authlib builds the requests and checks the ID token's claims, and joserfc its signature. The provider's description and
keys are fetched for each sign-in, so a change of keys needs no restart.
"""

import secrets
import ssl
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote_plus

import httpx
from authlib.oauth2 import ClientAuth
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri, prepare_token_request
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from planner.errors import shown
from planner.service.errors import ForbiddenError, ProviderError
from planner.service.settings import Settings, is_protected
from planner.service.users import claim_at

CALLBACK = "/sign-in/callback"

_TIMEOUT = 10
_SECONDS_OF_CLOCK_SKEW = 120
# Only signatures by a published key, whatever else the provider or a token proposes.
_ALGORITHMS = [family + bits for family in ("RS", "PS", "ES") for bits in ("256", "384", "512")]


def new_attempt() -> dict[str, str]:
    """The secrets of one sign-in, which the browser's session keeps until the provider sends it back."""
    return {name: secrets.token_urlsafe(32) for name in ("state", "nonce", "verifier")}


def address_for(attempt: Mapping[str, str], settings: Settings) -> str:
    """Where to send the browser."""
    with _connected(settings) as provider:
        address: str = prepare_grant_uri(
            provider.endpoint("authorization_endpoint"),
            settings.oidc_client_id,
            "code",
            redirect_uri=_callback(settings),
            scope=list(dict.fromkeys(["openid", *settings.oidc_scopes.split()])),
            state=attempt["state"],
            nonce=attempt["nonce"],
            code_challenge=create_s256_code_challenge(attempt["verifier"]),
            code_challenge_method="S256",
        )
    return address


def claims_for(attempt: Mapping[str, str], reply: Mapping[str, str], settings: Settings) -> dict[str, Any]:
    """What the provider says of the person, given the query with which it sent their browser back."""
    state = reply.get("state", "").encode(errors="replace")
    if not attempt or not secrets.compare_digest(state, attempt["state"].encode()):
        raise ForbiddenError("This sign-in has expired, or was begun in another browser. Try again.")
    if reply.get("iss", settings.oidc_issuer) != settings.oidc_issuer:
        raise ForbiddenError("The answer came from another provider than this service's.")
    if not reply.get("code"):
        raise ForbiddenError(f"The provider did not sign you in: it answered {shown(reply.get('error', 'nothing'))}.")
    with _connected(settings) as provider:
        tokens = provider.tokens(reply["code"], attempt["verifier"])
        claims = provider.verified(tokens, attempt["nonce"])
        if "name" in claims and claim_at(claims, settings.oidc_role_claim) is not None:
            return claims
        return provider.user_info(tokens, claims["sub"]) | claims


def _callback(settings: Settings) -> str:
    return (settings.public_url or "").rstrip("/") + CALLBACK


class _Provider:
    def __init__(self, http: httpx.Client, settings: Settings) -> None:
        self._http = http
        self._settings = settings
        issuer = settings.oidc_issuer or ""
        self._description = self._ask("GET", issuer.rstrip("/") + "/.well-known/openid-configuration")
        if (named := self._description.get("issuer")) != issuer:
            raise ProviderError(
                f"The provider calls itself {shown(named, 200)}. PLANNER_OIDC_ISSUER must say the same."
            )

    def endpoint(self, name: str) -> str:
        address = self._description.get(name)
        if not isinstance(address, str) or not is_protected(address):
            raise ProviderError(f"The provider's {name} is {shown(address, 200)}, and must be an https address.")
        return address

    def tokens(self, code: str, verifier: str) -> dict[str, Any]:
        settings = self._settings
        secret = settings.oidc_client_secret.get_secret_value() if settings.oidc_client_secret else None
        offered = self._description.get("token_endpoint_auth_methods_supported") or ["client_secret_basic"]
        if secret and "client_secret_basic" in offered:
            # Section 2.3.1 of RFC 6749 wants both form-encoded, which Authlib leaves undone.
            client = ClientAuth(quote_plus(settings.oidc_client_id or ""), quote_plus(secret), "client_secret_basic")
        else:
            client = ClientAuth(settings.oidc_client_id, secret, "client_secret_post" if secret else "none")
        body = prepare_token_request(
            "authorization_code", code=code, redirect_uri=_callback(settings), code_verifier=verifier
        )
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        address, headers, body = client.prepare("POST", self.endpoint("token_endpoint"), form, body)
        return self._ask("POST", address, headers=headers, content=body)

    def verified(self, tokens: Mapping[str, Any], nonce: str) -> dict[str, Any]:
        """The ID token's claims, checked as section 3.1.3.7 of OpenID Connect Core asks."""
        client_id = self._settings.oidc_client_id
        published: Any = self._ask("GET", self.endpoint("jwks_uri"))
        # Authlib checks the issuer and the audience only when it is told them.
        expected = {"iss": {"values": [self._settings.oidc_issuer]}, "aud": {"values": [client_id]}}
        sent = {"nonce": nonce, "client_id": client_id, "access_token": tokens.get("access_token")}
        try:
            registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
            token = jwt.decode(str(tokens.get("id_token")), KeySet.import_key_set(published), registry=registry)
            CodeIDToken(token.claims, token.header, expected, sent).validate(leeway=_SECONDS_OF_CLOCK_SKEW)
        except (JoseError, KeyError, TypeError, ValueError) as error:
            raise ForbiddenError(f"The provider's ID token was refused: {shown(str(error), 200)}.") from None
        if not (isinstance(token.claims["sub"], str) and token.claims["sub"]):
            raise ForbiddenError("The provider's ID token was refused: it names nobody.")
        return token.claims

    def user_info(self, tokens: Mapping[str, Any], subject: str) -> dict[str, Any]:
        """Further claims, which some providers keep out of the ID token."""
        if "userinfo_endpoint" not in self._description:
            return {}
        bearer = {"Authorization": f"Bearer {tokens.get('access_token')}"}
        claims = self._ask("GET", self.endpoint("userinfo_endpoint"), headers=bearer)
        if claims.get("sub") != subject:
            raise ForbiddenError("The provider described someone other than the person whom it signed in.")
        return claims

    def _ask(self, method: str, address: str, **options: Any) -> dict[str, Any]:
        try:
            response = self._http.request(method, address, **options)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise ProviderError(f"The provider could not be reached ({type(error).__name__}).") from None
        try:
            answer = response.json()
        except ValueError:
            answer = None
        if response.is_success and isinstance(answer, dict):
            return answer
        reason = shown(answer.get("error")) if isinstance(answer, dict) else "no JSON object"
        raise ProviderError(f"The provider answered {response.status_code} at {response.url.path}, with {reason}.")


@contextmanager
def _connected(settings: Settings) -> Iterator[_Provider]:
    accept = {"Accept": "application/json"}
    with httpx.Client(timeout=_TIMEOUT, headers=accept, verify=ssl.create_default_context()) as http:
        yield _Provider(http, settings)
