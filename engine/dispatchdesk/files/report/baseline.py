"""The sheets that compare a result with its baseline."""

from dispatchdesk.case.fields import currency_of
from dispatchdesk.files.report.sheets import Book
from dispatchdesk.files.report.tables import names_sheet, period_sheet
from dispatchdesk.files.workbook_format import baseline_caption
from dispatchdesk.results import Result
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.summary import Column, decimals_for


def write_baseline(book: Book, reading: Reading, baseline: Result) -> None:
    change, money = difference(baseline, reading.result), currency_of(reading.case)
    sheet = names_sheet(book, "Baseline", "Unit", change.names, change.unit_columns(money))
    sheet.append()
    sheet.paragraph(baseline_caption(baseline.case.name, baseline.method))
    if stores := change.stores:
        sheet.paragraph("A store's energy is what it discharges, less what it charges.")
        names_sheet(book, "Baseline stores", "Store", stores.names, stores.columns)
    if budgets := change.budgets:
        names_sheet(book, "Baseline budgets", "Budget", budgets.names, budgets.columns, has_total=False)
    if change.dispatch is None or change.period_cost is None:
        sheet.paragraph("Its periods differ from this case's, so the schedules are not compared period by period.")
        return
    decimals = decimals_for(reading.schedule.dispatch)
    changes = [Column(name, "MW", change.dispatch[:, index], decimals) for index, name in enumerate(change.names)]
    changes.append(Column("Cost", money, change.period_cost, decimals))
    period_sheet(book, "Change from baseline", reading.case, changes, are_named=True)
