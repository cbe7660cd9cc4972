"""The pages. Each is rendered whole on the server; scripts only swap parts of it for fresher ones."""

from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import RedirectResponse, Response

from nybx.gateways.web import explanations, listings, overviews, queries, replay
from nybx.gateways.web.site import Anyone, Overseer, Trader

router = APIRouter()


@router.get("/")
async def home(visit: Anyone) -> Response:
    return RedirectResponse(
        "/desk" if visit.session.user.role == "trader" else "/console", HTTPStatus.SEE_OTHER
    )


@router.get("/desk")
async def desk(visit: Trader) -> Response:
    return await visit.page("desk.html", overviews.desk)


@router.get("/venue")
async def venue(visit: Overseer) -> Response:
    return await visit.page("venue.html", overviews.venue)


@router.get("/orders")
async def orders(visit: Anyone, query: Annotated[queries.OrderRows, Query()]) -> Response:
    return await visit.page("listing.html", listings.marked_orders, query)


@router.get("/fills")
async def fills(visit: Trader, query: Annotated[queries.MemberRows, Query()]) -> Response:
    return await visit.page("listing.html", listings.fills, query)


@router.get("/trades")
async def trades(visit: Overseer, query: Annotated[queries.MemberRows, Query()]) -> Response:
    return await visit.page("listing.html", listings.trades, query)


@router.get("/tape")
async def tape(visit: Anyone, query: Annotated[queries.Rows, Query()]) -> Response:
    return await visit.page("listing.html", listings.tape, query)


@router.get("/clearing")
async def clearing(visit: Anyone, query: Annotated[queries.Sheet, Query()]) -> Response:
    return await visit.page("clearing.html", overviews.clearing, query, "replay")


@router.get("/explain/order")
async def explain_order(visit: Anyone, query: Annotated[queries.OneOrder, Query()]) -> Response:
    return await visit.page("order.html", explanations.explain_order, query, "replay")


@router.get("/explain/trade")
async def explain_trade(visit: Anyone, query: Annotated[queries.OneTrade, Query()]) -> Response:
    return await visit.page("trade.html", explanations.explain_trade, query, "replay")


@router.get("/console")
async def console(visit: Overseer, query: Annotated[queries.Console, Query()]) -> Response:
    return await visit.page("console.html", replay.console, query, "replay")


@router.get("/console/frame")
async def frame(visit: Overseer, query: Annotated[queries.Moment, Query()]) -> Response:
    return await visit.page("frame.html", replay.frame, query, "replay")


@router.get("/console/findings")
async def findings(visit: Overseer, query: Annotated[queries.OneSymbol, Query()]) -> Response:
    return await visit.page("findings.html", replay.findings, query, "audit")
