"""Edits of how an image is read, and of where it lies on its crack."""

import datetime
import re

import numpy as np

from fractolab import units
from fractolab.checks import Floats, positive
from fractolab.errors import InputError
from fractolab.imaging.planimetry import length_px
from fractolab.imaging.reading.formats.files import read_metadata
from fractolab.imaging.reading.planes import parse_channel
from fractolab.workflow.annotations import objectives
from fractolab.workflow.annotations.convert import points
from fractolab.workflow.annotations.listed import OVERVIEWS, differ, distance_source, is_table
from fractolab.workflow.annotations.model import Annotation, Calibration, Changes
from fractolab.workflow.editing.document import Conflict, View

CHANNELS = ("grey", "red", "green", "blue", "brightest", "darkest", "matrix")
TYPED, STAGE = "typed", "the stage"


def set_pixel_size(view: View, text: str) -> Changes:
    """An empty text goes back to what the file or a table gives."""
    if not text.strip():
        return {"calibration": None}
    size = float(positive(units.quantity(text, "um"), "the pixel size"))
    return {"calibration": Calibration(made="corrected", source=TYPED, pixel_size_um=size)}


def calibrate_by_line(view: View, line_xy: Floats, length: str) -> Changes:
    span_px = length_px(line_xy, view.image.pixel_aspect)
    if span_px < 5:
        raise InputError("drag from one end of the scale bar to the other.")
    size = float(positive(units.quantity(length, "um"), "the bar's length")) / span_px
    source, ends = f"a line over the {length.strip()} bar", points(line_xy)
    drawn = Calibration(made="corrected", source=source, pixel_size_um=size, line_xy=(ends[0], ends[-1]))
    return {"calibration": drawn}


def objective_names() -> list[str]:
    return [path.name.removesuffix(objectives.SUFFIX) for path in objectives.stored_objectives()]


def use_objective(view: View, name: str) -> Changes:
    objective = objectives.load_objective(objectives.find_objective(name, view.path.parent))
    frame = read_metadata(view.path, page=0)
    size = objective.pixel_size_um((frame.height, frame.width))
    return {
        "calibration": Calibration(made="corrected", source=f"objective {objective.name}", pixel_size_um=size)
    }


def save_objective(view: View, name: str) -> Changes:
    """Keep the image's pixel size under a name, for images of this size from now on."""
    if not re.fullmatch(r"\w[\w -]{0,59}", name := name.strip()):
        raise InputError("a name may hold only letters, digits, spaces, - and _.")
    if (size := view.image.pixel_size_um) is None:
        raise InputError("calibrate this image first.")
    path, (height, width) = objectives.objective_path(name), view.image.pixels.shape
    old = objectives.load_objective(path).frames if path.exists() else ()
    today = datetime.datetime.now().astimezone().date().isoformat()
    frame = objectives.Frame(
        width_px=width, height_px=height, pixel_size_um=size, made_from=view.path.name, date=today
    )

    def anyway() -> Changes:
        frames = (*(other for other in old if not other.fits((height, width))), frame)
        objectives.save_objective(objectives.Objective(name=name, frames=frames))
        return use_objective(view, name)

    if same := [other for other in old if other.fits((height, width)) and differ(other.pixel_size_um, size)]:
        raise Conflict(f"the calibration of the objective '{name}', {same[0]}. That cannot be undone", anyway)
    return anyway()


def calibration_to_share(view: View, shown: str) -> Calibration:
    """The image's calibration, provided that it is the one which the person has before their eyes."""
    own = view.annotation.calibration
    if own is None or not shown.strip():
        raise InputError("calibrate this image first.")
    if differ(units.quantity(shown, "um"), own.pixel_size_um):
        raise InputError(
            f"this image's pixel size is still {own.pixel_size_um:.4g} µm. Type the new one again."
        )
    return own


def share_crack(saved: Annotation, name: str) -> Changes:
    if saved.crack not in (None, name):
        raise Conflict("a crack of its own", lambda: {"crack": name})
    return {"crack": name}


def share_calibration(view: View, model: Calibration) -> Changes:
    """Give an image the calibration of another. One of its own is replaced only with a person's consent."""
    own, size = view.annotation.calibration, model.pixel_size_um
    if model.source.startswith("objective "):  # its pixel size depends on the size of the image
        by_name = use_objective(view, model.source.removeprefix("objective "))["calibration"]
        size = by_name.pixel_size_um if by_name else size
    source = (
        model.source if model.source == TYPED or model.source.startswith("objective ") else "another image"
    )
    given = Calibration(made="corrected", source=source, pixel_size_um=size, shared=True)
    if own is None:
        return {"calibration": given}
    if own.pixel_size_um == size:
        return (
            {"calibration": own.model_copy(update={"shared": True})}
            if own == model and own.made == "corrected"
            else {}
        )
    if own.shared:
        return {"calibration": given}
    raise Conflict("a pixel size of its own", lambda: {"calibration": given})


def set_channel(view: View, channel: str) -> Changes:
    """An empty text leaves the choice to each detector."""
    if channel := channel.strip():
        parse_channel(channel)
    return {"channel": channel or None}


def colour_at(view: View, xy: Floats) -> str:
    """The colour round a point, in the form that names a channel."""
    x, y = np.round(xy).astype(int)
    near = view.image.picture[max(y - 1, 0) : max(y + 2, 0), max(x - 1, 0) : max(x + 2, 0)]
    if near.ndim != 3 or not near.size:
        raise InputError("click on a colour image, on one of the things to be measured.")
    return "#" + "".join(f"{round(value):02x}" for value in np.median(near.reshape(-1, 3), axis=0))


def set_distance(text: str) -> Changes:
    """An empty text goes back to what a table gives."""
    if not text.strip():
        return {"distance_mm": None, "distance_from": None}
    return {
        "distance_mm": float(positive(units.quantity(text, "mm"), "the distance")),
        "distance_from": TYPED,
    }


def offer_distance(saved: Annotation, distance_mm: float | None, source: str) -> Changes:
    """A distance that was worked out. It replaces a table's, but not one that a person gave in another way."""
    changes: Changes = {"distance_mm": distance_mm, "distance_from": source if distance_mm else None}
    same = saved.distance_from in (OVERVIEWS if source in OVERVIEWS else (source,))
    own = saved.distance_mm and not same and not is_table(saved.distance_from)
    if distance_mm is None:
        return changes if same else {}
    if own and differ(saved.distance_mm, distance_mm):
        what = f"a distance of {saved.distance_mm:.4g} mm ({distance_source(saved.distance_from)})"
        raise Conflict(what, lambda: changes)
    return changes
