"""Tables as people save them: any delimiter and encoding, title rows, gzip, or an Excel workbook."""

from __future__ import annotations

import csv
import io
import math
import re
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from osgeo import gdal

from ..common.arrays import Array
from ..common.errors import InputError
from ..common.files import PathLike
from ..common.progress import SILENT, Progress
from . import values
from .gdal_access import open_dataset
from .text import read_text

_DELIMITERS = ";\t|, "
_LINES_TO_SNIFF = 200


@dataclass(frozen=True)
class Table:
    name: str
    headings: list[str]
    rows: Sequence[Sequence[str]]
    commas_may_group: bool = False
    """Whether 1,200 is more likely 1200 than 1.2: so in a file whose delimiter is the comma."""

    @property
    def called(self) -> str:
        return f"The table '{self.name}'"

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that any has, ignoring case and then units in brackets."""
        for simplified in (str.casefold, _bare):
            for name in names:
                found = [at for at, heading in enumerate(self.headings) if simplified(heading) == simplified(name)]
                if len(found) > 1:
                    raise InputError(f"{self.called} has {len(found)} columns called '{name}': rename all but one.")
                if found:
                    return found[0]
        return None

    def column(self, *names: str) -> int:
        found = self.find(*names)
        if found is None:
            held = ", ".join(heading[:30] for heading in self.headings[:12])
            raise InputError(f"{self.called} has no column '{names[0]}': name one of those it has ({held}).")
        return found

    def texts(self, column: int) -> list[str]:
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def numbers(self, column: int) -> Array:
        return values.numbers(self.texts(column), self.commas_may_group)

    def speeds_ms(self, column: int, unit: str | None) -> Array:
        return self.numbers(column) * values.metres_per_second(self.called, self.headings[column], unit)


def read(path: PathLike, progress: Progress = SILENT) -> Table:
    name = Path(path).name
    called = f"The table '{name}'"
    delimiter = ""
    rows: list[Any]
    if name.lower().endswith((".xlsx", ".ods")):
        rows = _first_sheet(path, called)
    else:
        text = re.sub(r"\A\"?sep=.\"?\n", "", read_text(path, called))
        try:
            delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text, candidate))
            rows, lines = [], _split(text, delimiter)
            while some := list(islice(lines, 20_000)):  # equal texts are kept once, which quarters the memory
                progress.check()
                rows += [tuple(map(sys.intern, row)) for row in some]
        except csv.Error as error:
            raise InputError(f"{called} is not a table ({error}): check its quotation marks.") from error
    rows = [row for row in rows if "".join(row).strip() and not row[0].lstrip().startswith("#")]
    first = next((at for at, row in enumerate(rows[:_LINES_TO_SNIFF]) if _is_data(row, rows)), None)
    if first is None:
        raise InputError(f"{called} has no rows of numbers: give a table with headings and data.")
    if first == 0:
        return Table(name, [str(at + 1) for at in range(len(rows[0]))], rows, delimiter == ",")
    at = max(range(first), key=lambda at: (_worded(rows[at]), not _is_units(rows[at]), at))
    first = next(row for row in range(at + 1, first + 1) if _numbers_in(rows[row]))  # the first rows may have gaps
    headings = [" ".join(heading.split()) for heading in rows[at]]
    for units in filter(_is_units, rows[at + 1 : first]):
        headings = [
            f"{heading} ({unit.strip(' ()[]')})" if unit.strip() else heading for heading, unit in zip(headings, units)
        ]
    if (
        delimiter == ","
        and sum(any(row[len(headings) :]) for row in rows[first : first + 50]) > len(rows[first : first + 50]) / 2
    ):
        raise InputError(f"{called} has more values than headings, as from decimal commas: save it with semicolons.")
    return Table(name, headings, rows[first:], delimiter == ",")


def _bare(heading: str) -> str:
    heading = re.sub(r"[(\[].*?[)\]]", "", heading.casefold()).strip()
    return re.sub(r"[\W_]+", "", re.sub(r"[ _](m/?s|km/?h|kn|kts?|knots|mph|deg|kw|mw|w|m)$", "", heading))


def _split(text: str, delimiter: str) -> csv._reader:  # type: ignore[name-defined]
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _regularity(text: str, delimiter: str) -> float:
    widths = Counter(len(row) for row in islice(_split(text[:100_000], delimiter), _LINES_TO_SNIFF) if len(row) > 1)
    # Spaces within times and commas within numbers are regular too, so the less likely delimiters start behind.
    return max(widths.values(), default=0) * {",": 0.9, " ": 0.5}.get(delimiter, 1)


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _worded(row: Sequence[str]) -> int:
    return 0 if _numbers_in(row) else sum(any(map(str.isalpha, cell)) for cell in row)


def _numbers_in(row: Sequence[str]) -> int:
    return sum(not math.isnan(values.number(cell)) for cell in row)


def _is_units(row: Sequence[str]) -> bool:
    return any(values.speed_unit_in(cell) and len(cell.strip()) <= 8 for cell in row) and not any(
        "(" in cell[1:] for cell in row
    )


def _is_data(row: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """A row with numbers that is about as full as those that follow, which a title such as 'Height, 10' is not."""
    typical = sorted(_filled(each) for each in rows[:_LINES_TO_SNIFF])[min(len(rows), _LINES_TO_SNIFF) // 2]
    numbers = _numbers_in(row)
    return _filled(row) > typical / 2 and numbers >= min(2, typical - 1, 1 + (typical == 2)) and numbers > 0


def _first_sheet(path: PathLike, called: str) -> list[list[str]]:
    options = {
        f"OGR_{kind}_{key}": value
        for kind in ("XLSX", "ODS")
        for key, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
    }
    try:
        for key, value in options.items():
            gdal.SetThreadLocalConfigOption(key, value)
        workbook = open_dataset(str(path), gdal.OF_VECTOR)
        if workbook is None or not workbook.GetLayerCount():
            raise InputError(f"{called} cannot be opened as a workbook: save it again, or as CSV.")
        sheet = max(
            (workbook.GetLayer(at) for at in range(workbook.GetLayerCount())),
            key=lambda each: each.GetFeatureCount() > 1,
        )
        return [[row.GetFieldAsString(at) for at in range(row.GetFieldCount())] for row in sheet]
    finally:
        for key in options:
            gdal.SetThreadLocalConfigOption(key, None)
