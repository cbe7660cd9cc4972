"""The routing broker (R2), as the venue sees it: something that may have a report ready."""

from collections.abc import Callable

from nybx.domain.commands import ReportRoute
from nybx.domain.market import Market

Broker = Callable[[Market], ReportRoute | None]


def simulated(market: Market) -> ReportRoute | None:
    """Fills every route in full, oldest first."""
    for route in market.routes.values():
        order = market.orders[route.order]
        return ReportRoute(
            market.clock,
            market.symbol,
            order.party.member,
            order.id,
            route.venue,
            route.quantity,
            simulated_route=route.number,
        )
    return None


def manual(market: Market) -> ReportRoute | None:
    """Leaves every route to a `route_report` command."""
    return None


BROKERS: dict[str, Broker] = {"simulated": simulated, "manual": manual}
