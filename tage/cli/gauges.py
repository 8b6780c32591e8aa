"""The command that checks gauges."""

from pathlib import Path
from typing import Annotated, Any

import typer

import tage
from tage.cli.options import Db, Lang, Language, Out, option, with_settings
from tage.cli.session import session, show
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
        str | None, option(metavar="RANK|DAY/DAY", help="Set those flows aside as suspect.")
    ] = None,
    note: Annotated[str | None, option(metavar="TEXT", help="Why they are.")] = None,
    undo: Annotated[str | None, option(metavar="DAY|all", help="Trust them again.")] = None,
    out: Out = Path("tage-report/gauges"),
    lang: Lang = Language.en,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Check a gauge against its neighbours.

    Example: tage check 54057 --against 54032 --against 54002
    """
    if every == (code is not None) or (every and (against or accept or undo)):
        raise SettingsError("Give a gauge's code, or --all without --against, --accept or --undo.")
    if (accept and undo) or ((accept or undo) and (against or settings)) or (note and not accept):
        raise SettingsError("Give --accept, with any --note, or --undo, in a command of its own.")
    with session(db) as (archive, monitor):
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
