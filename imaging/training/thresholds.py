"""The thresholds of trained segmenters, each with its [unit] and its reason."""

# [ratio] The automatic outlines suit any magnification, but the other features have fixed sizes in pixels.
MAGNIFICATION_RATIO = 2.1
# [ratio] Format 1 rests more on those.
MAGNIFICATION_RATIO_1 = 1.25
# [share] A pixel is particle with more of the votes. The other two show how far the largest could move.
VOTES = (0.5, 0.35, 0.65)
# [ratio] Levels are judged against the matrix's own, which makes up for this much change of exposure.
GREY_RATIO = 1.6
# [grey levels] Format 1 sees the grey level itself, so a matrix further from those learnt is in doubt.
GREY_MARGIN = 25
# [px] A tile's features take about 200 MB.
TILE_PX = 1024
# [px²] Fewer painted pixels of either kind teach nothing.
LEAST_PAINT = 20
# [px²] More pixels are thinned to this, which bounds the time to train.
MOST_PAINT = 20_000
# [count] The time to classify grows in proportion, and votes are smoothed afterwards anyway.
TREES = 32
# [count] Where this many trees agree, the rest are not asked.
FIRST_TREES = 6
# [count] Keeps a slip of the brush from getting a leaf of its own.
LEAF_PIXELS = 4
# [share] Many features are alike, so each split needs a wide choice.
FEATURE_SHARE = 0.3
# [px²] Unpainted pixels taken from a tile, both near the automatic outlines and far from them.
MOST_UNPAINTED = 5000
# [px] What counts as near.
NEAR_PX = 4
# [share] Of painted particle that is found without training, less that of painted matrix. Below this, the
# automatic outlines are of something else, and teach nothing.
LEAST_AGREEMENT = 0.3
# [ratio] The weight of all the unpainted pixels over that of the paint, where the two agree throughout.
UNPAINTED_SAY = 0.3
# [px] An automatic outline may be this far from where the user would draw it.
OUTLINE_PX = 2.5
# [ratio] Largest particles whose areas are this alike, with and without training, are taken to be the same.
SAME_AREA = 0.7

# --- The votes beside the automatic outlines ---

# [share] Of the votes. Lying within the automatic outlines, and not outside them, is worth this much.
AUTOMATIC_SAY = 0.3
# [share] An automatic particle of which less is left has been voted out, not trimmed.
LEAST_KEPT = 0.4
# [share] Of the votes. It is removed only with fewer.
REMOVING = 0.25
# [share] Of the votes. A new particle needs more, where the paint agreed with those outlines.
ADDING = 0.75
