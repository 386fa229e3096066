"""Small workbooks, made in memory."""

import io
import zipfile

import openpyxl


def xlsx(*, merge=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merge:
        book.worksheets[0].merge_cells(cells)
    return saved(book)


def long_xlsx(rows):
    """One column of numbers, written as raw XML because openpyxl would take a long time."""
    stream = io.BytesIO()
    body = "".join(f'<row r="{row}"><c r="A{row}"><v>5</v></c></row>' for row in range(1, rows + 1))
    with (
        zipfile.ZipFile(io.BytesIO(xlsx(Load=[]))) as empty,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for member in empty.namelist():
            is_sheet = member.endswith("sheet1.xml")
            archive.writestr(
                member, f"<worksheet><sheetData>{body}</sheetData></worksheet>" if is_sheet else empty.read(member)
            )
    return stream.getvalue()


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def ods(*rows, times=1):
    """A cell is text, a number, or ready-made XML. Each row is there so many times."""

    def cell(value):
        if isinstance(value, str):
            text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
            return value if value.startswith("<") else text
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    opening = f'<table:table-row table:number-rows-repeated="{times}">'
    body = "".join(f"{opening}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="One">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()
