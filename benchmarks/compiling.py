"""What compiling the kernels adds to the first `tage demo`."""

import os
from tempfile import TemporaryDirectory

from common import run_tage, verdict


def demo_seconds():
    with TemporaryDirectory() as folder:
        return run_tage("demo", "--db", "demo.duckdb", "--out", "demo", folder=folder)[0]


if __name__ == "__main__":
    with TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        first, later = demo_seconds(), demo_seconds()
    verdict("tage demo, with no kernel compiled", first, "s")
    verdict("a later one", later, "s")
    verdict("the difference", first - later, "s", at_most=10)
