"""Fills the templates. Every value is escaped, and nothing is ever marked safe."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def render(template: str, context: Mapping[str, Any]) -> str:
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: "" if value is None else value,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {
        "shares": _shares,
        "clock": _clock,
        "words": _words,
        "money": _money,
        "terms": _terms,
    }
    environment.globals["link"] = _link
    return environment


def _shares(count: int | None) -> str:
    return "" if count is None else f"{count:,}"


def _money(dollars: str) -> str:
    return f"{Decimal(dollars):,}"


def _clock(at: str | None, decimals: int = 3) -> str:
    return (at or "")[11 : 20 + decimals].rstrip(".")


def _words(name: str | None) -> str:
    return (name or "").replace("_", " ")


def _terms(order: Mapping[str, Any]) -> str:
    """Those of a row of `orders` that have no column of their own on screen."""
    others = dict(term.partition("=")[::2] for term in (order["other_terms"] or "").split())
    until, restricted = others.pop("expire_at", None), others.pop("mtv_restricted", None) is not None
    words = [
        order["peg"] and f"{order['peg']} peg",
        order["mtv_entered"] and f"{'restricted ' * restricted}MTV {order['mtv_entered']:,}",
        f"till {_clock(until, 0)}" if until else order["tif"] != "day" and _words(order["tif"]),
        *(f"{_words(name)} {value}".strip() for name, value in others.items()),
        order["capacity"] == "principal" and "principal",
    ]
    return ", ".join(filter(None, words))


def _link(path: str, **fields: object) -> str:
    return f"{path}?{urlencode({name: value for name, value in fields.items() if value is not None})}"
