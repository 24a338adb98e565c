"""The route /v1/audit."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from planner.api.requests import Paging, TheService
from planner.store.records import AuditEntry, Page

router = APIRouter(prefix="/v1/audit", tags=["Audit"])


class AuditFilters(Paging):
    actor: str | None = Field(None, description="Only the changes by the key or person of this name.")
    action: str | None = Field(None, description="Only this action, such as `forecast.stored`.")
    subject: str | None = Field(None, description="Only the changes to the thing with this name or id.")


@router.get("")
def list_audit_entries(service: TheService, query: Annotated[AuditFilters, Query()]) -> Page[AuditEntry]:
    """Who changed what, newest first."""
    return service.audit.list(**dict(query))
