"""The length that a NetCDF-3 file should have. The library reads zeros past a truncated end."""

import math
from pathlib import Path
from typing import BinaryIO

_SIZES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))  # bytes, by type code


def is_cut_short(path: Path) -> bool:
    """Whether the file is NetCDF-3, and ends before its header or its data do."""
    with path.open("rb") as file:
        magic = file.read(4)
        if magic not in (b"CDF\x01", b"CDF\x02", b"CDF\x05"):
            return False
        try:
            return path.stat().st_size < _Header(file, magic[3]).end_of_data()
        except (EOFError, KeyError, IndexError, OverflowError, OSError):
            return True


def _padded(size: int) -> int:
    return -(-size // 4) * 4


class _Header:
    def __init__(self, file: BinaryIO, version: int) -> None:
        self.file, self.width, self.offset_width = (
            file,
            8 if version == 5 else 4,
            4 if version == 1 else 8,
        )

    def number(self, width: int | None = None) -> int:
        raw = self.file.read(width or self.width)
        if len(raw) < (width or self.width):
            raise EOFError
        return int.from_bytes(raw, "big")

    def skip_values(self, size: int = 1) -> None:
        self.file.seek(_padded(size * self.number()), 1)

    def entries(self) -> range:
        self.number(4)  # the list's tag
        return range(self.number())

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.skip_values()
            self.skip_values(_SIZES[self.number(4)])

    def end_of_data(self) -> int:
        records, lengths = self.number(), []
        for _ in self.entries():
            self.skip_values()
            lengths.append(self.number())
        self.skip_attributes()
        ends, record_sizes = [], []
        for _ in self.entries():
            self.skip_values()
            shape = [lengths[self.number()] for _ in range(self.number())]
            self.skip_attributes()
            size = _SIZES[self.number(4)] * math.prod(filter(None, shape))
            self.number()  # its own statement of that size, which can overflow
            ends.append((self.number(self.offset_width) + size, 0 in shape))
            record_sizes += [size] * (0 in shape)
        record = sum(record_sizes if len(record_sizes) == 1 else map(_padded, record_sizes))
        if records == 256**self.width - 1:  # a stream, which does not count them
            records = 0
        return max((end + repeats * (records - 1) * record for end, repeats in ends), default=0)
