"""The bands of one crack, and the figures that follow from their fronts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fractolab.checks import Floats, finite, positive
from fractolab.errors import InputError
from fractolab.imaging.markers import thresholds as th
from fractolab.imaging.markers.fronts.front import Front
from fractolab.imaging.markers.fronts.geometry import Crossing, crossing_of, natural_heading, shapes_of
from fractolab.imaging.markers.notes import restored
from fractolab.imaging.markers.origins.sureness import suggested
from fractolab.quality import Doubt

_COLUMNS = (
    "band depth_um half_width_um aspect_ratio front_length_um tunnelling_um lines confidence shape seen_share "
    "depth_px half_width_px x_px y_px note"
)


@dataclass(frozen=True, eq=False, init=False)
class MarkerBands:
    """Crack fronts in order of depth, measured from `origin_xy` along a line.

    Every figure is worked out from the fronts. So a result can be made from drawn ones, and corrected with
    `dataclasses.replace`.

    Parameters
    ----------
    fronts
        The bands, each a `Front` or a plain list of (X, Y) points in pixels.
    origin_xy
        The origin, in pixels from the top left.
    line_xy
        One or more points, in pixels, that the line passes after the origin. It runs on beyond the last.
        Without any, it follows the axis of the fronts.
    pixel_size_um
        The size of a pixel, in µm, if it is known.
    origin_suggested
        Whether the origin was suggested, and not given.
    reason
        Why there are no fronts.
    notes
        The finder's own warnings.
    candidates
        Doubtful fronts, also in order of depth. They count for nothing until they are accepted.
    origin_radius_px
        How far a suggested origin may be from the true one, in pixels.

    Examples
    --------
    >>> drawn = [[(0, 30), (100, 30)], [(0, 10), (100, 10)]]
    >>> MarkerBands(drawn, origin_xy=(50, 0), pixel_size_um=2).table().depth_um.tolist()
    [20.0, 60.0]
    """

    fronts: tuple[Front, ...] = field(repr=False)
    origin_xy: tuple[float, float] | None
    line_xy: Floats | None
    pixel_size_um: float | None
    origin_suggested: bool
    reason: str
    notes: tuple[str, ...]
    candidates: tuple[Front, ...] = field(repr=False)
    origin_radius_px: float | None

    def __init__(
        self,
        fronts: Sequence[Front | ArrayLike],
        origin_xy: ArrayLike | None,
        line_xy: ArrayLike | None = None,
        pixel_size_um: float | None = None,
        origin_suggested: bool = False,
        reason: str = "",
        notes: Sequence[str] = (),
        candidates: Sequence[Front] = (),
        origin_radius_px: float | None = None,
    ) -> None:
        if origin_xy is None and len(fronts) + len(candidates):
            raise InputError("fronts are measured from an origin. Give its X,Y.")
        if pixel_size_um is not None:
            positive(pixel_size_um, "pixel_size_um")
        values = {
            "fronts": tuple(front if isinstance(front, Front) else Front(front) for front in fronts),
            "origin_xy": None if origin_xy is None else tuple(as_origin(origin_xy).tolist()),
            "line_xy": None if line_xy is None else as_line(line_xy),
            "pixel_size_um": pixel_size_um,
            "origin_suggested": origin_suggested,
            "reason": reason,
            "notes": tuple(notes),
            "candidates": tuple(candidates),
            "origin_radius_px": origin_radius_px if origin_suggested else None,
        }
        vars(self).update(values)
        path = self._path()
        vars(self).update(fronts=_by_depth(self.fronts, path), candidates=_by_depth(self.candidates, path))

    @property
    def status(self) -> str:
        """`ok`, `none` (no bands) or `uncalibrated` (pixels only)."""
        return "none" if not self.fronts else "uncalibrated" if self.pixel_size_um is None else "ok"

    @property
    def path_xy(self) -> Floats:
        """The measuring line, from the origin to the deepest band or the last point given."""
        path = self._path()
        met = [met for met in self._crossings(path) if met is not None]
        if met and (self.line_xy is None or met[-1].depth_px > np.hypot(*np.diff(path, axis=0).T).sum()):
            path[-1] = met[-1].xy
        return path

    @property
    def warnings(self) -> tuple[Doubt, ...]:
        """What to check on the overlay before the depths are used."""
        finders = tuple(map(restored, self.notes))
        if self.candidates:
            cause = (
                f"Doubtful marks are left out of the bands, and listed as candidates: {len(self.candidates)}."
            )
            remedy = "Look at them on the image, and accept any that is a front."
            # With far more left out than taken, the bands are only a sample of the marks.
            few = len(self.candidates) > th.MOST_LEFT_OUT * len(self.fronts)
            finders += (Doubt("bands-candidates", cause, remedy, "check" if few else "good"),)
        if not self.fronts:
            return finders
        table, notes = self.table(), []
        if self.origin_suggested:
            notes.append(suggested(self.origin_radius_px, table.depth_px.max()))
        if count := table.depth_px.isna().sum():
            notes.append(
                Doubt(
                    "bands-off-line",
                    f"{count} of {len(table)} bands do not cross the measuring line and have no depth.",
                    "Move the line so that it crosses them.",
                    # Broken marks seldom all meet one line, and those that miss it move no depth.
                    "good"
                    if len(table) - count >= max(th.FEWEST_ON_LINE, th.ON_LINE_SHARE * len(table))
                    else "check",
                )
            )
        if count := table.note.str.startswith("hidden").sum():
            notes.append(
                Doubt(
                    "bands-bridged",
                    f"{count} of {len(table)} bands are hidden where the line crosses them, so their depths are "
                    "bridged from the parts that show.",
                    quality="good",
                )
            )
        if count := (table.confidence < th.DOUBTFUL).sum():
            notes.append(
                Doubt(
                    "bands-faint",
                    f"{count} of {len(table)} bands are faint or short.",
                    "Check them on the image, and delete any that is no front.",
                    "check"
                    if count > th.MOST_FAINT * len(table) or table.confidence.min() < th.VERY_DOUBTFUL
                    else "good",
                )
            )
        return (*notes, *finders)

    def table(self) -> pd.DataFrame:
        """A row for each band. Lengths in µm are NaN without a pixel size.

        An elliptical front has its other semi-axis as `half_width_um`. A `free` one has half its extent
        across the line, no aspect ratio, and as `tunnelling_um` its lead over the chord between its ends.
        """
        path, scale, rows = self._path(), self.pixel_size_um or np.nan, []
        crossings = self._crossings(path)
        shapes = shapes_of(self.fronts, path, crossings) if self.fronts else []
        for band, (front, met, shape) in enumerate(zip(self.fronts, crossings, shapes, strict=True), 1):
            depth, x, y = (np.nan,) * 3 if met is None else (met.depth_px, *met.xy)
            note = "does not cross the line" if met is None else "" if met.seen else "hidden at the line"
            aspect = np.nan if shape.name == "free" else depth / shape.half_width_px
            sizes = depth * scale, shape.half_width_px * scale, aspect, shape.length_px * scale
            looks = shape.tunnelling_px * scale, front.lines, front.confidence, shape.name, shape.seen_share
            rows.append((band, *sizes, *looks, depth, shape.half_width_px, x, y, note))
        return pd.DataFrame(rows, columns=_COLUMNS.split())

    def candidate_table(self) -> pd.DataFrame:
        """A row for each of the `candidates`, as in `table`, but numbered from 1 in the column `candidate`."""
        line = self._path()[1:] if self.candidates else None
        table = MarkerBands(self.candidates, self.origin_xy, line, self.pixel_size_um).table()
        return table.rename(columns={"band": "candidate"})

    def accept(self, numbers: Iterable[int]) -> "MarkerBands":
        """The same result, with some candidates made bands.

        Parameters
        ----------
        numbers
            The candidates to accept, counted from 1 as in `candidate_table`.

        Returns
        -------
        New bands. The other candidates stay candidates, and are numbered afresh.

        Examples
        --------
        >>> faint = Front([(0, 30), (100, 30)], confidence=0.3)
        >>> bands = MarkerBands([[(0, 10), (100, 10)]], origin_xy=(50, 0), candidates=[faint])
        >>> bands.accept([1]).table().depth_px.tolist()
        [10.0, 30.0]
        """
        chosen = set(numbers)
        if unknown := chosen - set(range(1, len(self.candidates) + 1)):
            raise InputError(
                f"there is no candidate {min(unknown)}: the image has {len(self.candidates)}. "
                "Take the numbers from the table of candidates."
            )
        if not chosen:
            return self
        # Whoever accepts a front has looked at it, so it is no longer in doubt.
        taken = [replace(self.candidates[number - 1], confidence=1.0) for number in sorted(chosen)]
        left = [front for number, front in enumerate(self.candidates, 1) if number not in chosen]
        return replace(
            self, fronts=(*self.fronts, *taken), line_xy=self._path()[1:], reason="", candidates=tuple(left)
        )

    def line_table(self) -> pd.DataFrame:
        """A row for each fine line of each band that has a depth: what is matched to a marker schedule."""
        rows = [
            (band, (met.depth_px - offset) * (self.pixel_size_um or np.nan), met.depth_px - offset)
            for band, (front, met) in enumerate(
                zip(self.fronts, self._crossings(self._path()), strict=True), 1
            )
            if met is not None
            for offset in front.line_offsets_px
        ]
        return pd.DataFrame(rows, columns=["band", "depth_um", "depth_px"])

    def _path(self) -> Floats:
        if self.origin_xy is None:
            return np.empty((0, 2))
        origin = np.array(self.origin_xy)
        if self.line_xy is not None:
            return path_from(origin, self.line_xy)
        fronts = self.fronts or self.candidates
        return np.array([origin, origin + natural_heading(fronts, origin)] if fronts else [origin])

    def _crossings(self, path: Floats) -> list[Crossing | None]:
        return [crossing_of(front, path) for front in self.fronts]


def _by_depth(fronts: tuple[Front, ...], path: Floats) -> tuple[Front, ...]:
    return tuple(
        sorted(fronts, key=lambda f: np.inf if (met := crossing_of(f, path)) is None else met.depth_px)
    )


def as_origin(origin_xy: ArrayLike) -> Floats:
    """Check that an origin is one point."""
    origin = finite(origin_xy, "the origin")
    if origin.shape != (2,):
        raise InputError("the origin must be one point, as X,Y.")
    return origin


def as_line(line_xy: ArrayLike) -> Floats:
    """Check that a line is one or more points."""
    line = np.atleast_2d(finite(line_xy, "the line"))
    if line.ndim != 2 or line.shape[1] != 2 or not len(line):
        raise InputError("the line must be one or more X,Y points.")
    return line


def path_from(origin: Floats, line: Floats) -> Floats:
    """The line with the origin first. A drawn line that starts within 3 px of the origin starts at it."""
    path = [origin]
    for point in line[1:] if len(line) > 1 and np.linalg.norm(line[0] - origin) < th.SAME_POINT_PX else line:
        if np.linalg.norm(point - path[-1]) > 1e-6:
            path.append(point)
    if len(path) < 2:
        raise InputError("the line ends at the origin. Give a point that the crack grew toward.")
    return np.array(path)
