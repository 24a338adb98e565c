"""The routes for load balancers and monitoring. They need no key, and show only counts."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel, Field

from planner.api.errors import failures
from planner.api.requests import TheService

router = APIRouter(tags=["Health"])


class Health(BaseModel):
    status: Literal["ok"]


class Readiness(Health):
    broker: Literal["up", "down", "none"] = Field(description="Jobs are accepted while it is down, and run later.")


@router.get("/healthz")
async def get_health() -> Health:
    """The process is alive."""
    return Health(status="ok")


@router.get("/readyz", responses=failures(503))
def get_readiness(service: TheService) -> Readiness:
    """The database answers and has this release's tables, so jobs can be accepted."""
    service.database.require_current()
    if service.broker is None:
        return Readiness(status="ok", broker="none")
    return Readiness(status="ok", broker="down" if service.broker.waiting("quick") is None else "up")


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def get_metrics(request: Request) -> Response:
    """Metrics for Prometheus."""
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_LATEST)
