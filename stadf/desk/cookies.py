"""The session's cookie, and the form token that ties a form to the browser that was given it."""

from urllib.parse import urlsplit

from fastapi import HTTPException, Request, Response
from itsdangerous import Signer

from stadf.desk.home import served_home

COOKIE = "stadf_session"
FORM_FIELD, FORM_HEADER = "form_token", "X-Form-Token"


def session_secret(request: Request) -> str:
    """Before sign-in the cookie holds a secret that opens nothing, and serves only for the form token."""
    return getattr(request.state, "new_secret", "") or request.cookies.get(COOKIE, "")


def set_cookie(request: Request, response: Response, secret: str) -> None:
    """An empty secret removes it."""
    desk = served_home(request).latest.settings.desk
    response.set_cookie(
        COOKIE,
        secret,
        max_age=round(desk.session_hours * 3600) if secret else 0,
        path=desk.root or "/",
        secure=request.scope["scheme"] == "https" or (desk.url or "").startswith("https:"),
        httponly=True,
        # Strict would sign a reader out whenever they came from their mail.
        samesite="lax",
    )


def form_token(request: Request) -> str:
    secret = session_secret(request)
    return secret and _signer(secret).get_signature(FORM_FIELD).decode()


async def require_own_form(request: Request) -> None:
    """Refuse what another site made the browser send."""
    token = request.headers.get(FORM_HEADER) or (await request.form()).get(FORM_FIELD)
    secret = session_secret(request)
    signed = secret and isinstance(token, str) and _signer(secret).verify_signature(FORM_FIELD, token)
    if not (signed and _is_same_origin(request)):
        raise HTTPException(
            403,
            "This form is out of date, or came from another site, so nothing was changed. "
            "Allow cookies, load the page again, and send it once more.",
        )


def _signer(secret: str) -> Signer:
    return Signer(secret, salt="form", key_derivation="hmac", digest_method="sha256")


def _is_same_origin(request: Request) -> bool:
    if site := request.headers.get("sec-fetch-site"):
        return site in ("same-origin", "none")
    origin = request.headers.get("origin")
    own = (request.headers.get("host"), urlsplit(served_home(request).url).netloc)
    return origin is None or origin.partition("://")[2] in own
