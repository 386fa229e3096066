"""An invented five-bus network with a tap, a phase shifter, shunts, two units on one bus and idle equipment."""

import re

FIVE_BUSES = """function mpc = five
% mpc.gen = [1 2 3];
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  10 3 0   0  0 0  1 1 0 230 1 1.1 0.9;
  20 2 20  10 0 0  1 1 0 230 1 1.1 0.9;
  30 1 90  30 2 15 1 1 0 230 1 1.1 0.9;   % with a shunt
  40 1 60  20 0 0  1 1 0 230 1 1.1 0.9;
  50 2 40, 5, 0, 0, 1, 1, ...
     0 230 1 1.1 0.9;
];
mpc.gen = [
  10 80 0 99 -99 1.04 100 1 200 10;
  20 40 0 99 -99 1.02 100 1 80  10;
  20 30 0 99 -99 1.02 100 1 60  0;
  50 50 0 99 -99 1.01 100 0 90  0;
  50 45 0 99 -99 1.01 100 1 90  5;
];
mpc.branch = [
  10 20 0.02 0.06 0.03 0 0 0 0    0 1 -360 360;
  10 30 0.08 0.24 0.02 0 0 0 0    0 1 -360 360;
  20 30 0.06 0.18 0.02 0 0 0 0.97 0 1 -360 360;
  20 40 0.06 0.18 0.02 0 0 0 1.02 3 1 -360 360;
  30 40 0.01 0.03 0.01 0 0 0 0    0 1 -360 360;
  20 50 0.04 0.12 0.01 0 0 0 0    0 0 -360 360;
  40 50 0.08 0.24 0.02 0 0 0 0    0 1 -360 360;
];
mpc.gencost = [
  2 0 0 3 0.02 10 100 0 0 0;
  2 0 0 2 14 50 0 0 0 0;
  1 0 0 3 0 0 20 240 40 540;
  2 0 0 1 0 0 0 0 0 0;
  2 0 0 4 0 0.03 11 60 0 0;
];
"""

_HEADERS = {
    "bus": "bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax",
    "gencost": "model startup shutdown n c2 c1 c0",
}


def _in_cells(name):
    matrix = re.search(rf"^mpc.{name} = \[(.*?);\s*]", FIVE_BUSES, re.DOTALL | re.MULTILINE)[1]
    rows = re.sub(r"%.*|,|\.\.\.", "", matrix).split(";")
    return "".join(",".join(row.split()) + "\n" for row in (_HEADERS[name], *rows))


FIVE_BUSES_IN_CELLS = "\n".join(map(_in_cells, _HEADERS))
"""Its matrices below each other, as in a spreadsheet."""
