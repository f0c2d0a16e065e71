"""A mooring's CSV, in the forms in which spreadsheets save it."""

import codecs
import csv
import io
import itertools
import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from eddybook.errors import InputError
from eddybook.io.table_clock import USUAL, looks_like_a_date, names_a_clock, read_clock

log = logging.getLogger("eddybook")

_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—", "missing", "mm"}
_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?"
_POSITIONS = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon", "long")}
_MISSIONS = ("mission", "satellite", "platform")
_CHAIN = re.compile(r"(?:t|sst|temp|temperature|wtmp|water_temp\w*?)_?(\d+(?:[._p]\d+)?)_?m")
_SPACES = " "  # as a delimiter, any run of blanks


def read_table(path: Path, choices: Sequence[Sequence[str]], date_format: str | None) -> xr.Dataset:
    """For each list of names, the first that is a column, along `time`. No other is parsed.

    The position comes too, and any quality flag of those columns.
    """
    text = _decode(path)
    try:
        header, rows = _split(path, text, choices)
    except csv.Error as error:
        raise InputError(f"{path} is not a readable CSV ({error})") from error
    names, units = zip(*map(_name_and_unit, header), strict=True)
    used = {}
    for columns in filter(None, (_matches(names, one) for one in choices)):
        (name, n), *others = columns.items()
        used[name] = n
        if others:
            log.info("took the column %r, not %r; --name chooses", names[n], names[others[0][1]])
    for n in [*used.values(), *(n for n, name in enumerate(names) if name in USUAL)]:
        if names.count(names[n]) > 1:
            raise InputError(f"{path} has two columns called {names[n]!r}; rename one")
    for line, cells in rows.items():
        if any(cells[len(header) :]):
            raise InputError(f"{path}, line {line}: more values than the header has columns")
    if rows and len(rows[max(rows)]) < len(header) and not text.endswith(("\n", "\r")):
        raise InputError(f"{path} is cut short: line {max(rows)} stops in mid-row")
    padded = [(cells + [""] * len(header))[: len(header)] for cells in rows.values()]
    table = pd.DataFrame(padded, list(rows), range(len(header)), dtype=object)
    if len(table) and not any(re.match(r"[+−-]?[.,]?\d", cell) for cell in table.iloc[0]):
        row = [cell.strip("()[] ") for cell in table.iloc[0]]  # a row of units
        units = tuple(old or new * (new != "-") for old, new in zip(units, row, strict=True))
        table = table.iloc[1:]
    if table.empty:
        raise InputError(f"{path} has no rows of data")

    others = table.drop(columns=list(used.values()))
    dates, clocks = read_clock(str(path), others, names, units, date_format)
    along = "time" if dates.dtype.kind in "MO" else "month"
    # A comma is the decimal mark only in a file whose numbers never use a point, -999.0 apart.
    pointed = r"^(?!-?9{2,}|-9\.9+$)[^e]*\.[^eE]*$"
    comma = not any(table[n].str.contains(pointed).any() for n in used.values())
    variables = {}
    for name, n in used.items():
        attrs = {"units": units[n]} if units[n] else {}
        variables[name] = along, _numbers(path, names[n], table[n], comma), attrs
        for flag in (
            m for m in others if re.fullmatch(re.escape(names[n]) + "_(qc|flag)", names[m])
        ):
            variables[f"{name}_qc"] = along, _loosely(table[flag]), {}
    coords = {along: (along, dates)} | {
        axis: (along, _loosely(table[names.index(name)]))
        for axis, spellings in _POSITIONS.items()
        for name in set(spellings) & set(names)
    }
    for name in set(_MISSIONS) & set(names):
        coords["mission"] = along, table[names.index(name)].to_numpy(str)
    for name in {"flag", "quality_flag"} & set(names):
        variables[name] = along, _loosely(table[names.index(name)]), {}
    dataset = xr.Dataset(variables, coords)
    listed = [name for n, name in enumerate(names) if name and n not in clocks]
    dataset.encoding.update(source=str(path), columns=listed)
    return dataset


def _matches(names: Sequence[str], wanted: Sequence[str]) -> dict[str, int]:
    """The columns that have these names, the best first. Failing an SST, the top of a chain."""
    found = {name: names.index(_plain(name)) for name in wanted if _plain(name) in names}
    if found or wanted[0] != "sst":
        return found
    chain = {m[0]: float(re.sub("[_p]", ".", m[1])) for m in map(_CHAIN.fullmatch, names) if m}
    if chain:
        log.info("took the column %r as the SST", top := min(chain, key=chain.__getitem__))
    return {"sst": names.index(top)} if chain else {}


def _loosely(cells: pd.Series) -> np.ndarray:
    """The numbers in a column that may not be needed, and so must not fail. 145W is −145."""
    text = cells.str.replace(",", ".").str.replace("−", "-").str.upper()
    sign = np.where(text.str.endswith(("S", "W")), -1, 1)
    return sign * pd.to_numeric(text.str.rstrip("°NSEW "), errors="coerce").to_numpy(float)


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
    match = match or re.fullmatch(r"(sla|adt|ssha?|mld)[_ ]([cm]?m)", cell.strip(), re.IGNORECASE)
    return (_plain(match[1]), match[2].strip()) if match else (_plain(cell), "")


def _rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == _SPACES:
        yield from enumerate(map(str.split, lines), 1)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    yield from ((reader.line_num, [cell.strip() for cell in row]) for row in reader)


def _split(
    path: Path, text: str, choices: Sequence[Sequence[str]]
) -> tuple[list[str], dict[int, list[str]]]:
    """The header, and the rows of data by their line numbers."""
    lines = io.StringIO(text, newline="").readlines()
    wanted = {_plain(name) for names in choices for name in names}
    # Blanks come last, since the words of a title can look like a header.
    for delimiters in (",;\t|", _SPACES):
        for (start, line), delimiter in itertools.product(enumerate(lines[:200]), delimiters):
            header = next(_rows([line], delimiter), (0, []))[1]
            names = [_name_and_unit(cell)[0] for cell in header]
            if len(names) < 2 or not any(n in wanted or _CHAIN.fullmatch(n) for n in names):
                continue
            below = [cells for _, cells in _rows(lines[start + 1 : start + 4], delimiter)]
            dated = any(looks_like_a_date(c) for cells in below[-1:] for c in cells)
            if any(map(names_a_clock, names)) or (dated and _is_a_row_of_numbers(below)):
                return header, {
                    start + 1 + number: cells
                    for number, cells in _rows(lines[start + 1 :], delimiter)
                    if any(cells) and cells != header and not cells[0].startswith("#")
                }
    columns = ", ".join(name for names in choices for name in names[: 1 + 4 // len(choices)])
    raise InputError(
        f"{path} has no header row that names a column of dates and one such as {columns}; "
        "--var or --name gives another name, and commas, semicolons or tabs must part the columns"
    )


def _is_a_row_of_numbers(rows: list[list[str]]) -> bool:
    """Whether the data start at once, or after a row of units."""
    return any(re.match(r"\d", cell) for cells in rows[:2] for cell in cells)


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
