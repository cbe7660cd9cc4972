"""The command handlers: each rule of docs/rulebook.md in a function that carries its number."""
