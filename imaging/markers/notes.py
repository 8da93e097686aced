"""The doubts that arise while fronts are traced. Annotations store them as text, so they are known by it too."""

import re

from fractolab.quality import Doubt

OBLONG_PIXELS = Doubt(
    "pixels-not-square",
    "The pixels are not square, so lengths hold only from left to right.",
    "Resample the image to square pixels.",
)
GUESSED_DIRECTION = Doubt(
    "growth-direction-guessed",
    "The fronts do not wrap round this origin, so even the direction of growth is a guess.",
    "Give the origin and a point that the crack grew toward.",
)
BOTH_SIDES = Doubt(
    "lines-on-both-sides",
    "There are lines on both sides of the origin.",
    "Give a point that the crack grew toward if the wrong side was traced.",
)
STRAIGHT = Doubt(
    "marks-straight",
    "The marks are almost straight, as rub marks and scratches are too.",
    "Check on the image that they are crack fronts.",
)
FEW_ABREAST = Doubt(
    "marks-few",
    "Only a few short marks run side by side, which other relief can do by chance.",
    "Check on the image that they are crack fronts.",
)
EVENLY_SPACED = Doubt(
    "marks-evenly-spaced",
    "The marks are as evenly spaced as machining grooves or threads, whereas a crack mostly speeds up.",
    "Check on the image that they are crack fronts.",
)
LAST_FRONT = Doubt(
    "last-front-not-counted",
    "A step in shade beyond the last line is not counted as a band, since it may be the end of the fatigue crack.",
    "It is among the candidates. If it is that end, give its depth as the final depth when the bands are dated.",
    "good",
)
ORIGIN_OUTSIDE = Doubt(
    "origin-outside",
    "The origin lies outside the image, so the depths are only as right as its position.",
    quality="good",
)


def reduced(step: int) -> Doubt:
    """The remark on an image too large to trace at full size."""
    return Doubt(
        "image-reduced",
        f"The image was reduced {step}-fold for tracing.",
        "Crop it to find finer lines.",
        quality="good",
    )


def restored(note: str) -> Doubt:
    """The doubt that a stored note stands for. Every release's wording opens with the same clause."""
    if isinstance(note, Doubt):
        return note
    if match := re.match(r"the image was reduced (\d{1,9})-fold", note.lower()):
        return reduced(int(match[1]))
    for doubt in (
        OBLONG_PIXELS,
        GUESSED_DIRECTION,
        BOTH_SIDES,
        STRAIGHT,
        FEW_ABREAST,
        EVENLY_SPACED,
        LAST_FRONT,
        ORIGIN_OUTSIDE,
    ):
        if note.lower().startswith(doubt.cause.lower().removesuffix(".")):
            return doubt
    return Doubt("other", note)
