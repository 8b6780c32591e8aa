"""The options that stand for a method's settings. They need pydantic, which is slow to import."""

from collections.abc import Callable, Iterable
from typing import Annotated, Literal, get_args, get_origin

from tage.cli.options import Command, option, with_options
from tage.core.settings import BaseSettings
from tage.methods.lowflow.settings import DEFAULT_PRESET, PRESETS, Settings

Preset = Annotated[
    str | None, option(metavar="NAME", help=f"{', '.join(PRESETS)}. Default: {DEFAULT_PRESET}.")
]


def with_settings(
    names: Iterable[str], kind: type[BaseSettings] = Settings
) -> Callable[[Command], Command]:
    """Add an option per setting, and pass on those given as the argument `settings`.

    They are taken as text, so that a bad value gets the same message as in a TOML file.
    """
    annotations = {}
    for name in names:
        field = kind.model_fields[name]
        is_choice = get_origin(field.annotation) is Literal
        metavar = "|".join(get_args(field.annotation)) if is_choice else "VALUE"
        metavar = "true|false" if field.annotation is bool else metavar
        annotations[name] = Annotated[
            str | None, option(metavar=metavar, help=field.description or "")
        ]
    return lambda command: with_options(command, "settings", annotations, dict)
