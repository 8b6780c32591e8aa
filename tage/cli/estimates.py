"""The command that estimates ungauged streams."""

import tage
from tage.cli.options import ChosenBasins, Db, StoredExperiment
from tage.cli.session import session, show


def estimate(
    basin: ChosenBasins = None, experiment: StoredExperiment = None, db: Db = None
) -> None:
    """Estimate ungauged streams from their neighbours.

    Example: tage estimate --basin BROOK
    """
    with session(db) as (archive, monitor):
        show(tage.estimate(archive, basins=basin, experiment=experiment, monitor=monitor))
