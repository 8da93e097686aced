"""The thresholds of the zones of a whole fracture, each with its [unit] and its reason."""

# --- Looks ---

# [grey levels] Added before logarithms are taken, so that noise in shadows is not taken for relief.
BLACK = 20.0
# [px] The widths of the fine and the coarse relief.
RELIEF_PX = (0.8, 2.0)
# [log ratio] Less relief than this is the camera's own noise.
LEAST_RELIEF = 0.001
# [ratio] To the median. Larger changes between neighbouring places are edges, and not chance.
CHANCE_CLIP = 4.0
# [log ratio] A smaller change of look counts for nothing, as with the colour of a grey picture.
LEAST_CHANGE = 0.02

# --- The face. Pixels are those of its reduced copy ---

# [px] The width of that copy.
FACE_PX = 360
# [ratio] The weights of shade, two colours and roughness. Colour changes less than shade, and says more.
FACE_WEIGHTS = (1.0, 3.0, 3.0, 0.15)
# [count] The outline has a point on each of these rays.
RAYS = 240
# [px] An edge makes its step within this distance either side.
EDGE_PX = 2
# [log ratio] A step of this size counts as a half. Stronger ones add ever less.
HALF_EDGE = 0.25
# [evidence] What the picture's own border counts as, where the fracture runs out of it.
BORDER_EDGE = 0.55
# [evidence] Taken off beside the steepest place of a step.
OFF_PEAK = 0.05
# [count] The loop, and what the ground inside it looks like, are found in turn this often.
FACE_ROUNDS = 3
# [share] Of the loop's width. This much of it is surely fracture, while its margin may be the part's side.
CORE = 0.85
# [count] Looks are sorted into this many kinds each.
KINDS = 16
# [log ratio] The difference between one kind and the next.
KIND_STEP = 0.17
# [count] Kinds this near count as alike.
KIND_BLUR = 0.5
# [ratio] Ground is unlike the fracture if it is rarer in the core than beyond by this factor.
UNLIKE = 0.15
# [share] Of the picture's width. The ground this near a stroke is surely fracture.
ROUND_STROKE = 0.015
# [likeness] Ground that is less like that is background from the start.
BACKGROUND = 0.9
# [share] Of the loop. If more follows the picture's border, the picture is a crop of the fracture.
CROPPED = 0.25
# [log ratio] In a crop, a corner that differs less from the ground at a stroke is fracture.
SAME_LOOK = 0.25
# [evidence] The gain for taking in a picture's width of like ground.
LIKE_GAIN = 1.5
# [evidence] And the cost of unlike ground, enough to leave out a thin bright rim.
UNLIKE_COST = 9.0
# [ratio] Rays are drawn out along an oblong face by no more than this, and shortened across it.
MOST_DRAWN = 1.8
# [share] Of the picture's width: the face reaches at least this far from its middle.
LEAST_FACE = 0.1
# [px] From one ray to the next: enough for the wall of a keyway.
MOST_JUMP_PX = 25
# [evidence] The cost of each of those pixels.
FACE_JUMP_COST = 0.05

# --- The front. Shares are of the face's width, which is its √area ---

# [px] The front is looked for on a copy in which the face is about this wide.
FRONT_PX = 450
# [px] A narrower face shows no texture.
LEAST_FACE_PX = 30
# [share] This margin is left out, since the outline's own step is no roughness.
MARGIN = 0.02
# [share] Looks are averaged over about this distance.
POOLED = 0.01
# [share] The width of the bands either side of an arc that are compared.
BAND = 0.04
# [ratio] The weights of the six looks. Shade depends on the light, and roughness on the fracture.
WEIGHTS = (0.8, 1.0, 1.0, 1.4, 1.4, 1.2)
# [share] Looks are trusted in full from this far inside the outline.
RIM = 0.12
# [ratio] To the changes by chance. Odder looks, such as a glint's, count for hardly more.
OUTLYING = 3.0
# [exponent] How much an arc loses by running along the outline, as shading does.
HUGGING = 1.0
# [count] Arcs are judged on this many places across the face.
SAMPLES_ACROSS = 45
# [count] And on this many of each kind of stroke.
STROKE_POINTS = 60
# [share] Of the strokes. This much may lie on the wrong side of the arc.
ASTRAY = 0.03
# [count] Arcs tried at random.
TRIALS = 30_000
# [count] Of which those that suit the strokes best are scored.
SCORED = 2400
# [exponent] The weight of each side's looking like its stroke.
LIKE_STROKES = 1.0
# [ratio] Their least and greatest curvature, times the face's width.
BENDS = (0.2, 12.0)
# [log ratio] Of the squares of the axes: an ellipse up to 4.5 times as wide as it is deep.
MOST_OBLONG = 3.0
# [count] They are sorted by the size of their zone into this many kinds, for each way that they bend.
SIZES = 6
# [count] So many of each kind are bettered a little.
STARTS = 5
# [count] In this many rounds.
FIRST_ROUNDS = 6
# [count] The best of them are bettered in full.
KEPT = 16
# [count] In this many rounds.
ROUNDS = 20
# [count] Of this many moves each.
CHILDREN = 12
# [share, share, radians, ratio, log ratio] The first moves of the apex, direction, curvature and shape.
MOVES = (0.04, 0.04, 0.15, 0.3, 0.5)
# [exponent] A longer step is less likely to come by chance.
LENGTH_POWER = 0.3
# [share] Of the face's area. A smaller zone is a stain or a glint.
LEAST_SHARE = 0.01
# [share] Without strokes, a larger one may be too.
LEAST_GUESSED = 0.04
# [ratio] An arc with this share of the best one's score could be the front.
RIVAL = 0.9
# [share] Of the face's area. Arcs whose zones differ by more follow other fronts.
FAR_SHARE = 0.12
# [count] So many of those are bettered too.
FAR_KEPT = 5
# [ratio] By moves this much smaller, so that each keeps to its own front.
FAR_MOVES = 0.5
# [ratio] Of the best score. The last front can be this much less clear than a beach mark or a stain.
FAR_LISTED = 0.58
# [ratio] The search is made again with shade and colour weighing this much more, and this much less.
OTHER_WEIGHT = 1.6
# [ratio] The last moves, which settle the ends of the front, are this much smaller.
POLISH = 0.3
# [px] The blur when the front is placed finely.
SHARP_PX = 1.5
# [share] It is placed at stations this far apart.
STATION = 0.015
# [share] It may leave its arc by this much.
LEEWAY = 0.06
# [ratio] To the mean step. The cost of going that far.
LEEWAY_COST = 0.3
# [ratio] To the mean step. The cost of running at 45° to the arc.
JUMP_COST = 0.3
# [share] Near the outline, the front is smoothed over this distance, which removes the strip of a shaded rim.
SMOOTHED = 0.035
# [ratio] To that smoothing. The weight there of how the ground looks.
RIM_LOOKS = 0.3
# [count] The two are weighed in turn this often.
RIM_ROUNDS = 12

