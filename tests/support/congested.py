"""Seeded networks around any case, and their flows by dense algebra, so that tests need not take the checker's word."""

from dataclasses import replace

import numpy as np

from dispatchdesk import Bus, Case, Line, Network, Unit


def three_buses(load=(450,), weakest=240, **settings):
    """After the tutorial of MATPOWER's MOST."""
    units = [
        Unit(name, 0, size, a=0.1, bus=bus)
        for name, size, bus in [("G1", 200, "1"), ("G2", 200, "1"), ("G3", 500, "2")]
    ]
    lines = [
        Line(f"{a}-{b}", a, b, 0.01, limit) for a, b, limit in [("1", "2", 300), ("1", "3", weakest), ("2", "3", 300)]
    ]
    return Case(units, load, network=Network([Bus("1"), Bus("2"), Bus("3", 1)], lines), **settings)


THREE_BUSES = three_buses()
"""Line 1-3 is full, and the prices are 27, 36 and 45."""


def with_line(case, number, **changes):
    lines = [replace(line, **changes) if at == number else line for at, line in enumerate(case.network.lines)]
    return replace(case, network=replace(case.network, lines=lines))


def in_period(value, period, absent):
    return absent if value is None else value[period] if isinstance(value, tuple) else value


def flows_in(case, period, outputs):
    """`outputs` are those of the units and then the stores."""
    network = case.network
    number = {bus.name: at for at, bus in enumerate(network.buses)}
    weights = np.array([in_period(bus.load_share, period, 0) for bus in network.buses], dtype=float)
    injected = -weights / weights.sum() * sum(outputs)
    for source, output in zip((*case.units, *case.storage), outputs, strict=True):
        injected[number[source.bus]] += output
    # The unknowns are the angles and then the flows. The equations are Kirchhoff's at the buses, and each line's own.
    buses, size = len(number), len(number) + len(network.lines)
    matrix, known = np.zeros((size + 1, size)), np.append(injected, np.zeros(len(network.lines) + 1))
    matrix[size, 0] = 1
    for at, line in enumerate(network.lines, buses):
        ends, matrix[at, at] = [number[line.from_bus], number[line.to_bus]], line.reactance
        matrix[ends, at] = 1, -1
        if in_period(line.online, period, True):
            matrix[at, ends], known[at] = (-1, 1), -np.radians(line.shift or 0) * network.base_mva
    return np.linalg.lstsq(matrix, known)[0][buses:]


def flows_of(case, outputs):
    return np.array([flows_in(case, period, row) for period, row in enumerate(outputs)])


def limits_of(case):
    return np.array([np.inf if line.limit is None else line.limit for line in case.network.lines])


def audit_lines(result):
    case, schedule = result.case, result.schedule
    flows = flows_of(case, np.hstack([schedule.dispatch, schedule.storage_output]))
    assert np.abs(schedule.flows - flows).max() < 1e-6 * (1 + np.abs(flows).max())
    assert (np.abs(flows) < limits_of(case) + 1e-3).all()
    assert not schedule.line_prices[np.abs(flows) < limits_of(case) * (1 - 1e-3) - 1e-3].any()


def wired(case, seed, known=None):
    """On a ring with chords and spurs. The limits allow the `known` outputs; without, there may be no schedule."""
    rng, periods = np.random.default_rng([seed, 18]), len(case.load)
    ring, spurs = int(rng.integers(3, 8)), int(rng.integers(0, 3))
    names = [f"B{number}" for number in range(ring + spurs)]
    pairs = [(at, (at + 1) % ring) for at in range(ring)] + [
        (at, int(rng.integers(at))) for at in range(ring, len(names))
    ]
    pairs += [tuple(rng.choice(ring, 2, replace=False).tolist()) for _ in range(rng.integers(0, 4))]
    lines = [Line(f"L{at}", names[a], names[b], float(rng.uniform(0.02, 0.3))) for at, (a, b) in enumerate(pairs)]
    peak = float(np.abs(case.load).max())
    if rng.random() < 0.3:
        lines[0] = replace(lines[0], online=(rng.random(periods) < 0.6).tolist())
    if rng.random() < 0.3:
        lines[1] = replace(lines[1], shift=float(rng.uniform(-4, 4)))
    if has_twin := rng.random() < 0.4:
        lines.append(replace(lines[2], name="Twin", from_bus=lines[2].to_bus, to_bus=lines[2].from_bus))

    def share(number):
        weight = float(rng.uniform(0.2, 1)) * (number == 0 or rng.random() < 0.6)
        return (weight * rng.uniform(0.5, 1.5, periods)).tolist() if rng.random() < 0.2 else weight

    network = Network([Bus(name, share(at)) for at, name in enumerate(names)], lines, base_mva=peak / 3)
    units, stores = (
        [replace(own, bus=str(rng.choice(names))) for own in owners] for owners in (case.units, case.storage)
    )
    case = replace(case, units=units, storage=stores, network=network)
    if known is None:
        limits = peak * rng.uniform(0.2, 0.7, len(lines))
    else:
        outputs = np.pad(known, [(0, 0), (0, len(units) + len(stores) - known.shape[1])])
        limits = np.abs(flows_of(case, outputs)).max(axis=0) * rng.uniform(1.001, 1.15, len(lines)) + 1e-3 * peak
    limits = [limit if rng.random() < 0.8 else None for limit in limits.tolist()]
    limits[-1] = limits[2] if has_twin else limits[-1]
    lines = [replace(line, limit=limit) for line, limit in zip(lines, limits, strict=True)]
    return replace(case, network=replace(network, lines=lines))
