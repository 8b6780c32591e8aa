"""What the settings of every method share. A field is an option, a TOML key and a keyword."""

import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from tage.core.errors import SettingsError

NO_SOURCE = "none"  # in place of the name of a source of weather forecasts
TRUSTED = "trusted"  # the context in which to validate settings that were checked when stored


def is_trusted(info: ValidationInfo) -> bool:
    """Whether these settings were checked when stored, so that slow checks can be skipped.

    A check that imports the models is one such.
    """
    return bool(info.context == TRUSTED)


def _as_list(value: object) -> object:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return [value] if isinstance(value, int | float) else value


def _once_each(values: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(values))


CommaSeparated = BeforeValidator(_as_list)
Distinct = AfterValidator(_once_each)
Months = Annotated[
    tuple[Annotated[int, Field(ge=1, le=12)], ...], CommaSeparated, Distinct, Field(min_length=1)
]
Seed = Annotated[int, Field(ge=0, lt=2**31, description="Seed of every random draw.")]


class BaseSettings(BaseModel):
    """The base of every method's settings. They are checked when made, and cannot be changed."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    METHOD: ClassVar[str]
    COMMAND: ClassVar[str]  # the command whose --help lists every setting
    VERBATIM: ClassVar[tuple[str, ...]] = ()  # settings whose letter case matters
    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    DEFAULT_PRESET: ClassVar[str] = ""

    @field_validator("*", mode="before")
    @classmethod
    def _ignore_case(cls, value: object, field: ValidationInfo) -> object:
        is_switch = cls.model_fields[str(field.field_name)].annotation is bool
        if isinstance(value, bool) and not is_switch:  # it would pass for 0 or 1
            raise ValueError("It should be a number or a word")
        is_word = isinstance(value, str) and field.field_name not in cls.VERBATIM
        return str(value).strip().lower() if is_word else value

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> Self:
        """Make settings from a user's values, or raise a `SettingsError` saying what is wrong."""
        try:
            return cls(**values)
        except ValidationError as error:
            raise SettingsError(cls._explain(error)) from None

    @classmethod
    def preset(cls, name: str) -> dict[str, Any]:
        """Return the values in which a preset differs from the defaults; none for an empty name."""
        if name and name not in cls.PRESETS:
            raise SettingsError(f"Unknown preset '{name}'. Choose from {', '.join(cls.PRESETS)}.")
        return dict(cls.PRESETS.get(name, {}))

    @classmethod
    def changed(cls, values: Mapping[str, Any], changes: Mapping[str, Any]) -> Self:
        """Settings from `values`, with a user's `changes` laid over them."""
        return cls.checked({**values, **changes})

    @property
    def default_name(self) -> str:
        """What an experiment with these settings is called, unless the user names it."""
        return self.METHOD

    def differences(self, other: Self) -> dict[str, Any]:
        """The settings whose value here is not the one in `other`."""
        return {name: value for name, value in self if value != getattr(other, name)}

    @classmethod
    def _explain(cls, error: ValidationError) -> str:
        problem = error.errors()[0]
        if not problem["loc"]:
            return problem["msg"].removeprefix("Value error, ")
        name = str(problem["loc"][0])
        if problem["type"] == "extra_forbidden":
            close = get_close_matches(name, cls.model_fields, n=1)
            listing = f"`tage {cls.COMMAND} --help` lists the settings."
            return f"Unknown setting '{name}'. {f'Did you mean {close[0]}?' if close else listing}"
        rule = problem["msg"].replace("Input", "It", 1).removeprefix("Value error, ")
        limits = problem.get("ctx", {})
        hint = " (write 20 % as 0.2)" if 1 in (limits.get("le"), limits.get("lt")) else ""
        return f"Bad setting {name} = {problem['input']}. {rule}{hint}."


def spelled(settings: Mapping[str, Any]) -> str:
    """Write settings out for a message, as in `leads = 4, seed = 1`."""
    return ", ".join(
        f"{name} = {','.join(map(str, value)) if isinstance(value, tuple) else value}"
        for name, value in settings.items()
    )


def read_config(path: str | Path) -> dict[str, Any]:
    """Read a TOML file. Dashes in its keys become underscores."""
    try:
        content = Path(path).read_bytes()
        is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        # Keys and numbers are ASCII, so a legacy code page can only garble a comment or a name.
        table = tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig", "replace"))
    except OSError as error:
        raise SettingsError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f'{path} is not valid TOML: {error}. Write lines like leads = 6 or objective = "kge".'
        ) from None
    return {key.replace("-", "_"): value for key, value in table.items()}
