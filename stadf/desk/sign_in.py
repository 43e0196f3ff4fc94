"""Signing in with a mailed link or a token, and signing out."""

import logging
import re
from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Form, Query, Request, Response
from pydantic import AfterValidator

from stadf.access.credentials import (
    LINK_LIFE,
    LINK_PATH,
    close_session,
    identify,
    issue_link,
    link_address,
    new_secret,
    open_session,
)
from stadf.access.readers import name_key
from stadf.desk.attempts import SignInAttempts
from stadf.desk.cookies import session_secret, set_cookie
from stadf.desk.gate import public
from stadf.desk.home import ServedHome, served_home
from stadf.desk.parameters import Name
from stadf.desk.rendering import redirect, render_page
from stadf.errors import StadfError
from stadf.model.credentials import CredentialKind
from stadf.notify.mail.addresses import bare
from stadf.notify.mail.mime import sign_in_message
from stadf.notify.mail.smtp import send

log = logging.getLogger(__name__)
router = APIRouter(include_in_schema=False)

_MINUTES = round(LINK_LIFE.total_seconds() / 60)
_REFUSED = {
    "token": "That token is not valid. Check that you copied all of it, or ask your operator for a new one.",
    "link": "That link has expired, or was used already. Each works once.",
}


def _own_path(path: str) -> str:
    """A browser takes //host and /\\host for another site."""
    return path if re.fullmatch(r"/(?![/\\])[!-~]{0,500}", path) else "/"


OwnPath = Annotated[str, AfterValidator(_own_path)]
NextInQuery = Annotated[OwnPath, Query(alias="next")]
NextInForm = Annotated[OwnPath, Form(alias="next")]


@router.get("/sign-in")
@public
def sign_in_page(request: Request, then: NextInQuery = "/") -> Response:
    return _form(request, "desk/sign-in.html", then)


@router.post("/sign-in/mail")
@public
def ask_for_link(
    request: Request, address: Annotated[Name, Form()], later: BackgroundTasks, then: NextInForm = "/"
) -> Response:
    """The address is looked up after the reply, whose words and speed are so the same for everybody."""
    _attempts(request).count_link_request(request, name_key(bare(address)))
    later.add_task(_mail_link, served_home(request), address, then)
    return _form(request, "desk/link-sent.html", then)


@router.get(LINK_PATH)
@public
def link_page(request: Request, code: Name = "", then: NextInQuery = "/") -> Response:
    """Only the button on this page uses the link up. A mail scanner fetches pages, but presses nothing."""
    settings, pool = served_home(request).current()
    with pool.reading() as database, database.begin() as connection:
        holder = identify(connection, settings, "link", code)
    if holder is None:
        return _refuse(request, "link", then)
    return _form(request, "desk/link.html", then, code=code, who=holder.name)


@router.post(LINK_PATH)
@public
def use_link(request: Request, code: Annotated[Name, Form()], then: NextInForm = "/") -> Response:
    return _enter(request, "link", code, then)


@router.post("/sign-in/token")
@public
def use_token(request: Request, token: Annotated[Name, Form()], then: NextInForm = "/") -> Response:
    return _enter(request, "token", token, then)


@router.post("/sign-out")
@public
def sign_out(request: Request) -> Response:
    with served_home(request).current().pool.writing() as connection:
        close_session(connection, session_secret(request))
    response = redirect(request, "/sign-in")
    set_cookie(request, response, "")
    return response


def _enter(request: Request, kind: CredentialKind, secret: str, then: str) -> Response:
    settings, pool = served_home(request).current()
    with pool.writing() as connection:
        if session := open_session(connection, settings, kind, secret):
            close_session(connection, session_secret(request))
    if session is None:
        return _refuse(request, kind, then)
    response = redirect(request, then)
    set_cookie(request, response, session)
    return response


def _refuse(request: Request, kind: CredentialKind, then: str) -> Response:
    _attempts(request).count_failure(request)
    return _form(request, "desk/sign-in.html", then, 403, problem=_REFUSED[kind])


def _form(request: Request, template: str, then: str, status: int = 200, **context: object) -> Response:
    settings, pool = served_home(request).current()
    # During an outage, say so now and not after the reader has waited for a mail.
    with pool.reading():
        is_new = not session_secret(request)
    if is_new:
        request.state.new_secret = new_secret()
    common = {"then": then, "by_mail": bool(settings.email.host), "minutes": _MINUTES, "problem": ""}
    response = render_page(request, template, status, **common | context)
    if is_new:
        set_cookie(request, response, session_secret(request))
    return response


def _mail_link(home: ServedHome, address: str, then: str) -> None:
    """It goes straight to the server, since the outbox would keep the link in the record."""
    try:
        settings, pool = home.current()
        if not settings.email.host or "@" not in address:
            return
        with pool.writing() as connection:
            issued = issue_link(connection, settings, address)
        if issued:
            who, code = issued
            email = settings.email.model_copy(update={"recipients": (who,)})
            message = sign_in_message(link_address(home.url, code, then), _MINUTES, email)
            send(message.as_bytes(), email.recipients, email)
    except StadfError as error:
        log.error("A sign-in link was not sent. %s", error)


def _attempts(request: Request) -> SignInAttempts:
    attempts: SignInAttempts = request.app.state.attempts
    return attempts
