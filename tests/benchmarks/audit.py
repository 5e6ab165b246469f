"""Time the audit on a saved plan whose buildings are repeated: `python tests/benchmarks/audit.py DIR [BUILDINGS]`.

The district's own rows stay as they are, so the audit finds that they no longer add up. Its work is the same.
"""

import sys
import time
from dataclasses import replace

import pandas as pd

from gisdistrict import load_plan
from gisdistrict.results.audit import audit
from gisdistrict.results.plan import DISTRICT


def repeated(plan, copies):
    def tiled(table, key):
        own = table[table[key] != DISTRICT]
        more = own.iloc[list(range(len(own))) * (copies - 1)].copy()
        more[key] = [f"{name}/{copy}" for copy in range(1, copies) for name in own[key].tolist()]
        return pd.concat([table, more], ignore_index=True)

    keys = {"buildings": "id", "units": "site", "accounts": "site", "physics": "site", "lines": "building"}
    series = tiled(plan.series.reset_index(), "site").set_index(["site", "item", "quantity"])
    return replace(plan, series=series, **{name: tiled(getattr(plan, name), key) for name, key in keys.items()})


if __name__ == "__main__":
    plan, wanted = load_plan(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 10_000
    for count in (wanted // 10, wanted):
        town = repeated(plan, max(round(count / plan.summary.heated_buildings), 1))
        start = time.process_time()
        assert not any(violation.topic == "tables" for violation in audit(town))
        seconds = time.process_time() - start
        print(f"{town.buildings['heated'].sum():,} buildings, {len(plan.steps)} steps: {seconds:.1f} s")
