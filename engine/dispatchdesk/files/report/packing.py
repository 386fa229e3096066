"""Putting the rows and merged cells into the workbook that openpyxl has written without them."""

import os
import re
from collections.abc import Callable, Mapping
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

_SHEET_DATA = re.compile(rb"<sheetData\s*/>|<sheetData>.*</sheetData>", re.DOTALL)
_BEFORE_MERGES = re.compile(rb"(?:<sheetProtection[^>]*>(?:</sheetProtection>)?)?")
_CHUNK = 2**18


def pack(
    frame: IO[bytes],
    rows: Mapping[str, IO[bytes]],
    merges: Mapping[str, bytes],
    stream: IO[bytes],
    on_progress: Callable[[float], None],
) -> None:
    """Copies the archive `frame` to `stream`. Each sheet's `rows` and `merges` are XML, by its part's name."""
    sizes = {name: file.seek(0, os.SEEK_END) for name, file in rows.items()}
    done, total = 0, sum(sizes.values())
    with ZipFile(frame) as source, ZipFile(stream, "w") as archive:
        for part in source.infolist():
            content = source.read(part)
            part.compress_type = ZIP_DEFLATED
            if part.filename not in rows:
                archive.writestr(part, content)
                continue
            head, tail = _SHEET_DATA.split(content)
            tail = _BEFORE_MERGES.sub(rb"\g<0>" + merges[part.filename], tail, count=1)
            # The size tells zipfile whether the part needs ZIP64.
            part.file_size += sizes[part.filename]
            file = rows[part.filename]
            file.seek(0)
            with archive.open(part, "w") as sheet:
                sheet.write(head + b"<sheetData>")
                while chunk := file.read(_CHUNK):
                    done += sheet.write(chunk)
                    on_progress(done / total)
                sheet.write(b"</sheetData>" + tail)
