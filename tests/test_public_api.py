"""Programs rely on these names. Add to the lists; never take from them."""

import importlib
import re
from pathlib import Path

import pytest

PUBLIC = {
    "dispatchdesk": """
        METHODS Case CaseError Commitment Emission Finding ImportOptions Losses Place Progress Result Status Unit Valve
        Budget Store Fuel Heat Outage Bus Line Network
        __version__ check_case load_case save_case solve write_report write_schedule_csv write_template
    """,
    "dispatchdesk.editing": """
        is_number scaled
        BY_PERIOD CASE_FIELD CASE_FIELDS MISSING UNIT_FIELDS CaseChecks Field Kind Unreadable arrange_losses
        arrange_periods arrange_units as_plain_text cost_points_from_heat_rates currency_of decimal_mark_of
        exact_text from_plain_text is_ambiguous loss_factors parse_number read_case_file replacing
        typical_loss_share with_period_values with_smooth_costs with_unit with_unit_value
    """,
    "dispatchdesk.analysis": """
        output_columns
        PALETTE Array Column Hold Reading TradeOffPoint amount cost_formula counted decimals_for describe_case
        difference fuel_cost nonconvex_features output_limits period_columns period_label period_name period_noun
        period_time stack_layers status_in_words totals trade_off unit_columns widest_limits
    """,
    "dispatchdesk.importing": """
        LOAD_ROLES UNIT_ROLES Import Mapping Question Survey View interpret recall remember survey_files text_of
        unit_role
    """,
    "dispatchdesk.networks": """
        Network Refit refit
    """,
    "dispatchdesk.teaching": """
        PAPER_NOTE STUDIES PaperTable Trial comparison_table incremental_curves iteration_table load_range
        paper_tables period_alone try_methods write_columns_csv
    """,
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_public_names_are_these(name):
    module = importlib.import_module(name)
    assert set(module.__all__) == set(PUBLIC[name].split())
    assert all(hasattr(module, public) for public in module.__all__)


def test_the_example_in_the_reference_runs(tmp_path, monkeypatch, capsys):
    reference = (Path(__file__).parents[1] / "docs" / "reference.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", reference, re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("optimal 1656.0")
    assert (tmp_path / "day.xlsx").exists()
