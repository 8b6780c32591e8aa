"""Comparing words regardless of case, accents and punctuation, and quoting them."""

import re
import shlex
import unicodedata
from collections.abc import Iterable


def plain(text: str) -> str:
    """Lower-case letters and digits only: `Débit (m³/s)` becomes `debitm3s`."""
    decomposed = unicodedata.normalize("NFKD", text.replace("º", "")).lower()
    return re.sub(r"[\W_]+", "", decomposed)


def some(texts: Iterable[str], most: int = 12) -> str:
    """List the first few distinct texts, for a message."""
    distinct = [text[:40] for text in dict.fromkeys(texts) if text]
    return ", ".join(distinct[:most]) + ", …" * (len(distinct) > most)


def quoted(argument: str) -> str:
    """An option's value, safe to paste into a shell."""
    if re.search(r'["$`\\!]', argument):
        return shlex.quote(argument)
    return f'"{argument}"'
