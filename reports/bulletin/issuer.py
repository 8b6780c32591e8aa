"""Who issues the bulletin, from a TOML file."""

import tomllib
from base64 import b64encode
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

from tage.core.errors import DataError, SettingsError
from tage.loaders import Source
from tage.reports.language import LANGUAGES, language

_LARGEST_LOGO = 500_000  # bytes; every page holds a copy
_IMAGES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}


@dataclass(frozen=True)
class Issuer:
    """Who issues a bulletin.

    `logo` is the image as a `data:` URL. `group_by` is the zoning by which the table of rivers is
    grouped when the page opens.
    """

    name: str = ""
    logo: str = ""
    comment: str = ""
    group_by: str = ""

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read the TOML file. A text given in several languages is taken in the report's."""
        try:
            given = tomllib.loads("\n".join(Source(path).lines))
        except DataError as error:
            raise SettingsError(str(error)) from None
        except tomllib.TOMLDecodeError as error:
            raise SettingsError(
                f'{path} is not valid TOML: {error}. Write lines like name = "Water agency".'
            ) from None
        known = [field.name for field in fields(cls)]
        if unknown := [key for key in given if key not in known]:
            raise SettingsError(f"{path}: '{unknown[0]}' is unknown. Use {', '.join(known)}.")
        texts = {key: _text(path, key, value) for key, value in given.items()}
        if texts.get("logo"):
            texts["logo"] = _embedded(path.parent / Path(texts["logo"]).expanduser())
        return cls(**texts)


def _text(path: Path, key: str, value: object) -> str:
    if isinstance(value, dict) and value.keys() <= set(LANGUAGES):
        value = value.get(language.get(), next(iter(value.values()), ""))
    if not isinstance(value, str):
        raise SettingsError(f'{path}: {key} must be text, as {key} = "..." or {key}.fr = "...".')
    return value.strip()


def _embedded(path: Path) -> str:
    try:
        if path.stat().st_size > _LARGEST_LOGO:
            raise SettingsError(f"The logo {path} is over {_LARGEST_LOGO // 1000} kB. Shrink it.")
        content = path.read_bytes()
    except OSError as error:
        raise SettingsError(f"Cannot read the logo {path}: {error.strerror}. Check it.") from None
    kind = next((kind for start, kind in _IMAGES.items() if content.startswith(start)), None)
    if kind is None and b"<svg" not in content:
        raise SettingsError(f"The logo {path} is not an image. Give a PNG, JPEG, GIF or SVG file.")
    return f"data:image/{kind or 'svg+xml'};base64,{b64encode(content).decode()}"
