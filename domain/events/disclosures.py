"""C3: the record of every time that the parties to anonymous trades were revealed."""

from typing import Final, Literal

from nybx.domain.events.base import Event

DISCLOSURES_STREAM: Final = "disclosures"

Ground = Literal["ceased_to_act", "regulator", "court", "arbitrator"]


class Disclosed(Event, frozen=True):
    """It covers the trades that it lists, and never one made later."""

    topic = "disclosed"
    ground: Ground
    party: str  # the firm that NSCC ceased to act for; on any other ground, who was told
    reason: str
    user: str
    trades: tuple[str, ...]  # each as SYMBOL-number
