"""Météo-France's daily SIM2 reanalysis: a row per point of an 8 km grid and day."""

import re
import zlib
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv

from tage.loaders.gridded.averaging import Averages, is_enough, weights_of
from tage.loaders.ledger import ledger_of
from tage.loaders.places import CUT_TO_BASIN_DEGREES, KM_PER_DEGREE, Cells, Place
from tage.loaders.reading import ReadOptions
from tage.loaders.record_values import POSSIBLE
from tage.loaders.source import Source

NAME = "Météo-France SIM2"

# Hectometres in Lambert II étendu.
_X, _Y, _PROJECTION = np.arange(600, 11_961, 80), np.arange(16_170, 26_811, 80), "EPSG:27572"
_KEYS = "LAMBX", "LAMBY", "DATE"
_SUMS = {"precip_mm": ("PRELIQ", "PRENEI"), "pet_mm": ("ETP",), "temp_c": ("T",)}
_READ = "LAMBX", "LAMBY", "DATE", "PRELIQ", "PRENEI", "ETP", "T"
_BLOCK_BYTES = 4 * 2**20
_HEADER = re.compile(r'"?LAMBX"?([;,\t])"?LAMBY"?\1"?DATE"?\1', re.IGNORECASE)


def recognises(source: Source) -> bool:
    return bool(_HEADER.match(_head(source)))


def read(source: Source, options: ReadOptions, places: Sequence[Place]) -> Averages:
    """Average the grid over every basin, in one pass through the file.

    A basin without a position takes all the file's points, provided that they cover a small area.
    """
    ledger = ledger_of(source)
    ledger.find(name.strip('"') for name in re.split(r"[;,\t]", _head(source).splitlines()[0]))
    ledger.taken |= {
        name: "" for name in ledger.columns if name.upper().removesuffix("_Q") in _READ
    }
    cells, shares = _cells(), []
    weights = [weights_of(place, cells) for place in places]
    for number, of_place in enumerate(weights):
        flat = np.ones(cells.lat.size) if of_place is None else of_place.ravel()
        used = np.flatnonzero(flat)
        shares.append(pd.DataFrame({"cell": used, "place": number, "weight": flat[used]}))
    wanted, parts, seen = pd.concat(shares), [], np.zeros(cells.lat.size, bool)
    for rows in _blocks(source):
        seen[rows["cell"]] = True
        parts.append(_weighted_sums(rows.merge(wanted, on="cell")))
    if not parts:
        raise source.error("there is no row below the header. Download it again")
    sums = pd.concat(parts).groupby(["place", "DATE"]).sum()
    widest = 8 * np.ptp(np.unravel_index(np.flatnonzero(seen), cells.lat.shape), axis=1).max()

    found = Averages(NAME, ["precip ← PRELIQ + PRENEI", "pet ← ETP", "temp ← T"])
    for number, place in enumerate(places):
        unplaced = weights[number] is None and widest > CUT_TO_BASIN_DEGREES * KM_PER_DEGREE
        if unplaced or number not in sums.index:
            found.outside.append(place.basin)
            continue
        totals = sums.xs(number)
        dates = pd.to_datetime(totals.index.astype(str), format="%Y%m%d", errors="coerce")
        if len(unread := totals.index[dates.isna()]):
            day = unread[0]
            raise source.error(f"the DATE {day} is not a day written as 19991231. Is it monthly")
        values, covered = (pd.DataFrame(totals[part]).set_axis(dates) for part in ("sum", "weight"))
        enough = is_enough(place, covered.to_numpy())
        least = covered.to_numpy()[enough].min(initial=1)
        found.add(place, (values / covered).where(enough), None, least)
    return found


@cache
def _cells() -> Cells:
    import pyproj

    to_degrees = pyproj.Transformer.from_crs(_PROJECTION, "OGC:CRS84", always_xy=True)
    lon, lat = to_degrees.transform(*np.meshgrid(100.0 * _X, 100.0 * _Y))
    return Cells(lat, lon)


def _head(source: Source) -> str:
    return source.peek().decode("utf-8-sig", "replace")


def _blocks(source: Source) -> Iterator[pd.DataFrame]:
    """Rows of `cell`, `DATE` and the stored variables, a few megabytes at a time."""
    header, _, rows = _head(source).replace("\r", "\n").partition("\n")
    separator = header.lstrip('"')[len("LAMBX") :].lstrip('"')[0]
    # Files made before August 2026 have _Q after each variable.
    names = [name.strip('" ').upper().removesuffix("_Q") for name in header.split(separator)]
    values = [name for parts in _SUMS.values() for name in parts]
    if lacking := [name for name in values if name not in names]:
        raise source.error(f"it lacks SIM2's column {', '.join(lacking)}. Download it whole")
    types = dict.fromkeys(_KEYS, pa.int32()) | dict.fromkeys(values, pa.float64())
    mark = "," if separator != "," and "," in rows else "."
    try:
        with source.stream() as file:
            for block in arrow_csv.open_csv(
                file,
                arrow_csv.ReadOptions(
                    use_threads=False, block_size=_BLOCK_BYTES, skip_rows=1, column_names=names
                ),
                arrow_csv.ParseOptions(delimiter=separator),
                arrow_csv.ConvertOptions(
                    column_types=types, include_columns=[*types], decimal_point=mark
                ),
            ):
                yield _checked(source, block.to_pandas().dropna(how="all"))
    except (pa.ArrowException, OSError, EOFError, zlib.error) as error:
        cause = " ".join(str(error).split())[:120]
        raise source.error(f"it is damaged or cut short ({cause}). Download it again") from None


def _checked(source: Source, rows: pd.DataFrame) -> pd.DataFrame:
    if not (rows["LAMBX"].isin(_X) & rows["LAMBY"].isin(_Y) & rows["DATE"].notna()).all():
        raise source.error("a row has no DATE, or is off SIM2's grid. Download it again")
    cell = np.searchsorted(_Y, rows["LAMBY"]) * len(_X) + np.searchsorted(_X, rows["LAMBX"])
    found = pd.DataFrame({"cell": cell, "DATE": rows["DATE"].astype(int)})
    for name, parts in _SUMS.items():
        found[name] = values = rows[list(parts)].sum(axis=1, skipna=False)
        low, high, _ = POSSIBLE[name]
        if len(impossible := values.index[(values < low) | (values > high)]):
            row = impossible[0]
            raise source.error(
                f"{' + '.join(parts)} is {values[row]:g} on {found['DATE'][row]}, which is "
                "impossible. Download it again"
            )
    return found


def _weighted_sums(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.set_index(["place", "DATE"])
    values, weight = rows[list(_SUMS)], rows["weight"].to_numpy()[:, np.newaxis]
    both = pd.concat({"sum": values * weight, "weight": values.notna() * weight}, axis=1)
    return both.groupby(["place", "DATE"]).sum()
