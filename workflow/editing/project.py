"""A folder in the workbench: its images, what is known of each, and its forms."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fractolab import imaging
from fractolab.errors import InputError
from fractolab.quality import Doubt
from fractolab.workflow.annotations import listed as tables
from fractolab.workflow.annotations.model import Place
from fractolab.workflow.batch.listing import list_images
from fractolab.workflow.editing.digests import Digest, Outcome
from fractolab.workflow.editing.settings import load_settings
from fractolab.workflow.files import absolute, read_stored, relative, sha256
from fractolab.workflow.folder.manifest import RECORDS

RESULTS = "fractolab-results"


class Project:
    """It is opened on a folder, an image with its neighbours, `only` some images, a table, or a batch's results.

    `settings` holds the forms. `review` has the step and settings that measured each image of a batch, and
    `digests` fills as the saved work is read. `table` is set for a table that names no images.
    """

    def __init__(self, path: Path, only: Sequence[Path] = ()) -> None:
        self.opened = path = absolute(path)
        if not path.exists():
            raise InputError(f"{path} does not exist. Check the name and the folder.")
        self.folder, self._only = path if path.is_dir() else path.parent, only
        self.review: dict[Path, tuple[str, dict[str, Any]]] = {}
        self.digests: dict[Path, Digest] = {}
        self.states: dict[Path, str] = {}
        self.trained_on: object = None
        self.images: dict[str, Path] = {}
        self.listed: dict[Path, list[tables.Listed]] = {}
        is_results = (self.folder / RECORDS).is_dir() and (self.folder / "summary.json").exists()
        if is_results and path.suffix in ("", ".json", ".html"):
            self.images = self._from_results(self.folder)
        self.settings = load_settings(self.folder)
        self.look_again()
        self.table = None if self.images else path
        self.first = path if path in self.images.values() else next(iter(self.images.values()), None)

    def look_again(self) -> None:
        """Take in images, tables and forms that have been changed from outside."""
        path, suffixes = self.opened, imaging.IMAGE_SUFFIXES
        is_table = tables.is_table(path.name) and not path.is_dir()
        if self.review:
            images = self.images
        elif self._only:
            images = list_images([image for image in self._only if image.exists()], suffixes)
        elif is_table:
            named = tables.listed_in([path])
            if (absent := [image for image in named if not image.is_file()]) and not self.images:
                raise InputError(f"{path} lists {absent[0]}, which does not exist. Check its name.")
            images = {relative(image, self.folder): image for image in named if image not in absent}
        elif path.is_dir():
            images = list_images([path], suffixes)
        else:  # its neighbours, but not a whole tree below them
            near = {p for p in self.folder.iterdir() if p.suffix.lower() in suffixes and p.name[0] != "."}
            images = list_images(sorted(near | ({path} if path.exists() else set())), suffixes)
        folders = [self.folder, *(image.parent for image in images.values())]
        self.listed = tables.listed_in([path] if is_table else tables.tables_in(folders))
        self.images, self.settings = images, load_settings(self.folder)
        self.digests = {image: self.digests[image] for image in images.values() if image in self.digests}

    def name_of(self, path: Path) -> str:
        return next((name for name, image in self.images.items() if image == path), path.name)

    def unread(self) -> list[Path]:
        """The images whose saved work has yet to be read."""
        return [path for path in self.images.values() if path not in self.digests]

    def forget(self, path: Path) -> None:
        """The digests are replaced and never changed, since a window may be reading them."""
        self.digests = {image: digest for image, digest in self.digests.items() if image != path}

    def state(self) -> tuple[object, ...]:
        """What changes whenever a curve or a fit might."""
        images = [
            (name, d.key, d.saved.distance_mm, d.saved.crack, bool(d.saved.overview), d.placing)
            for name, _, d in self.known()
        ]
        return self.opened, images, self.settings, self.listed

    def known(self) -> list[tuple[str, Path, Digest]]:
        found = ((name, path, self.digests.get(path)) for name, path in self.images.items())
        return [(name, path, digest) for name, path, digest in found if digest]

    def outcomes(self, part: str) -> list[tuple[str, Path, Outcome]]:
        return [(name, path, d.outcomes[part]) for name, path, d in self.known() if part in d.outcomes]

    def cracks(self) -> dict[Path, str]:
        """The crack or specimen that each image shows."""
        named = {
            path: d.saved.crack if (d := self.digests.get(path)) else None for path in self.images.values()
        }
        return tables.cracks_of(named, self.listed, self.folder)

    def overviews_of(self, image_sha256: str) -> list[Path]:
        """The overviews that a field is placed on."""
        places = {path: d.saved.overview.places for _, path, d in self.known() if d.saved.overview}
        return [path for path, spots in places.items() if any(s.image_sha256 == image_sha256 for s in spots)]

    def files_of(self, spot: Place, overview: Path) -> list[Path]:
        """The image of a place. One that is not open is sought by its name, from the overview's folder upward."""
        if known := [path for _, path, d in self.known() if d.saved.image_sha256 == spot.image_sha256]:
            return known
        named = (folder / spot.image for folder in overview.parents)
        return [path for path in named if path.is_file() and sha256(path) == spot.image_sha256][:1]

    def unreadable(self) -> list[Doubt]:
        """A doubt about every result of the project, if saved work is missing from them."""
        lost = [
            (name, d.problem)
            for name, _, d in self.known()
            if d.problem and not d.problem.startswith("batch")
        ]
        if not lost:
            return []
        more = f" and {len(lost) - 1} more" if lost[1:] else ""
        cause = f"Left out: {lost[0][0]}{more} ({lost[0][1].rstrip('.')})."
        return [Doubt("work-unreadable", cause, "Mend it, or measure it again.")]

    def batch_size_um(self, path: Path) -> float | None:
        size: float | None = self.review[path][1].get("pixel_size_um") if path in self.review else None
        return size

    def _from_results(self, out: Path) -> dict[str, Path]:
        """The images of a batch, the doubtful ones first, each with the step and settings that measured it."""
        summary = read_stored(out / "summary.json", "a summary of results")
        rows = []
        for section in (s for s in (summary, *summary.values()) if isinstance(s, dict) and "inputs" in s):
            for item in (item for item in section["inputs"] if "image" in item):
                path = (out / item["path"]).resolve()
                if path.is_file() and path.suffix.lower() in imaging.IMAGE_SUFFIXES:
                    rows.append((-item["doubt"], path))
                    self.review[path] = section["step"], section["settings"]
                    self.states[path] = ", ".join(filter(None, [item["status"], item.get("quality")]))
        if not rows:
            raise InputError(
                f"the images of the results in {out} are not where they were. Open their folder instead."
            )
        with contextlib.suppress(ValueError):  # on several drives
            self.folder = Path(os.path.commonpath([path.parent for _, path in rows]))
        return {relative(path, self.folder): path for _, path in sorted(rows, key=lambda row: row[0])}
