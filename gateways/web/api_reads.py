"""The JSON API's reads."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response

from nybx.gateways.web import board, explanations, listings, queries, replay
from nybx.gateways.web.site import Anyone, Overseer

router = APIRouter(prefix="/api")


@router.get("/symbols")
async def symbols(visit: Anyone) -> Response:
    return await visit.json(board.symbols)


@router.get("/members")
async def members(visit: Overseer) -> Response:
    return await visit.json(listings.members)


@router.get("/orders")
async def orders(visit: Anyone, query: Annotated[queries.OrderRows, Query()]) -> Response:
    return await visit.json(listings.orders, query)


@router.get("/fills")
async def fills(visit: Anyone, query: Annotated[queries.MemberRows, Query()]) -> Response:
    return await visit.json(listings.fills, query)


@router.get("/trades")
async def trades(visit: Overseer, query: Annotated[queries.MemberRows, Query()]) -> Response:
    return await visit.json(listings.trades, query)


@router.get("/routes")
async def routes(visit: Overseer, query: Annotated[queries.MemberRows, Query()]) -> Response:
    return await visit.json(listings.routes, query)


@router.get("/tape")
async def tape(visit: Anyone, query: Annotated[queries.Rows, Query()]) -> Response:
    return await visit.json(listings.tape, query)


@router.get("/clearing")
async def clearing(visit: Anyone, query: Annotated[queries.Sheet, Query()]) -> Response:
    return await visit.json(listings.contract_sheet, query, "replay")


@router.get("/explain/order")
async def explain_order(visit: Anyone, query: Annotated[queries.OneOrder, Query()]) -> Response:
    return await visit.json(explanations.explain_order, query, "replay")


@router.get("/explain/trade")
async def explain_trade(visit: Anyone, query: Annotated[queries.OneTrade, Query()]) -> Response:
    return await visit.json(explanations.explain_trade, query, "replay")


@router.get("/market")
async def market(visit: Overseer, query: Annotated[queries.Moment, Query()]) -> Response:
    return await visit.json(replay.market, query, "replay")


@router.get("/events")
async def events(visit: Overseer, query: Annotated[queries.Steps, Query()]) -> Response:
    return await visit.json(replay.steps, query, "replay")


@router.get("/audit")
async def audit(visit: Overseer, query: Annotated[queries.OneSymbol, Query()]) -> Response:
    return await visit.json(replay.findings, query, "audit")


@router.get("/alerts")
async def alerts(visit: Overseer, query: Annotated[queries.MemberRows, Query()]) -> Response:
    return await visit.json(listings.alerts, query, "audit")


@router.get("/disclosures")
async def disclosures(visit: Overseer) -> Response:
    return await visit.json(listings.disclosures)
