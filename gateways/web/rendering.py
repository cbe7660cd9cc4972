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
    environment.filters |= {"shares": _shares, "clock": _clock, "words": _words, "money": _money}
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


def _link(path: str, **fields: object) -> str:
    return f"{path}?{urlencode({name: value for name, value in fields.items() if value is not None})}"
