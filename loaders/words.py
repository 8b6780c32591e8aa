"""Comparing words regardless of case, accents and punctuation, and quoting them."""

import re
import shlex
import unicodedata
from collections.abc import Iterable

_MONTH_NAMES = (
    "jan january janv janvier",
    "feb february fev fevr fevrier",
    "mar march mars",
    "apr april avr avril",
    "may mai",
    "jun june juin",
    "jul july juil juillet",
    "aug august aou aout",
    "sep sept september septembre",
    "oct october octobre",
    "nov november novembre",
    "dec december decembre",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}


def plain(text: str) -> str:
    """Lower-case letters and digits only: `Débit (m³/s)` becomes `debitm3s`."""
    decomposed = unicodedata.normalize("NFKD", text.replace("º", "")).lower()
    return re.sub(r"[\W_]+", "", decomposed)


def month_named(text: str) -> int | None:
    """The number of a month named in English or French, such as `June`, `sept.` or `février`."""
    return _MONTHS.get(plain(text))


def some(texts: Iterable[str], most: int = 12) -> str:
    """List the first few distinct texts, for a message."""
    distinct = [text[:40] for text in dict.fromkeys(texts) if text]
    return ", ".join(distinct[:most]) + ", …" * (len(distinct) > most)


def quoted(argument: str) -> str:
    """An option's value, safe to paste into a shell."""
    if re.search(r'["$`\\!]', argument):
        return shlex.quote(argument)
    return f'"{argument}"'
