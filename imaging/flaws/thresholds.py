"""The thresholds of the outline of an origin's flaw, each with its [unit] and its reason."""

# --- Windows round the click. Pixels here and in the next two parts are a window's own ---

# [px] The width of each, which holds a flaw and enough of its surroundings.
WINDOW_PX = 128
# [ratio] Image pixels to a pixel of the first window, which suits a flaw 5 px across.
FINEST_STEP = 0.4
# [ratio] Each is this much wider than the last, so that every flaw suits two or three.
WINDOW_RATIO = 1.6
# [px] The relief is smoothed about as much as the step across an outline is.
TEXTURE_BLUR_PX = 1.5
# [px] And compared over about the same distance.
TEXTURE_GAP_PX = 6
# [share] Above a half, since a blank background may fill half of the window.
TEXTURE_QUANTILE = 0.6
# [grey levels] It stands for rounding and compression in a blank image.
LEAST_TEXTURE = 2.0

# --- Outlines to try ---

# [count] Contours of grey level in each window.
LEVELS = 14
# [share] A region that covers less of its hull has a bay, so the hull is tried too.
BAYED = 0.9
# [count] A path has a point on each of these rays from its hub.
RAYS = 48
# [px] Hubs lie this far from the click too, which may be near the flaw's edge.
HUB_OFFSET_PX = 13
# [px] A path's least and greatest distance from its hub.
PATH_RADII_PX = (9, 46)
# [count] The steps between those, about 4% each.
PATH_STEPS = 40
# [count] Steps from one ray to the next: enough for a flaw three times as long as it is wide.
MOST_JUMP = 5
# [evidence] The cost of each, which keeps a path from hopping between ridges.
JUMP_COST = 0.06

# --- Evidence for an outline ---

# [px] The radius of an equal disc. Others are left to the next window.
RADII_PX = (9, 30)
# [share] A region that covers less of its hull is a shadow or a crack.
LEAST_SOLIDITY = 0.5
# [count] Evidence is taken at this many points.
OUTLINE_POINTS = 64
# [ratio] The width, over the radius, of the bands inside and outside that are compared.
BAND = 0.3
# [px] A narrower band would lie within the blur of the edge.
LEAST_BAND_PX = 4.0
# [ratio] An edge makes at least the inverse of this share of its step within the nearest third of the band.
SHARP = 1.6
# [ratio] A step of this many times the relief counts as a half. Stronger ones add ever less.
HALF_EVIDENCE = 3.0
# [share] At least this much of an outline must lie in the open, away from the surface and the image's edge.
LEAST_SEEN = 0.45
# [ratio] Of two outlines, the one that shows all round is preferred.
UNSEEN_COST = 0.15
# [exponent] Of the share of its hull that it covers. Arms are as a rule ridges or shadows.
SOLIDITY_POWER = 0.6
# [share] An outline is judged by this weaker part of it.
WEAKER_SHARE = 0.6

# --- Shades in and round an outline ---

# [px] The √area that an outline has in its window, which leaves room for what joins it.
SHADES_SIZE_PX = 32
# [px] The surroundings lie from this far to this far outside, beyond the blur of the edge.
RING_PX = (3, 20)
# [share] A region's shade is that which this share of it falls short of, so that a glint does not decide.
MARKED = 0.75
# [share] Of a flaw's departure from its surroundings. Ground that departs as much could be part of the flaw.
ALIKE = 0.45
# [share] With this much it is taken to be, since a halo or a dull grain departs by less.
SAME_SHADE = 0.55
# [share] As is ground that departs this much the other way, as the lit side of a pit does.
OPPOSITE = 0.35
# [share] Of the step to the ground. What differs from the flaw by less has its very shade.
CROWD_SHADE = 0.25
# [px] Half the width of the narrowest neck that joins two parts.
NECK_PX = 3
# [px] And of the widest wall between two parts.
WALL_PX = 2
# [px] The √area of the flaw in the window in which it is compared with the rest of the field.
FIELD_SIZE_PX = 8
# [px] That window's width: 24 flaws.
FIELD_PX = 192
# [share] The field's relief is that which this share of it falls short of.
FIELD_QUANTILE = 0.95

# --- Choosing one ---

