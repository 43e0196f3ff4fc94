"""What needs neither a reader nor the database."""

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import PlainTextResponse

from stadf.desk.gate import public
from stadf.desk.static_files import static_files

router = APIRouter()


@router.get("/healthz", response_class=PlainTextResponse, openapi_extra={"security": []})
@public
async def healthz() -> str:
    """Answers 200 while the process serves. It says nothing of the database or the last night."""
    return "ok\n"


@router.get("/static/{name}", include_in_schema=False)
@public
async def static_file(name: str, v: str = "") -> Response:
    if not (file := static_files().get(name)):
        raise HTTPException(404)
    keep = "max-age=31536000, immutable" if v == file.digest else "no-cache"
    return Response(file.content, media_type=file.media_type, headers={"Cache-Control": keep})
