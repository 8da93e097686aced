"""Surface cracks and grain size

The real sections have a table of their own. Here they are also turned, resized, compressed and lit afresh, with the
same labels. A crack that leaves the field is `check`, however well its visible part is measured, and most of the real
ones do. The two MetalDAM cracks below were used while the rules were chosen, and so was `tile_crack_04`, though it
is counted as held out. Its faint crack is followed 16% past the length of its label.
"""

from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from scipy import ndimage
from scipy.spatial.distance import pdist

from benchmarks.common import Check, close_to, reference_data
from benchmarks.labelled.copies import on_copies
from benchmarks.labelled.fields import fields
from fractolab import imaging
from fractolab.quality import quality_of

SECTIONS = {
    "etched boundaries": {},
    "grains drawn out threefold": {"elongation": 3.0},
    "15% of the boundaries unetched": {"gap_share": 0.15},
    "heavy noise": {"noise": 35.0},
    "bright boundaries": {"boundaries": "bright"},
    "grains told by their grey": {"boundaries": "step"},
}


def checks() -> Iterator[Check]:
    for name, options in SECTIONS.items():
        truth = imaging.simulate_grains(30, pixel_size_um=1.0, shape=(512, 640), rng=1, **options)
        found = imaging.find_grains(truth.image, pixel_size_um=1.0, boundaries="auto")
        exact = imaging.measure_grains(truth.image, truth.labels, pixel_size_um=1.0)
        numbers = (f"{size.summary()['astm_number']:.2f}" for size in (exact, found))
        yield Check(f"ASTM grain size number: {name}", "simulated", *numbers, None)
    if folder := reference_data():
        yield from _metaldam(folder / "particles")
        pearlite = imaging.read_micrograph(folder / "negatives" / "pearlite.png", pixel_size_um=1.0)
        quality = quality_of(imaging.find_grains(pearlite, boundaries="auto").warnings)
        yield Check(
            "Grain size of pearlite lamellae", "real images", "unusable", quality, quality == "unusable"
        )
        yield from _copies(folder)


def _metaldam(folder: Path) -> Iterator[Check]:
    for name in ("metaldam2", "metaldam38"):
        image = imaging.read_micrograph(folder / f"{name}.jpg", pixel_size_um=1.0)
        mask = cv2.imread(str(folder / f"{name}_mask.png"), cv2.IMREAD_GRAYSCALE) > 0
        # The masks break off where the crack's faces touch.
        pieces = ndimage.label(ndimage.binary_dilation(mask, iterations=10))[0] * mask
        length = pdist(np.argwhere(pieces == 1 + np.bincount(pieces[mask] - 1).argmax())[::5]).max()
        ours = imaging.find_surface_cracks(image).pieces.length_px.max()
        yield close_to(f"Longest crack in {name}, px", "real images", round(length), round(ours), 0.05)


def _copies(folder: Path) -> Iterator[Check]:
    for kind, name in (
        ("cracks", "Longest crack, with the clean fields"),
        ("grains", "Mean grain intercept"),
    ):
        yield from on_copies(name, [field for field in fields(folder) if field.kind == kind])
