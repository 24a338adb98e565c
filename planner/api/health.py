"""The routes for load balancers and monitoring. They need no key, and show only counts."""

import asyncio
from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel, Field

from planner.api.errors import failures
from planner.api.requests import TheService
from planner.store.database import within

router = APIRouter(tags=["Health"])

_SECONDS_TO_BE_READY = 3

# These routes use asyncio's threads, since a frozen database can hold every one of those that serve other requests.


class Health(BaseModel):
    status: Literal["ok"]


class Readiness(Health):
    broker: Literal["up", "down", "none"] = Field(description="Jobs are accepted while it is down, and run later.")


@router.get("/healthz")
async def get_health() -> Health:
    """The process is alive."""
    return Health(status="ok")


@router.get("/readyz", responses=failures(503))
async def get_readiness(service: TheService) -> Readiness:
    """The database answers, takes writes and has this release's tables, so jobs can be accepted."""
    await asyncio.to_thread(within, _SECONDS_TO_BE_READY, service.database.require_ready)
    if service.broker is None:
        return Readiness(status="ok", broker="none")
    waiting = await asyncio.to_thread(service.broker.waiting, "quick")
    return Readiness(status="ok", broker="down" if waiting is None else "up")


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def get_metrics(request: Request) -> Response:
    """Metrics for Prometheus."""
    return Response(await asyncio.to_thread(generate_latest, request.app.state.metrics), media_type=CONTENT_TYPE_LATEST)
