"""Mending the outlines that one level gives: parting neighbours that blur has joined, and following shaded sides."""

import cv2
import numpy as np
from skimage.segmentation import watershed

from fractolab.checks import Array, Mask
from fractolab.imaging.filters import EIGHT, distance_inside, grow, shrink, steepness
from fractolab.imaging.objects.splitting import regions, split_at_necks
from fractolab.imaging.segmentation import thresholds as th
from fractolab.imaging.segmentation.proposals import Proposal


def cut_bridges(found: Proposal, edge_px: float) -> Proposal:
    """Cut the necks that are about as narrow as an edge is wide. The uncut size stays among the other sizes."""
    confidence = found.confidence.copy()
    labels = cv2.connectedComponents((confidence > 0).view(np.uint8))[1]
    broadest_px = th.BRIDGE_EDGES * edge_px / th.BRIDGE_NECK
    for box, own in regions(labels, th.LEAST_BRIDGED_PX):
        if own.size > th.MOST_BRIDGED_PX:
            continue
        outline = cv2.findContours(own.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0][0]
        if cv2.contourArea(outline) > th.UNBRIDGED_SOLIDITY * cv2.contourArea(cv2.convexHull(outline)):
            continue
        # A shaded middle must not make a bright rim seem thin.
        solid = cv2.fillPoly(np.zeros(own.shape, np.uint8), [outline], (1,)) > 0
        depth = np.minimum(distance_inside(solid), broadest_px)
        lobes = split_at_necks(solid, depth, neck=th.BRIDGE_NECK, drop=1).astype(np.float32)
        confidence[box][own & (cv2.dilate(lobes, EIGHT.view(np.uint8)) > lobes)] = 0
    if not found.largest_px:
        return Proposal(confidence)
    whole, *others = found.largest_px
    parted = min(_largest_px(confidence), whole)
    return Proposal(confidence, (parted, whole, *others))


def _largest_px(confidence: Array) -> float:
    stats = cv2.connectedComponentsWithStats((confidence > 0).view(np.uint8))[2]
    return float(stats[1:, cv2.CC_STAT_AREA].max(initial=0))


def grown_to_edges(found: Proposal, part: Array, seen: Mask) -> Proposal:
    """Move outlines out to the steepest line nearby. One level cannot follow both the lit and the shaded side."""
    if not (inside := found.confidence > 0).any():
        return found
    labels = np.asarray(cv2.connectedComponents(inside.view(np.uint8))[1], np.int32)
    matrix, near = labels.max() + 1, grow(inside, th.EDGE_REACH_PX)
    seeds = np.where(near, labels * shrink(inside, 1), matrix)
    band = grow(seeds == 0, 1)
    basins = watershed(steepness(part), seeds * band, mask=band)
    # The end of the inspected area is a step too, but not the particle's.
    free = (basins != matrix) & shrink(seen, th.EDGE_REACH_PX + 1)
    names = np.where(inside, labels, basins * free)
    area = np.maximum(np.bincount(labels[inside]), 1)
    # A winding line has no sides to speak of, and would only grow along the boundary that it is part of.
    outline = np.bincount(labels[inside & ~shrink(inside, 1)], minlength=area.size)
    stout = outline < th.MOST_OUTLINE * np.sqrt(area)
    added = (names > 0) & stout[names] & ~inside & ~between_labels(names)
    own = np.bincount(labels[inside], found.confidence[inside]) / area
    confidence = found.confidence.copy()
    confidence[added] = own[names[added]]
    return Proposal(confidence, found.largest_px)


def between_labels(labels: Array) -> Mask:
    """The pixels that touch two particles, and so would join them."""
    names, square = labels.astype(np.float32), EIGHT.view(np.uint8)
    return np.asarray(cv2.dilate(names, square) > cv2.erode(np.where(labels > 0, names, np.inf), square))
