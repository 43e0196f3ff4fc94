"""Pages and redirects. No address is built from the Host header."""

from functools import cache
from urllib.parse import quote

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from markupsafe import Markup

from stadf.desk.cookies import FORM_FIELD, form_token
from stadf.desk.static_files import static_address
from stadf.report.templating import Templates


def render_page(request: Request, template: str, status: int = 200, /, **context: object) -> HTMLResponse:
    """Every template also gets `root`, which starts each link, `static(name)`, `form_token` and `reader`."""
    root, visit = request.scope["root_path"], getattr(request.state, "visit", None)
    field = Markup('<input type="hidden" name="{}" value="{}">').format(FORM_FIELD, form_token(request))
    common = {
        "root": root,
        "static": lambda name: root + static_address(name),
        "form_token": field,
        "reader": visit and visit.reader,
    }
    return HTMLResponse(_templates().render(template, **common | context).encode(errors="replace"), status)


def redirect(request: Request, path: str) -> RedirectResponse:
    """To one of the desk's own paths."""
    return RedirectResponse(request.scope["root_path"] + path, 303)


def route_path(request: Request, *, quoted: bool = False) -> str:
    """The path without the root, which a proxy may or may not have taken off."""
    path, root = request.scope["path"], request.scope["root_path"]
    path = path.removeprefix(root) if path.startswith(f"{root}/") else path
    return quote(path) if quoted else str(path)


@cache
def _templates() -> Templates:
    # A home's own templates are for reports, whose inline styles and scripts the desk's policy forbids.
    return Templates(None, inline_styles=False)
