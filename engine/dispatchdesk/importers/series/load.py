"""Reading a load table into an even series of MW."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.by_bus import LoadPlaces
from dispatchdesk.importers.series.choice import refuse_total_with_parts
from dispatchdesk.importers.series.megawatts import LoadSeries, Timing, from_blocks, megawatt_factor
from dispatchdesk.importers.series.reader import SeriesReader
from dispatchdesk.importers.series.zones import ALL_ZONES, zones_of_the_load
from dispatchdesk.importers.tables.table import View


def read_load(
    view: View,
    roles: list[str],
    options: ImportOptions,
    log: Log,
    case: Timing | None = None,
    places: LoadPlaces | None = None,
) -> LoadSeries:
    """`case` has the periods that the load is wanted for, where those are settled.

    One of the `places` may well draw as much as the others together, without being their total.
    """
    loads = [column for column, role in enumerate(roles) if role == "load"]
    is_grid = "hour_of_day" in roles
    if not loads and not is_grid:
        log.fail("no column is marked as the load.")
    headers = [view.name(column) for column in loads]
    if len(loads) > 1 and not is_grid and not (places and places.are_all(headers)):
        refuse_total_with_parts(view, loads, log)

    def choose_zones(series: Array, names: list[str]) -> list[int]:
        if places and options.zone in (None, ALL_ZONES) and (chosen := places.parts_among(names)):
            return chosen
        return zones_of_the_load(series, names, view.name(roles.index("zone")), options.zone, log)

    reader = SeriesReader(view, roles, options, log, case, "load")
    read = reader.read(choose_zones)
    step = read.line.step if read.durations is None else read.durations
    by_column = read.values.sum(axis=1)
    factors = [megawatt_factor(column.measure, read.hints, step, options, log) for column in read.readers]
    for index, factor in enumerate(factors):
        by_column[:, index] *= factor
    parts = 1 if is_grid else len(loads)
    load, reserve = by_column[:, :parts].sum(axis=1), by_column[:, parts] if by_column.shape[1] > parts else None

    # Exports often write 0 or -999 for a missing value. It may also be true, so it is only pointed out.
    entries = read.line.entries.max(axis=1)[np.flatnonzero(load <= 0)]
    log.assume_some(
        "the load is zero or negative in {}. If that stands for a missing value, empty the cell.",
        [reader.line_of(entry) for entry in entries[entries >= 0].tolist()],
    )
    series = LoadSeries(load, reserve, read.timing)
    if places and parts > 1:
        series = replace(series, parts=_by_name(headers, by_column[:, :parts].T))
    elif places and len(read.zones) > 1:
        series = replace(series, parts=_by_name(read.zones, read.values[:, :, 0].T * factors[0]))
    return series if read.durations is None else from_blocks(series, read.durations, log)


def _by_name(names: list[str], rows: Array) -> dict[str, Array]:
    summed: dict[str, Array] = {}
    for name, megawatts in zip(names, rows, strict=True):
        summed[name] = summed.get(name, 0.0) + megawatts
    return summed
