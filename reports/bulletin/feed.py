"""The changes of the latest editions, as an Atom feed."""

import json
import uuid
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tage.archive import Archive
from tage.core.files import replacing
from tage.exports.tables import fit_for_xml
from tage.reports.bulletin import changes
from tage.reports.bulletin.issuer import Issuer
from tage.reports.language import language, long_date, t

NAME = "changes.atom"
_EDITIONS = """
    SELECT bulletin_date, published_at, changes, min(published_at) OVER () FROM edition
    WHERE experiment = $experiment ORDER BY bulletin_date DESC, edition DESC LIMIT 31
"""


def write(archive: Archive, experiment: str, issuer: Issuer, path: Path) -> None:
    """Write an entry for each change. Its `id` never changes, so no alert is sent twice."""
    editions = archive.rows(_EDITIONS, experiment=experiment)
    feed = Element("feed", {"xmlns": "http://www.w3.org/2005/Atom", "xml:lang": language.get()})
    updated = max((published for _, published, *_ in editions), default=datetime(1970, 1, 1))
    _describe(
        feed, t("feed_title").unescape(), updated, experiment, *{edition[3] for edition in editions}
    )
    SubElement(SubElement(feed, "author"), "name").text = issuer.name or "TAGE"
    for day, published, news, _ in editions:
        for number, change in enumerate(json.loads(news)):
            entry, told = SubElement(feed, "entry"), changes.told(change).unescape()
            _describe(entry, told, published, experiment, published, number)
            SubElement(
                entry, "content"
            ).text = f"{t('as_of', day=long_date(day)).unescape()}. {told}"
            for key in "change", "kind", "code":
                SubElement(entry, "category", scheme=f"urn:tage:{key}", term=change[key])
    indent(feed)
    text = fit_for_xml(tostring(feed, "unicode"))
    with replacing(path) as draft:
        draft.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', encoding="utf-8")


def _describe(element: Element, title: str, updated: datetime, *identity: object) -> None:
    SubElement(element, "id").text = uuid.uuid5(uuid.NAMESPACE_URL, repr([*map(str, identity)])).urn
    SubElement(element, "title").text = title
    SubElement(element, "updated").text = f"{updated:%Y-%m-%dT%H:%M:%SZ}"
    SubElement(element, "link", href="past/index.html")
