"""The network's verification, which is kept for as long as its gauges and their fits stand."""

import hashlib
from collections.abc import Collection

import numpy as np
import pyarrow as pa

from tage.archive import Archive, experiments
from tage.methods.lowflow.experiments import Experiment
from tage.regional.band import Band
from tage.regional.estimator import Lessons
from tage.regional.network import Network, Site
from tage.regional.verification import verify_network

_STORED = """
    SELECT descriptors, band_factors, usual_km FROM estimate_network
    WHERE experiment = $name AND digest = $digest AND EXISTS (FROM estimate_trial)
"""
_SUMMARY = """
    SELECT count(*), median(nse_log), median(csi), median(q95_factor), quantile_cont(nse_log, 0.1)
    FROM estimate_trial WHERE gaugings = 0
"""


def lessons_of(
    archive: Archive, experiment: Experiment, network: Network, streams: Collection[Site]
) -> Lessons:
    """What the stored verification taught. It is made and stored first, if it no longer holds."""
    # A descriptor that only gauges have, such as their mean flow, would flatter the verification.
    offered = [n for n in network.traits if 2 * sum(n in s.traits for s in streams) >= len(streams)]
    digest = _digest(network, offered)
    if kept := archive.rows(_STORED, name=experiment.name, digest=digest):
        traits, factors, usual_km = kept[0]
        return Lessons(traits, Band(np.reshape(factors, (2, -1, 2)), usual_km))
    lessons, trials = verify_network(network, offered)
    rows = [
        {"basin": basin, "gaugings": gaugings, "distance_km": km, **scores._asdict()}
        for basin, gaugings, km, scores in trials
    ]
    with archive.transaction():
        experiments.save(archive, experiment)
        archive.execute("DELETE FROM estimate_trial; DELETE FROM estimate_network")
        archive.append("estimate_trial", pa.Table.from_pylist(rows), experiment=experiment.name)
        archive.execute(
            "INSERT INTO estimate_network VALUES ($name, $digest, $traits, $factors, $km)",
            name=experiment.name,
            digest=digest,
            traits=lessons.traits,
            factors=lessons.band.factors.ravel().tolist(),
            km=lessons.band.usual_km,
        )
    return lessons


def in_words(archive: Archive, lessons: Lessons) -> str:
    """The stored verification in a few sentences."""
    ((gauges, nse, csi, factor, worst),) = archive.rows(_SUMMARY)
    likeness = f" and by likeness in {', '.join(lessons.traits)}" if lessons.traits else ""
    return (
        f"Verified by hiding each of {gauges} gauges. Their median NSE of logs is {nse:.2f}, and a "
        f"tenth are under {worst:.2f}. The median CSI is {csi:.2f}, and Q95 is wrong by a factor "
        f"of {factor:.2f}. Donors are chosen by distance{likeness}."
    )


def _digest(network: Network, offered: list[str]) -> str:
    digest = hashlib.sha256(repr(offered).encode())
    for gauge in network.gauges:
        site = gauge.site
        facts = site.code, site.lat, site.lon, site.area_km2, site.river, site.model.name
        digest.update(repr((facts, sorted(site.descriptors.items()))).encode())
        digest.update(np.asarray(gauge.parameters, float).tobytes())
    return digest.hexdigest()
