"""Stores, prices and inflows in the import dialog."""

import json

from PySide6.QtCore import Qt

from dispatchdesk import Store
from dispatchdesk_gui.storage import data_folder
from tests.support.importing import importing, pick

FLEET = "Name,Type,Pmax,Cost,Storage (MWh)\nGrid,Import,100,50,\nCell,Battery,10,0,40\n"


def roles_shown(dialog):
    model = dialog.preview.model()
    headers = (model.headerData(column, Qt.Orientation.Horizontal) for column in range(model.columnCount()))
    return [header.partition("\n")[2].removesuffix(" ▾") for header in headers]


def test_a_table_is_previewed_as_stores_and_a_role_can_be_changed(desk, tmp_path):
    def use(dialog, read):
        assert dialog.form.storage.isVisible()
        assert dialog.form.storage.isChecked()
        assert dialog.kind.currentText() == "Stores"
        assert roles_shown(dialog) == ["Name", "Power, both ways", "Capacity in MWh", "Round-trip efficiency"]
        assert "Cell: takes 0.5 MW, gives 0.5 MW, holds 2 MWh, returns 90%" in dialog.summary.text()
        dialog.preview.go_to(0, 3)
        pick(dialog.role, "Charge efficiency")

    importing(desk, tmp_path / "cells.csv", "Name,Power (kW),Energy (kWh),Efficiency\nCell,500,2000,90\n", use)
    assert desk.case.storage == (Store("Cell", 0.5, 0.5, 2, charge_efficiency=0.9),)


def test_unticked_a_fleets_battery_is_left_out(desk, tmp_path):
    def use(dialog, read):
        assert roles_shown(dialog)[-1] == "Store: Capacity in MWh"
        dialog.form.storage.click()

    importing(desk, tmp_path / "fleet.csv", FLEET, use)
    assert ([unit.name for unit in desk.case.units], desk.case.storage) == (["Grid"], ())


def test_a_mapping_from_before_stores_reads_them_and_columns_become_prices_and_inflows(desk, tmp_path):
    mapping = {
        "kind": "units",
        "transposed": False,
        "header_rows": 1,
        "roles": ["name", "type", "p_max", "b", "ignore"],
    }
    entry = {"headers": FLEET.partition("\n")[0].lower().split(","), "mapping": mapping, "options": {}}
    data_folder().mkdir(parents=True, exist_ok=True)
    (data_folder() / "mappings.json").write_text(json.dumps({"format": 1, "mappings": [entry]}))
    importing(desk, tmp_path / "fleet.csv", FLEET, lambda dialog, read: None)

    def use(dialog, read):
        assert not dialog.form.storage.isVisible()
        for column, role in ((2, "Price of Grid"), (3, "Inflow of Cell")):
            dialog.preview.go_to(0, column)
            pick(dialog.role, role)
            read()

    importing(desk, tmp_path / "day.csv", "Hour,Load,Price,X\n1,80,30,2\n2,90,-5,1\n", use)
    assert desk.case.units[0].b_by_period == (30, -5)
    assert desk.case.storage == (Store("Cell", 10, 10, 40, inflow=(2, 1)),)
