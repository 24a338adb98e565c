"""The HTTP interface."""

from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI
from prometheus_client import CollectorRegistry, Histogram, ProcessCollector

from planner.api import audit, centres, health, jobs, plans, schedules, stored, updates
from planner.api.errors import failures, handle_errors
from planner.api.guard import authorize
from planner.api.middleware import BodyLimit, Observe
from planner.api.openapi import describe
from planner.api.requests import refuse_stray_parameters
from planner.service.core import Service
from planner.service.metrics import StateCollector


class _Api(FastAPI):
    def openapi(self) -> dict[str, Any]:
        return describe(self)


def create_app(service: Service) -> FastAPI:
    """The API on a service. Setting `app.state.stopping` ends the requests that are waiting on a job."""
    app = _Api(
        title="planner",
        version=version("planner"),
        description="Store forecasts, run planning jobs and schedule reports.",
        # FastAPI's own pages load their scripts from a CDN.
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.state.stopping = False
    app.state.metrics = CollectorRegistry()
    app.state.metrics.register(StateCollector(service.database))
    ProcessCollector(registry=app.state.metrics)
    seconds = Histogram(
        "planner_http_request_seconds", "Time to answer.", ["method", "route", "status"], registry=app.state.metrics
    )
    app.include_router(health.router)
    # Every route from here on is behind the guard, however it is added.
    app.router.dependencies = [Depends(authorize), Depends(refuse_stray_parameters)]
    for router in (
        audit.router,
        jobs.router,
        stored.forecasts,
        updates.router,
        stored.tables,
        centres.router,
        plans.router,
        schedules.router,
    ):
        app.include_router(router, responses=failures(401, 403, 422, 503))
    handle_errors(app)
    app.add_middleware(BodyLimit, limit=service.settings.max_upload_bytes)
    app.add_middleware(Observe, seconds=seconds)
    return app
