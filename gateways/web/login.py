"""Logging in and out. A browser gets a cookie, and a script a bearer token."""

import re
from http import HTTPStatus
from typing import Annotated, Any, Final

from fastapi import APIRouter, Query, Request
from fastapi.responses import RedirectResponse, Response

from nybx.domain.errors import InputError
from nybx.domain.times import format_time
from nybx.gateways.web.errors import RequestError
from nybx.gateways.web.site import Anyone, as_object, json_body, show, site_of

router = APIRouter()

_WRONG: Final = "the name or the password is wrong"
_OWN_PAGE: Final = re.compile(r"/[a-z][a-z/]*(\?[!-~]*)?")  # so that a link cannot lead on to another site

_Next = Annotated[str, Query(alias="next")]


@router.get("/login")
async def login_page(request: Request) -> Response:
    return show(request, "login.html", name="", message=None)


@router.post("/login")
async def log_in_browser(request: Request, wanted: _Next = "/") -> Response:
    site, form = site_of(request), await request.form(max_files=0, max_fields=8)
    name = str(form.get("name", "")).strip()
    user = await site.access.authenticate(name, str(form.get("password", "")))
    if user is None:
        return show(request, "login.html", HTTPStatus.FORBIDDEN, name=name, message=_WRONG)
    if request.state.session:
        site.sessions.end(request.state.session)
    answer = RedirectResponse(wanted if _OWN_PAGE.fullmatch(wanted) else "/", HTTPStatus.SEE_OTHER)
    answer.set_cookie(
        site.cookie, site.sessions.begin(user), secure=site.secure, httponly=True, samesite="lax"
    )
    return answer


@router.post("/api/login")
async def log_in_script(request: Request) -> dict[str, str]:
    site, fields = site_of(request), as_object(await json_body(request))
    name, password = fields.get("name"), fields.get("password")
    if not isinstance(name, str) or not isinstance(password, str):
        raise InputError("name and password must be given, as text")
    user = await site.access.authenticate(name, password)
    if user is None:
        raise RequestError(HTTPStatus.UNAUTHORIZED, _WRONG)
    return {"token": site.sessions.begin(user)}


@router.post("/api/logout")
async def log_out(visit: Anyone, answer: Response) -> dict[str, str]:
    visit.site.sessions.end(visit.session)
    answer.delete_cookie(visit.site.cookie, secure=visit.site.secure, httponly=True)
    return {}


@router.get("/api/me")
async def who_am_i(visit: Anyone) -> dict[str, Any]:
    name, role, member, _ = visit.session.user
    return {"name": name, "role": role, "member": member, "now": format_time(visit.site.engine.now())}
