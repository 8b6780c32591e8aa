"""The command that checks gauges."""

from pathlib import Path
from typing import Annotated, Any

import typer

import tage
from tage.cli.options import Db, Lang, Language, Out, option
from tage.cli.session import session, show
from tage.cli.settings import with_settings
from tage.core.errors import SettingsError
from tage.methods.gauges.settings import CheckSettings


@with_settings(CheckSettings.model_fields, CheckSettings)
def check(
    code: Annotated[str | None, typer.Argument(metavar="[CODE]", help="The gauge.")] = None,
    *,
    against: Annotated[
        list[str] | None, option(metavar="CODE", help="A reference; up to two. Default: the best.")
    ] = None,
    every: Annotated[bool, option("--all", help="Check and rank every gauge.")] = False,
    accept: Annotated[
        str | None,
        option(metavar="RANK|DAY/DAY", help="Set aside an episode or a period as suspect."),
    ] = None,
    trust: Annotated[
        str | None,
        option(metavar="DAY/DAY", help="Vouch for a period, so that forecasts use its flows."),
    ] = None,
    note: Annotated[
        str | None, option(metavar="TEXT", help="The reason for --accept or --trust.")
    ] = None,
    undo: Annotated[
        str | None, option(metavar="DAY|all", help="Take back an --accept or a --trust.")
    ] = None,
    out: Out = Path("tage-report/gauges"),
    lang: Lang = Language.en,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Check a gauge against its neighbours.

    Example: tage check 54057 --against 54032 --against 54002
    """
    verdicts = [days for days in (accept, trust, undo) if days]
    if every == (code is not None) or (every and (against or verdicts)):
        raise SettingsError("Give a gauge's code, or --all without --against, --accept or --undo.")
    if (
        len(verdicts) > 1
        or (verdicts and (against or settings))
        or (note and not (accept or trust))
    ):
        raise SettingsError(
            "Give --accept or --trust, with any --note, or --undo, in a command of its own."
        )
    with session(db) as (archive, monitor):
        if code and trust:
            show(tage.trust_flows(archive, code, trust, note=note, monitor=monitor))
            return
        if code and (accept or undo):
            if accept:
                periods = tage.accept_suspect(archive, code, accept, note=note, monitor=monitor)
            else:
                periods = tage.undo_suspect(archive, code, str(undo), monitor=monitor)
            print(f"Suspect periods of {code}: {len(periods)}")
            show(periods)
            return
        settings |= {"out": out, "lang": lang, "monitor": monitor}
        rows = (
            tage.check(archive, code, against=against or (), **settings)
            if code
            else tage.check_all(archive, **settings)
        )
        show(rows)
        if code or not rows.empty:
            print(f"\nReport: {out / 'index.html'}")
