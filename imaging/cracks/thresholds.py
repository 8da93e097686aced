"""The thresholds of the crack finder, each with its [unit] and its reason.

The image is searched at its own size and at each halving of it. "Working px" are the pixels of that copy.
"""

# --- Darkness ---

# [working px] Tiles of this side bound the memory, and each has its own typical texture.
TILE_PX = 1024
# [working px] A smaller copy is too small to show a crack beside its surroundings.
LEAST_SIDE_PX = 30
# [working px] Smooths noise, but little of a line one pixel wide.
SMOOTHING_PX = 0.8
# [working px] The metal's grey is the median of a square of this side, of which a line fills under half.
BACKGROUND_PX = 21
# [working px] A dark patch that holds a square of this side is left to the next halving.
WIDEST_PX = 15
# [grey levels] Added before taking ratios, since noise rules near black.
BLACK_OFFSET = 8
# [grey levels] Rounding and compression give this much texture.
LEAST_NOISE = 0.7
# [working px] The texture is averaged over this distance, as it changes with glare and with the phase.
TEXTURE_PX = 20
# [share] Of the darkness close by. Paler pixels are the blur beside a line, and would lengthen it.
OUTLINE = 0.45
# [standard deviations] A crack is followed down to this.
FAINTEST = 2.5
# [standard deviations] Each of its pieces reaches this somewhere.
PEAK = 4.0
# [standard deviations] Half of its length reaches this. Grinding marks and etched grooves stay below.
CLEAR = 5.1
# [ratio] Of those three levels, which suffices in a field that has a clear crack.
BESIDE_CRACK = 0.75
# [ratio] Of that crack's darkness, which such a faint one must have.
LIKE_CRACK = 0.45
# [share] Of the light. A paler line is a polishing mark, however quiet the surface.
LEAST_DEPTH = 0.06

# --- Shape ---

# [ratio] Length over mean width. Elongated particles stay below it.
SLENDERNESS = 7
# [working px] On a halved copy, shorter marks are the rims of particles.
REDUCED_LENGTH_PX = 20
# [ratio] Only pieces this elongated bridge a gap, since round particles bridge nothing.
BRIDGING_ASPECT = 2
# [ratio] A crack has at least one piece this elongated.
PART_ASPECT = 4
# [working px] A crack's image breaks up over this much where its faces touch.
BRIDGE_PX = 4
# [working px] A round piece is joined across this much, which is the blur's own doing.
TOUCHING_PX = 2
# [ratio] A wide one breaks up over this many widths.
BRIDGE_WIDTHS = 2
# [ratio] Once it is known to be a crack, it is followed over this many.
FOLLOW_WIDTHS = 3
# [ratio] A bead further along belongs to the crack if their darkness agrees to within this.
LIKE_DEPTH = 0.6
# [ratio] Breadth over length. A ragged stain spreads wider.
MOST_BREADTH = 0.35
# [share] A short crack is mostly one piece, whereas specks line up by chance.
LONGEST_PART = 0.5
# [working px] A narrower mark on a halved copy is left to a finer one, which can see its gaps.
FILLS_PIXELS = 1.6
# [ratio] The squared diagonal of a piece's box, over its area. A pore has about 2.5, and a piece of crack more.
BEAD_ASPECT = 5
# [share] Of the area of a mark's largest piece. A smaller piece is a speck, whatever its shape.
BEAD_AREA = 0.03
# [share] Of its length. With less of it dark at full size, it is a row of particles.
UNBROKEN = 0.75

# --- Look-alikes ---

# [px] A wider mark is resolved, and so would show a crack's whole darkness.
RESOLVED_PX = 5
# [share] Of the light. A resolved mark that lacks less is a stain.
OPEN_DEPTH = 0.25
# [share] The agreement in the texture's direction, from which a surface is ground or polished one way.
LEAST_LAY = 0.25
# [degrees] Marks this near that direction may be of the same origin.
ALONG_LAY_DEG = 12
# [ratio] How far the middle strays from a straight line, over the length. A crack mostly strays further.
STRAIGHT = 0.01
# [share] Of the light. A groove still reflects most of it, and a crack does not.
DEEPEST_SCRATCH = 0.21
# [share] Of its pixels. A mark with more of them beside the mount or a data bar is the shaded rim.
ALONG_RIM = 0.7
# [ratio] At this zoom, a crack that is wide enough to pass for the mount is still seen.
GAPING_ZOOM = 0.25
# [share] If a crack fills more of the supposed mount, there is no mount.
CRACK_FOR_MOUNT = 0.4
# [share] Of the length, square to the load. Less is within 30° of it: a tool mark.
ACROSS_LOAD = 0.5

# --- Scratches and etched boundaries ---

# [px] A scratch is looked at this far to either side, which holds its blur.
STRIP_PX = 7
# [px] The middle of a scratch stays this near a straight line. That of a crack or a boundary does not.
OFF_RULE_PX = 0.8
# [share] Of its length. Elsewhere other marks cross it.
ON_RULE = 0.7
# [px] Its profile is the median over this length, of which a mark that crosses it covers under half.
PROFILE_PX = 81
# [ratio] Over its usual depth. What is deeper is something else that runs along it.
DEEPER_STRETCH = 1.3
# [count] No more straight stretches than this are tried, which bounds the time.
MOST_SCRATCHES = 200
# [ratio] A crack that lacks this many times more light than the scratches is told from them.
DARKER_CRACK = 1.4
# [share] Of the light. A straight line that lacks more is open, and is never wiped as a scratch.
RULED_CRACK = 0.55
# [share] Of the field's shorter side. Grinding and polishing leave longer marks than this.
GRINDING_RUN = 0.5
# [share] Of the field. On an etched surface, a crack is sought again among this many of the darkest pixels.
DARKEST_SHARE = 0.025
# [share] Of the rest of the field. If more is as dark as that crack's core, it may be part of the structure.
AS_DARK = 0.001

# --- Doubting ---

# [ratio] The levels are lowered and raised by this, to see how far the longest crack moves.
OTHER_LEVEL = 1.15
# [ratio] A greater move calls for a check.
UNSTEADY = 1.25
# [logarithm] A crack would have to lack half of the light to be clear of such a texture.
ROUGH = 0.7
# [share] Of the field. A smaller mount is a margin, and hides little if it is mistaken.
MARGIN = 0.15
# [px] A crack that stops this near the image's side may only be hidden by a frame that was trimmed off.
FRAME_PX = 10
# [share] Of the longest crack. A shorter one that leaves the field is unlikely to be the longest.
CUT_MATTERS = 0.5
# [px] Shorter cracks are often straight.
SCRATCH_PX = 100
# [ratio] How far the middle strays, over the length. Less is as straight as if ruled.
RULED = 0.003
# [ratio] Length over mean width. Drawn-out particles and pores reach this.
STUBBY = 12
# [ratio] Breadth over length, from which a mark branches like etched boundaries.
NETWORK_BREADTH = 0.6
# [px] A narrower mark is a fork rather than a network.
NETWORK_PX = 50
# [ratio] Of a mark's length. Its lines add up to more in a network, and to less in a branched crack.
NETWORK_LINES = 5
# [px] A crack's confidence compares it with the metal this close by.
SURROUND_PX = 10
# [standard deviations] Of that metal. This contrast gives a confidence of one half.
EVEN_ODDS = 3.0
# [share] Of the light. So does lacking this much of it, however rough the metal.
EVEN_DEPTH = 0.4
# [ratio] A straight mark may be a scratch, so its confidence is lowered by this.
STRAIGHT_CONFIDENCE = 0.7