# --- Shape ---

# [ratio] To the front's length. A zone with less free surface is embedded.
LEAST_FREE = 0.03
# [ratio] Its chord over its length. A front with less has all but closed.
CLOSED = 0.2
# [ratio] Twice the area between a concave front and its chord, over its span squared. A flatter one is straight.
WRAPS = 0.05
# [share] Of the zone's width. The front of a through crack spans this much.
SPANS = 0.75
# [share] Of its span. A front that bows by more is a surface crack which has just reached the sides.
THUMBNAIL = 0.25
# [share] A face that fills this much of its bounding rectangle has flat sides.
RECTANGULAR = 0.92
# [share] Of its breadth. The side of a rectangle is ragged by about this much.
SIDE_SCATTER = 0.015
# [share] Of the depth. A front that ends this far from the datum ends on another side.
LIFTED = 0.15
# [share] Of the depth. One that ends less far along that side has only just reached it, and is deepest elsewhere.
WELL_LIFTED = 0.6
# [share] Points this near an ellipse, of its radius, are taken to mark one.
ON_ELLIPSE = 0.03

# --- Doubts ---

# [share] Of the fatigue area. If its largest part has less, there are several cracks.
ONE_CRACK = 0.9
# [share] A face that runs along the picture's edge for longer is cut by it.
CUT = 0.35
# [ratio] Pixels that differ less in width and height count as square.
SQUARE_WITHIN = 0.01
# [ratio] The outline is tried with unlike ground costing each of these. The least lets it pass deep shadow.
OPINIONS = (0.125, 0.25, 0.5, 1.0, 2.0)
# [ratio] A loop whose edge is all blur counts as this ragged.
BLUR_RAGGED = 0.5
# [ratio] Those that exceed their hull's length by this little more than the smoothest could be right too.
AS_SMOOTH = 0.03
# [ratio] A loop all along the picture's border counts as this ragged.
BORDER_RAGGED = 0.2
# [ratio] One that exceeds it by more than this, as a keyway's does not, has strayed by about the excess.
SMOOTH = 0.05
# [share] Of the face's area. An outline that may be out by more is in doubt.
UNSURE_FACE = 0.1
# [share] Of the face's width. A stroke nearer the outline than this runs along it.
AT_OUTLINE = 0.06
# [ratio] To its distance from the front. If it is nearer than this too, the zone is not the one that was meant.
OFF_CENTRE = 0.6
# [ratio] To the changes by chance. A weaker step is found on an even fracture too.
FAINT_FRONT = 1.0
# [ratio] As are zones that differ less as wholes, allowing for the size of the smaller.
DISTINCT = 0.28
# [ratio] Fronts that differ less in depth are the same.
SAME_DEPTH = 0.1
# [share] As are those that differ less in their share of the area.
SAME_SHARE = 0.07
# [ratio] Of the best score. A front elsewhere that is this clear raises a doubt, if it is far off.
FAR_RIVAL = 0.7
# [ratio] It is far off if its depth differs by this factor.
FAR_DEPTH = 1.5
# [share] Or its share of the area by this much.
FAR_OFF_SHARE = 0.25
# [ratio] Free surface over front. A half disc has 0.5, and a zone with less than this only grazes the surface.
GRAZES = 0.25
