"""The images that some files and folders stand for, each under a name of its own."""

import os
import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path, PurePosixPath

from fractolab.errors import InputError
from fractolab.quality import Doubt
from fractolab.text import natural_order
from fractolab.workflow.files import absolute
from fractolab.workflow.folder.manifest import RECORDS
from fractolab.workflow.folder.recognise import known_files

# Formats that a user may expect to be measured.
_OTHER_PICTURES = (
    ".jp2 .j2k .jxl .heic .heif .avif .pgm .ppm .pnm .tga .psd .dng .nef .cr2 .emd .ser .emi .mrc .czi .zvi "
    ".lif .oib .oir .vsi .lsm .dcm .bcf .webp .jfif .jpe .gif .dm3 .dm4 .nd2"
)
# Sidecars, annotations, studies, tables and what Windows leaves behind: nobody expects these to be measured.
_QUIET = ".txt .hdr .json .toml .csv .tsv .xlsx .xml .md .log .ini .db .lnk"
_MOST_NAMED = 20


def list_images(paths: Sequence[Path], suffixes: Collection[str]) -> dict[str, Path]:
    """Each image by its path below the folder given, or its file name. Earlier results are passed over."""
    found: dict[Path, tuple[int, Path]] = {}
    for path in paths:
        if not path.exists() and "*" in path.name and (matches := sorted(path.parent.glob(path.name))):
            files = [
                (1, match) for match in matches if match.suffix.lower() in suffixes
            ]  # no shell on Windows
        elif not path.exists():
            raise InputError(f"{path} does not exist. Check the name and the folder.")
        elif path.is_dir():
            files = [(len(file.relative_to(path).parts), file) for file in _walk(path, suffixes)]
        else:
            files = [(1, path)]
        if not files:
            raise InputError(f"{path} holds no images ({', '.join(sorted(suffixes))}).")
        for depth, file in files:
            found.setdefault(absolute(file), (depth, file))
    depths = {whole: depth for whole, (depth, _) in found.items()}
    while True:
        names = {whole: "/".join(whole.parts[1:][-depth:]) for whole, depth in depths.items()}
        uses = Counter(names.values())
        clashes = [
            whole for whole, name in names.items() if uses[name] > 1 and depths[whole] < len(whole.parts)
        ]
        if not clashes:
            return {name if uses[name] == 1 else whole.as_posix(): whole for whole, name in names.items()}
        depths.update({whole: depths[whole] + 1 for whole in clashes})


def stems(names: Sequence[str]) -> list[str]:
    """For each image name, a relative path without suffix that no other shares, even on Windows."""
    paths = [
        PurePosixPath(re.sub(r"(^|/)\.\.(?=/)|^/+|:", "", name.replace("\\", "/")).lstrip("/"))
        for name in names
    ]
    uses = Counter(str(path.with_suffix("")).casefold() for path in paths)
    taken: set[str] = set()
    result = []
    for path in paths:
        stem = str(path.with_suffix(""))
        stem += f"_{path.suffix[1:]}" if uses[stem.casefold()] > 1 else ""
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        result.append(stem)
    return result


def passed_over(paths: Sequence[Path], suffixes: Collection[str]) -> list[Doubt]:
    """Doubts that count and name the files in these folders that are not read, and have no readable twin."""
    files = [file for path in paths if path.is_dir() for file in _walk(path, None)]
    read = {file.with_suffix("") for file in files if file.suffix.lower() in suffixes}
    left = [
        file
        for file in files
        if file.with_suffix("") not in read and file.suffix.lower() not in _QUIET.split()
    ]
    pictures = [file.name for file in left if file.suffix.lower() in _OTHER_PICTURES.split()]
    others = [file.name for file in left if file.suffix.lower() not in _OTHER_PICTURES.split()]
    doubts = []
    if pictures:
        doubts.append(
            Doubt(
                "files-passed-over",
                _named(pictures, "in a format that is not read"),
                "Export them as TIFF or PNG.",
            )
        )
    if others:
        remedy = "If any is an image, export it as TIFF or PNG."
        doubts.append(Doubt("other-files-passed-over", _named(others, "of another kind"), remedy, "good"))
    return doubts


def _named(names: Sequence[str], kind: str) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return f"Passed over {len(names):,} file{'s' * (len(names) > 1)} {kind}: {', '.join(names[:_MOST_NAMED])}{more}."


def _walk(folder: Path, suffixes: Collection[str] | None) -> list[Path]:
    files, ours = [], set()
    for parent, folders, names in os.walk(folder):
        here = Path(parent)
        if RECORDS in folders or "summary.json" in names:
            ours |= {here / name for name in known_files(here)}
        folders[:] = [name for name in folders if name[0] != "." and name != "__MACOSX"]
        files += [here / name for name in names if name[0] != "."]
    files = [file for file in files if suffixes is None or file.suffix.lower() in suffixes]
    return sorted(
        (file for file in files if file not in ours),
        key=lambda file: (list(map(natural_order, file.parts)), str(file)),
    )
