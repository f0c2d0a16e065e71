"""Zipped and gzipped downloads, unpacked to a temporary folder."""

import bz2
import gzip
import logging
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any

from eddybook.errors import EddybookError, InputError

log = logging.getLogger("eddybook")

MOST_BYTES = 8e9  # of all a command's archives, unpacked
MOST_MEMBERS = 200_000
_DATA = (".nc", ".nc4", ".cdf", ".netcdf", ".csv", ".tsv")


def unpacked(paths: Iterable[str | Path], folder: Path) -> list[Path]:
    """The paths, with each archive replaced by the data files in it, which go into `folder`."""
    found, room = [], MOST_BYTES
    for path in map(Path, paths):
        if (kind := _kind(path)) is None:
            found.append(path)
            continue
        home = folder / str(len(list(folder.iterdir()))) / path.name
        try:
            for count, (name, member) in enumerate(_members(path, kind)):
                if count >= MOST_MEMBERS:
                    raise InputError(f"{path} holds over {MOST_MEMBERS:,} files, the limit")
                # Only plain names are kept, so that nothing can land outside the folder.
                parts = [part for part in PurePosixPath(name).parts if part.strip("./\\")]
                room -= _copy(member, home.joinpath(*parts), room, path)
        except (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError) as error:
            raise InputError(f"{path} is a damaged archive, or is cut short ({error})") from error
        except (RuntimeError, NotImplementedError) as error:  # a password, or an unusual method
            raise InputError(f"{path} cannot be unpacked ({error})") from error
        if not (inside := _data_in(home)):
            raise InputError(f"{path} holds no NetCDF, Zarr or CSV file")
        log.info("unpacked %d file(s) from %s", len(inside), path)
        found += inside
    return found


def _kind(path: Path) -> Any:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        start = file.read(262)
    for magic, kind in ((b"PK\x03\x04", zipfile), (b"\x1f\x8b", gzip), (b"BZh", bz2)):
        if start.startswith(magic):
            return kind
    return tarfile if start[257:] == b"ustar" else None


def _members(path: Path, kind: Any) -> Iterator[tuple[str, IO[bytes]]]:
    if kind is zipfile:
        with zipfile.ZipFile(path) as archive:
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                raise InputError(f"{path} is a workbook; save it as CSV")
            if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
                raise _too_large(path)
            for entry in (entry for entry in archive.infolist() if not entry.is_dir()):
                with archive.open(entry) as member:
                    yield entry.filename, member
        return
    opener = open if kind is tarfile else kind.open
    with opener(path, "rb") as file:
        is_tar = file.read(262)[257:] == b"ustar"
        file.seek(0)
        if not is_tar:
            yield path.stem if path.suffix in (".gz", ".bz2") else path.name, file
            return
        with tarfile.open(fileobj=file, mode="r|") as bundle:
            for item in bundle:
                if item.isfile() and (content := bundle.extractfile(item)) is not None:
                    yield item.name, content


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path} unpacks to over {MOST_BYTES / 1e9:g} GB, the limit; unpack it yourself first"
    )


def _copy(member: IO[bytes], target: Path, room: float, archive: Path) -> int:
    target.parent.mkdir(parents=True, exist_ok=True)
    size, free = 0, shutil.disk_usage(target.parent).free
    with target.open("wb") as file:
        while chunk := member.read(2**22):
            if (size := size + len(chunk)) > room:
                raise _too_large(archive)
            if size > 0.95 * free:
                raise EddybookError(f"no room to unpack {archive}; set TMPDIR to a larger disk")
            file.write(chunk)
    return size


def _data_in(path: Path) -> list[Path]:
    """The data files under a path. A lone file counts whatever its name, and a README does not."""
    if any((path / name).exists() for name in ("zarr.json", ".zgroup")):
        return [path]
    entries = [one for one in sorted(path.glob("*")) if not one.name.startswith((".", "__MACOSX"))]
    found = []
    for entry in entries:
        if entry.is_dir():
            found += _data_in(entry)
        elif entry.suffix.lower() in _DATA or len(entries) == 1:
            found.append(entry)
    return found
