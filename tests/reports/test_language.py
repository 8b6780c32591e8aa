import re
from datetime import date
from pathlib import Path

from tage.reports.language import (
    LANGUAGES,
    chance,
    duration,
    long_date,
    messages,
    number,
    significant,
    speaking,
    t,
)

REPORTS = Path(__file__).parents[2] / "reports"


def test_every_message_has_every_language_with_the_same_blanks_and_tags():
    for key, versions in messages().items():
        assert tuple(versions) == LANGUAGES, key
        english, french = (set(re.findall(r"\{\w+\}|</?\w+", text)) for text in versions.values())
        assert english == french, key


def test_no_key_is_defined_twice_and_every_one_asked_for_exists():
    catalogues = "".join(path.read_text("utf-8") for path in REPORTS.glob("messages/*.toml"))
    assert len(re.findall(r"^\w+\.en = ", catalogues, re.M)) == len(messages())
    sources = "".join(
        p.read_text("utf-8") for p in REPORTS.rglob("*") if p.suffix in (".py", ".html")
    )
    asked = set(re.findall(r'\bt\("(\w+)"[,)]', sources))
    assert len(asked) > 100
    assert asked <= messages().keys()


def test_numbers_and_dates_in_each_language():
    def written():
        numbers = number(-1234.5), number(-0.001), significant(0.012345), significant(99.96)
        return [*numbers, significant(4148.2), long_date(date(2011, 8, 1)), duration(35)]

    assert written() == ["−1,234.50", "0.00", "0.0123", "100", "4,150", "1 August 2011", "5 weeks"]
    with speaking("fr"):
        assert written()[:3] == ["−1\u202f234,50", "0,00", "0,0123"]
        assert written()[5:] == ["1er août 2011", "5 semaines"]


def test_a_chance_is_never_certain_and_values_are_escaped():
    assert [chance(p) for p in (0, 0.5, 1)] == ["<5\xa0%", "50\xa0%", ">95\xa0%"]
    assert t("experiment", name="<b>") == "experiment &lt;b&gt;"


def test_plurals_follow_each_language():
    def written():
        return [str(t("days", days=days)) for days in (0, 1, number(1.5, 1), 2, number(1000, 0))]

    assert written() == ["0 days", "1 day", "1.5 days", "2 days", "1,000 days"]
    with speaking("fr"):
        assert written() == ["0 jour", "1 jour", "1,5 jour", "2 jours", "1\u202f000 jours"]
