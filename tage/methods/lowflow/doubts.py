"""Which observed flows a forecast does not believe. The stored values are never altered."""

import numpy as np
import pandas as pd

from tage.core.arrays import Floats, Integers, Mask
from tage.corrections.screening import unexplained
from tage.models.record import Record

# A forecast that is blind for a whole flagged summer would give false all-clears.
_MOST_FLAGGED_IN_A_ROW = 10


def set_aside(record: Record, simulated: Floats, limits: Floats) -> Mask:
    """The flows that their producer flags, or that rain and the model cannot explain.

    A day's verdict reads no later day. Flows that the user vouches for are always believed.
    """
    flow = record.flow
    if record.influence:  # a day pumped dry is judged as a fall, and never as a rise
        flow = record.flow_or_at_most(pd.Series(flow).ffill().to_numpy())
    observed, flagged = ~np.isnan(flow), np.zeros(len(flow), bool)
    vouched = flagged.copy() if record.vouched is None else record.vouched
    if record.doubtful is not None:
        count = np.cumsum(record.doubtful & observed)
        in_a_row: Integers = count - np.maximum.accumulate(
            np.where(observed & ~record.doubtful, count, 0)
        )
        flagged = record.doubtful & observed & ~vouched & (in_a_row <= _MOST_FLAGGED_IN_A_ROW)
    flow = np.where(flagged, np.nan, flow)
    return flagged | unexplained(flow, simulated, record.forcing.precip, limits, vouched)
