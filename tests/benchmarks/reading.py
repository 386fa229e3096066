"""How long a load takes to read, and an oversized file to be refused."""

import json
import tempfile
import time
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from dispatchdesk import CaseError, load_case
from tests.support.workbooks import long_xlsx, xlsx


def _seconds(path):
    times = []
    for _ in range(3):
        started = time.perf_counter()
        with suppress(CaseError):
            periods = 0
            periods = len(load_case(path, on_note=str).load)
        times.append(time.perf_counter() - started)
    return f"{min(times):.2f} s" + ("" if periods else " (refused)")


def reading(_):
    print("| file | time |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "load")
        for years in (1, 10):
            rows = [[datetime(2020, 1, 1) + timedelta(hours=hour), 900.5 + hour % 97] for hour in range(8760 * years)]
            path.write_text("Time,Load\n" + "".join(f"{when},{load}\n" for when, load in rows))
            print(f"| {8760 * years:,} hours, CSV | {_seconds(path)} |")
            path.write_bytes(xlsx(Data=[["Time", "Load"], *rows]))
            print(f"| {8760 * years:,} hours, xlsx | {_seconds(path)} |")
        path.write_text("1,2,3,4,5,6,7,8,9\n" * 5_000_000)
        print(f"| 45 million cells, CSV | {_seconds(path)} |")
        minutes = np.datetime64("2020-01-01T00:00") + 5 * np.arange(1_600_000)
        path.write_text("Time,Load\n" + "".join(f"{when},900.5\n" for when in np.datetime_as_string(minutes)))
        print(f"| 1.6 million periods, CSV | {_seconds(path)} |")
        path.write_bytes(long_xlsx(1_600_000))
        print(f"| 1.6 million periods, xlsx | {_seconds(path)} |")
        path.write_text(json.dumps({"format": 1, "load": [900.5] * 1_600_000}))
        print(f"| 1.6 million periods, JSON | {_seconds(path)} |")
    return True
