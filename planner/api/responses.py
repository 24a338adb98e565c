"""Responses that the API and the pages share."""

from urllib.parse import quote

from fastapi import Response


def attachment(content: bytes, filename: str, media_type: str) -> Response:
    """A file to save, whatever characters its name has."""
    disposition = f"attachment; filename*=UTF-8''{quote(filename, safe='')}"
    return Response(content, headers={"Content-Disposition": disposition}, media_type=media_type)
