"""The origin, the path and the places of the fields on an overview photograph."""

from collections.abc import Collection

import numpy as np

from fractolab.checks import Floats
from fractolab.errors import InputError
from fractolab.imaging.planimetry import along_path_px, bends_of
from fractolab.quality import as_doubts
from fractolab.workflow.annotations.convert import points
from fractolab.workflow.annotations.listed import DOUBTFUL_OVERVIEW, OVERVIEW
from fractolab.workflow.annotations.model import Changes, CrackPath, Overview, Place
from fractolab.workflow.editing.document import View

_OF_SCALE = ("scale", "field-width", "pixels-not-square", "stage-tilted")


def set_path(view: View, crack: str, path_xy: Floats, fields: Collection[str] = ()) -> Changes:
    """The first point is the origin of a crack; any others are its path.

    `fields` has the fingerprints of its fields, which may have been placed while it had another name.
    """
    old, line = view.annotation.overview or Overview(), bends_of(path_xy, max(view.image.pixels.shape) / 200)
    places = tuple(
        p.model_copy(update={"crack": crack}) if p.image_sha256 in fields else p for p in old.places
    )
    replaced = {crack} | ({p.crack for p in old.places} - {p.crack for p in places})
    paths = (
        *(path for path in old.paths if path.crack not in replaced),
        CrackPath(crack=crack, points_xy=points(line)),
    )
    return {"overview": old.model_copy(update={"paths": paths, "places": places})}


def remove_path(view: View, crack: str) -> Changes:
    """Take off an origin with its fields. Without any origin, the image is no longer an overview."""
    old = view.annotation.overview or Overview()
    paths = tuple(path for path in old.paths if path.crack != crack)
    places = tuple(spot for spot in old.places if spot.crack != crack)
    return {"overview": old.model_copy(update={"paths": paths, "places": places}) if paths else None}


def place(view: View, field: Place) -> Changes:
    old = view.annotation.overview
    if old is None or (path := path_of(old, field.crack)) is None:
        raise InputError(f"mark the origin{f' of {field.crack}' if field.crack else ''} first.")
    if field.image_sha256 == view.annotation.image_sha256:
        raise InputError("this is the overview itself. Choose a field to place on it.")
    if along_path_px(path.points_xy, field.xy)[0] < 1:
        raise InputError(
            "that point is at the origin, or behind it. Click where the field lies along the path."
        )
    others = tuple(other for other in old.places if other.image_sha256 != field.image_sha256)
    return {
        "overview": old.model_copy(
            update={"places": (*others, field.model_copy(update={"crack": path.crack}))}
        )
    }


def remove(view: View, image_sha256: str) -> Changes:
    old = view.annotation.overview
    places = tuple(other for other in old.places if other.image_sha256 != image_sha256) if old else ()
    return {"overview": old.model_copy(update={"places": places})} if old else {}


def path_of(overview: Overview, crack: str) -> CrackPath | None:
    """A crack's own path. One that was drawn before the cracks were named serves all that have none."""
    paths = {path.crack: path for path in overview.paths}
    return paths.get(crack) or paths.get("")


def distances_mm(view: View) -> dict[str, float | None]:
    """Each placed field's distance from its origin, by fingerprint. None without a pixel size."""
    overview, size = view.annotation.overview or Overview(), view.image.pixel_size_um
    found: dict[str, float | None] = {}
    for field in overview.places:
        path = path_of(overview, field.crack)
        along_px = along_path_px(path.points_xy, field.xy, view.image.pixel_aspect)[0] if path else 0
        found[field.image_sha256] = float(np.round(along_px * size / 1000, 9)) or None if size else None
    return found


def source_of(view: View) -> str:
    """What a field records of the overview that gave it its distance."""
    codes = [doubt.code for doubt in as_doubts(view.image.warnings) if doubt.quality != "good"]
    return DOUBTFUL_OVERVIEW if any(word in code for code in codes for word in _OF_SCALE) else OVERVIEW
