"""A command declares its options as the defaults of its parameters. A dataclass of options is shared as one."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import typer


def option(usage: str, help: str, default: Any = None, **limits: Any) -> Any:
    """`usage` is as `--help` shows it, such as "--set NAME=VALUE". Without a flag, the parameter's name gives one."""
    flags = [word for word in usage.split() if word.startswith("-")]
    metavar = " ".join(usage.split()[len(flags) :])
    return typer.Option(default, *flags, metavar=metavar or None, help=help, **limits)


def argument(metavar: str | None, help: str, default: Any = ...) -> Any:
    """An argument without a default is required."""
    return typer.Argument(default, metavar=metavar, help=help)


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """Give Typer the fields of each dataclass that a command takes, and give the command that dataclass."""
    own = inspect.signature(command).parameters
    groups = {name: one.annotation for name, one in own.items() if hasattr(one.annotation, "__dataclass_fields__")}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def call(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in fields[name]})
        command(**values)

    flat = [one.replace(kind=one.KEYWORD_ONLY) for name in own for one in fields.get(name, {name: own[name]}).values()]
    vars(call)["__signature__"] = inspect.Signature(flat)
    call.__annotations__ = {one.name: one.annotation for one in flat}
    return call
