"""What the routes take from a request: the service, parameters and the body."""

from typing import Annotated, Any

from fastapi import Depends, Header, Request
from pydantic import BaseModel, ConfigDict, Field

from planner.errors import InvalidError, TooLargeError
from planner.service.access import caller
from planner.service.core import Service
from planner.service.sizes import json_size
from planner.store.records import PAGE_SIZE
from planner.tables.documents import parse_document


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


async def _idempotency_key(
    idempotency_key: Annotated[
        str | None, Header(max_length=255, description="Sending the same key again gives the same job or version.")
    ] = None,
) -> str | None:
    """Each API key has its own values."""
    return f"{caller().id}:{idempotency_key}" if idempotency_key else None


IdempotencyKey = Annotated[str | None, Depends(_idempotency_key)]


class Parameters(BaseModel):
    """A query string. A misspelt parameter is refused, not ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True)


async def refuse_stray_parameters(request: Request) -> None:
    """The same for a route that takes none, which FastAPI would let pass."""
    if request.scope["query_string"] and not request.scope["route"].dependant.query_params:
        names = [name[:60] for name in request.query_params]
        if names:
            raise InvalidError(f"{names[0]}: this route has no such parameter.", field=names[0])


class Paging(Parameters):
    limit: int = Field(PAGE_SIZE, ge=1, le=500, description="The most items in a page.")
    cursor: str | None = Field(None, max_length=200, description="The `next` of the page before.")


async def read_json(request: Request, limit: float) -> Any:
    """A body of at most `limit` bytes. Routes read it themselves, so that the key is checked first."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise TooLargeError(f"The body is larger than {limit:,.0f} bytes. Upload its tables and use 'stored:NAME'.")
    try:
        data = parse_document(body.decode("utf-8-sig"), "The body", "JSON")
    except UnicodeDecodeError:
        raise InvalidError("The body is not UTF-8 text. Send JSON.") from None
    json_size(data)
    return data


def json_body(schema: str) -> dict[str, Any]:
    """The OpenAPI description of a body that `read_json` reads."""
    content = {"application/json": {"schema": {"$ref": f"#/components/schemas/{schema}"}}}
    return {"requestBody": {"required": True, "content": content}}
