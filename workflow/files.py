"""Read and write files so that nothing is lost, and every failure names its cause."""

import hashlib
import json
import math
import os
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fractolab.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from pydantic import JsonValue

    from fractolab.checks import Array

# What `plain` can turn into JSON.
Plain: TypeAlias = "float | str | Path | np.generic | Array | Sequence[Plain] | Mapping[str, Plain] | None"

FORMAT = 1  # of studies, summaries and saved fits


def read_bytes(path: Path, most_mb: float) -> bytes:
    """The content of a file of at most `most_mb`."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, but a file is needed.")
        size_mb = path.stat().st_size / 1e6
        if size_mb > most_mb:
            raise InputError(f"{path} has {size_mb:,.0f} MB, and the limit is {most_mb:g} MB. Split it.")
        if not path.is_file():
            raise InputError(f"{path} is not an ordinary file.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Close it in other programs.") from None


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace `path` in one step, so that a crash leaves either the old file or the new one."""
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                # A file name that is not valid Unicode must not cost the whole table.
                file.write(content.encode("utf-8", "replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Close it in other programs, or use another folder."
        ) from None


def sha256(path: Path) -> str:
    """The fingerprint of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def absolute(path: Path) -> Path:
    """One spelling of a path. Links keep their names."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def beside(anchor: Path, name: str) -> Path:
    """A path as typed in a file in the folder `anchor`, on Windows or elsewhere."""
    return anchor / Path(name.strip().replace("\\", "/")).expanduser()


def relative(path: Path, folder: Path) -> str:
    """A path as a file in `folder` names it."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def plain(value: Plain) -> "JsonValue":
    """`value` in the types of strict JSON. NaN and infinity become null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Path):
        return value.as_posix()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, Sequence) else plain(value.tolist())


def to_json(value: Plain, indent: int | None = 2) -> str:
    """Strict JSON, in ASCII so that it reads the same in any code page."""
    return json.dumps(plain(value), indent=indent, allow_nan=False) + "\n"


def read_stored(path: Path, what: str, newest: int = FORMAT) -> dict[str, Any]:
    """A JSON file that fractolab wrote, after checking its format number."""
    try:
        stored = json.loads(read_bytes(path, 500))
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path} is not {what}: it is damaged, or not JSON ({error}).") from None
    check_format(stored.get("format") if isinstance(stored, dict) else None, path, what, newest)
    return dict(stored)


def check_format(number: object, path: Path, what: str, newest: int = FORMAT) -> None:
    """Refuse a file whose format number is missing, or later than this release knows."""
    if type(number) is not int or number < 1:
        raise InputError(f"{path} is not {what}: it lacks the entry format = {FORMAT}.")
    if number > newest:
        raise InputError(f"{path} has format {number}, which is newer than this fractolab. Upgrade it.")