# [evidence] An outline with less is refused.
FAINT = 0.3
# [evidence] One with less is in doubt: the relief of a fracture makes such outlines too.
CLEAR = 0.42
# [share] A region that fills more of the image is a zone of the fracture.
MOST_SHARE = 0.3
# [share] An outline with more of its length on the specimen's edge is judged only without that part.
BORROWED = 0.15
# [ratio] Outlines that differ less in √area are the same.
SAME_SIZE = 1.12
# [ratio] In √area. What holds a flaw and is larger still is a facet or a fish-eye round it.
MOST_WHOLE = 2.6
# [ratio] Outlines closer than this times √area run together.
NEAR = 0.12
# [ratio] An outline with this share of the best one's evidence could be the right one.
RIVAL = 0.93
# [evidence] So could a larger one that adds this much, however clear the part inside it.
WHOLE_RIVAL = 0.37
# [ratio] In √area. One that is less large than this only borrows most of its outline from the part.
WHOLE_SIZE = 1.5
# [share] Of what a larger outline adds. This much must be unlike the surroundings, which a halo or a cluster is not.
SOLID = 0.6
# [share] With this much, even a faint larger outline could be the right one.
MOSTLY = 0.75
# [ratio] A part with this share of the best one's evidence could be, if the rest is like the surroundings.
PART_RIVAL = 0.75
# [ratio] One that lies wholly inside could be with this share, even if it is faint.
HEART_RIVAL = 0.7
# [ratio] With this share, a clear outline in the middle of a fish-eye is taken for the flaw.
HEART = 0.8
# [ratio] To the fish-eye's √area. Its flaw lies at least this far inside, where a disc's centre lies 0.56.
HEART_MARGIN = 0.25
# [ratio] To the flaw's own step. A weaker one round it is its blur, or a stain.
HALO = 0.5
# [ratio] It matters if it differs by this much in √area.
RIVAL_SIZE = 1.25
# [px] In the image. Half a pixel all round moves a smaller √area by over a fifth.
RESOLVED_PX = 8
# [count] So many rivals are refined, to see whether they end as the same region.
MOST_RIVALS = 6
# [ratio] To √area. A point that lies less far inside an outline may have been meant for something else.
WELL_INSIDE = 0.04
# [ratio] In √area. If the flaw's shade runs on further than this, the flaw may too.
RUNS_ON = 1.17
# [share] Of the ground of that shade in the outline. If the spot at the point has less, it is one of a cluster.
OWN_SPOT = 0.4
# [ratio] To the field's relief. Dimples and facets depart from their surroundings by less.
PROMINENT = 1.15
# [share] Of the surroundings. If more has the flaw's very shade, it is one of a field of dimples.
CROWDED = 0.3
# [px] Smoothness is mapped on a copy about this wide.
SMOOTHNESS_PX = 512
# [px] Of the window. The chosen outline may move this far at full size.
REFINE_PX = 2.0
# [ratio] To √area. Before that it may move this far inward, since it can lie on the skirt of a blurred edge.
SKIRT = 0.14

# --- The part's surface ---

# [count] Random lines and arcs tried: enough to meet a face that is a quarter of the edge.
TRIALS = 200
# [px] Edge points this near lie on a trial, allowing for pixel steps.
SURFACE_TOLERANCE_PX = 1.5
# [ratio] In a large image it is the width divided by this, since roughness is resolved.
SURFACE_TOLERANCE_DIVISOR = 300
# [count] Fewer fix no direction.
LEAST_EDGE_POINTS = 20
# [share] A face holds this much of the edge, and a notch's wall does not.
LEAST_EDGE_SHARE = 0.25
# [ratio] A line is preferred where it does nearly as well as an arc.
ARC_HANDICAP = 0.85
# [ratio] The field's width over the arc's diameter. A tighter arc is the wall of a pit.
TIGHTEST_ARC = 2.5
# [px] Paint further outside the surface is more than a pixel's slip.
BEYOND_SURFACE_PX = 2
# [px] A ligament of one pixel cannot be told from none.
LEAST_LIGAMENT_PX = 1.5
# [share] An edge has this much background beyond it, or it is only shading.
PARTED_SHARE = 0.8
# [ratio] A background's interquartile range is under this share of its step to the metal.
EVEN = 0.35
# [ratio] If no smooth edge is found, a wavy one is looked for with this much more tolerance.
ROUGHNESSES = (1, 3)
# [px] A blank strip along a side is looked for on a copy about this wide.
BLANK_SEARCH_PX = 256
# [share] Of the image. A smaller strip is a frame.
LEAST_BLANK = 0.015
# [standard deviations] Of the whole image. A blank strip varies less.
BLANK = 0.15
# [standard deviations] And the metal beside it departs from it by more than this.
METAL = 0.6
# [px] Within this distance on that copy.
BLANK_END_PX = 5
# [share] Of the image's shorter side. A shorter line only cuts off a corner.
LEAST_EDGE_SPAN = 0.5
