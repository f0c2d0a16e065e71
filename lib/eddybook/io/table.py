"""A mooring's CSV, in the forms in which spreadsheets save it."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from eddybook.errors import InputError
from eddybook.io.written_dates import parse_dates

_TIME = ("time", "date", "datetime", "date_time", "timestamp")
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—", "missing"}
_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?"


def read_table(path: Path, choices: Sequence[Sequence[str]], date_format: str | None) -> xr.Dataset:
    """For each list of names, the first that is a column, along `time`. No other is parsed."""
    text, wanted = _decode(path), [name for names in choices for name in names]
    try:
        header, rows = _split(path, text, wanted)
    except csv.Error as error:
        raise InputError(f"{path} is not a readable CSV ({error})") from error
    names, units = zip(*map(_name_and_unit, header), strict=True)
    clocks = [n for n, name in enumerate(names) if name in _TIME]
    present = ([names.index(n) for n in map(_plain, one) if n in names] for one in choices)
    used = [columns[0] for columns in present if columns]
    for n in clocks + used:
        if names.count(names[n]) > 1:
            raise InputError(f"{path} has two columns called {names[n]!r}; rename one")
    for line, cells in rows.items():
        if any(cells[len(header) :]):
            raise InputError(f"{path}, line {line}: more values than the header has columns")
    if rows and len(rows[max(rows)]) < len(header) and not text.endswith(("\n", "\r")):
        raise InputError(f"{path} is cut short: line {max(rows)} stops in mid-row")
    padded = [(cells + [""] * len(header))[: len(header)] for cells in rows.values()]
    table = pd.DataFrame(padded, list(rows), range(len(header)), dtype=object)
    if len(table) and not any(re.match(r"[+−-]?[.,]?\d", table.iat[0, n]) for n in clocks + used):
        row = [cell.strip("()[] ") for cell in table.iloc[0]]  # a row of units
        units = tuple(old or new * (new != "-") for old, new in zip(units, row, strict=True))
        table = table.iloc[1:]
    if table.empty:
        raise InputError(f"{path} has no rows of data")

    if {"date", "time"} <= set(names) and table[names.index("time")].str.len().max() < 12:
        written = table[names.index("date")] + " " + table[names.index("time")]
    else:
        written = table[clocks[0]]
    stated = units[clocks[0]] if " since " in units[clocks[0]] else None
    dates = parse_dates(str(path), written, date_format or stated)
    # A comma is the decimal mark only in a file whose numbers never use a point, -999.0 apart.
    comma = not any(table[n].str.contains(r"^(?!-?9{2,})[^e]*\.[^eE]*$").any() for n in used)
    spelling = {_plain(name): name for name in wanted}
    variables = {
        spelling[names[n]]: (
            "time",
            _numbers(path, names[n], table[n], comma),
            {"units": units[n]} if units[n] else {},
        )
        for n in used
    }
    dataset = xr.Dataset(variables, {"time": dates})
    dataset.encoding.update(source=str(path), columns=[n for n in names if n and n not in _TIME])
    return dataset


def _decode(path: Path) -> str:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    raw = path.read_bytes()
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path} is a workbook or an archive; save it as CSV")
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:4]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise InputError(f"{path} is cut short, or is not text") from error
        text = raw.decode("cp1252", "replace")  # only units and titles can depend on the code page
    return text.translate({0xFEFF: None, 0x200B: None, 0x1A: None})


def _plain(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip("#'\" \t").lower())


def _name_and_unit(cell: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", cell, re.DOTALL)
    return (_plain(match[1]), match[2].strip()) if match else (_plain(cell), "")


def _split(path: Path, text: str, wanted: Sequence[str]) -> tuple[list[str], dict[int, list[str]]]:
    """The header, and the rows of data by their line numbers."""
    lines = io.StringIO(text, newline="").readlines()
    for start, line in enumerate(lines[:200]):
        for delimiter in ",;\t|":
            header = [c.strip() for c in next(csv.reader([line], delimiter=delimiter), [])]
            names = {_name_and_unit(cell)[0] for cell in header}
            if names & set(_TIME) and names & set(map(_plain, wanted)):
                reader = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True)
                rows = [(start + 1 + reader.line_num, [c.strip() for c in row]) for row in reader]
                return header, {
                    number: cells
                    for number, cells in rows
                    if any(cells) and cells != header and not cells[0].startswith("#")
                }
    raise InputError(
        f"{path} has no header row with the columns time, sst, tau_x, tau_y and shortwave, apart "
        "by commas, semicolons or tabs"
    )


def _numbers(path: Path, name: str, cells: pd.Series, decimal_comma: bool) -> np.ndarray:
    text = cells.str.lower().str.replace("−", "-").str.removeprefix("'")
    if decimal_comma:
        text = text.str.replace(",", ".")
    missing = text.isin(_MISSING)
    wrong = ~missing & ~text.str.fullmatch(_NUMBER).astype(bool)
    if wrong.any():
        line = wrong.idxmax()
        raise InputError(
            f"{path}, line {line}: {cells[line][:40]!r} in the column {name!r} is not a number; "
            "use one decimal mark throughout, and leave a missing value empty"
        )
    return text.where(~missing, "nan").to_numpy(float)
