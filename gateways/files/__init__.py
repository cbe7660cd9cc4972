"""Reads session files and market data as commands, and checks every command that comes from outside."""

from nybx.gateways.files.options import ReadOptions
from nybx.gateways.files.session import format_command, parse_command, parse_field
from nybx.gateways.files.source import Source, open_source

__all__ = ["ReadOptions", "Source", "format_command", "open_source", "parse_command", "parse_field"]
