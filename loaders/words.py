"""Comparing words regardless of case, accents and punctuation."""

import re
import unicodedata


def plain(text: str) -> str:
    """Lower-case letters and digits only: `Débit (m³/s)` becomes `debitm3s`."""
    decomposed = unicodedata.normalize("NFKD", text.replace("º", "")).lower()
    return re.sub(r"[\W_]+", "", decomposed)
