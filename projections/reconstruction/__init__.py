"""What happened, and why. Every function reads the ledger alone and returns values ready for JSON.

Given a `member`, a function returns that member's copy, which `member_copy` builds.
"""

from nybx.projections.reconstruction.auctions import auction_view
from nybx.projections.reconstruction.explain import explain_order, explain_trade, order_history
from nybx.projections.reconstruction.views import market_view, steps

__all__ = ["auction_view", "explain_order", "explain_trade", "market_view", "order_history", "steps"]
