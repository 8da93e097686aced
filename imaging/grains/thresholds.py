"""The thresholds of the grain finder, each with its [unit] and its reason.

Boundaries are traced on a copy whose zoom follows their width, and "working px" are the pixels of that copy.
"""

# --- The zoom ---

# [px] A larger image is first surveyed at this many, and traced in more detail only if its grains are small.
SURVEY_PIXELS = 1.5e6
# [working px] A mean intercept that is measured as well as any larger one.
AMPLE_PX = 25
# [working px] A field is not reduced to less, since it would hold too few grains.
LEAST_SIDE_PX = 48
# [working px] The side of the square within which the lines' width is measured. It is far wider than they end up.
SURVEY_PX = 41
# [working px] Lines are reduced to this width. Pits and scratches much finer than a boundary then fade.
WALL_PX = 8.2
# [ratio] If halving the detail raises the intercept by less, the fine lines are boundaries, not texture.
PLATEAU = 1.15
# [ratio] A step blurred by one working pixel has this sharpness, so more detail would only add noise.
SHARP = 1.52
# [ratio] Steps this far above the grains' texture need no reduction.
CLEAN_STEPS = 8
# [working px] Mottled grains are reduced to this intercept, at which the mottle is lost and they are not.
MOTTLED_PX = 13
# [working px²] A smaller copy holds so few borders that chance moves the intercept, and is quick to trace again.
COARSE_PIXELS = 60_000
# [ratio] It is then traced at these zooms too.
NEARBY_ZOOMS = (0.85, 0.92, 1.08, 1.17)

# --- Lines ---

# [working px] The radius of the widest line. A wider dark patch, such as pearlite, is a grain of its own.
WIDEST_PX = 7
# [working px] Turns the slope between two grains of different grey into about the height of the step.
STEP_WEIGHT = 2.0
# [exponent] The level is a geometric mean of the grains' texture and a typical line, with this weight on the first.
TEXTURE_WEIGHT = 0.45
# [ratio] It is raised by this, so that texture stays below it. Both were chosen on real etched sections.
LEVEL_FACTOR = 1.35
# [share] Of a typical line. A higher level would break up the network itself.
TOP_LEVEL = 0.75
# [ratio] Thin lines that are no further above the texture may be broken by noise.
NOISY_LINES = 8
# [share] Of the usual level, which is then tried as well.
NOISY_LEVEL = 0.78
# [grey levels] Rounding alone gives this much texture.
LEAST_TEXTURE = 0.5
# [grey levels] Fainter lines and steps are rounding and compression.
LEAST_WALL = 3.0
# [working px] A shorter mark that stands alone is an etch pit or a particle.
SPECK_PX = 9
# [share] A border with less of it on a visible line is not real.
SEEN_BORDER = 0.55
# [ratio] Lines this far above the texture lie among clean grains, where pits and scratches do not line up.
CLEAN_LINES = 15
# [share] There, less of a border need be seen.
SEEN_ON_CLEAN = 0.45
# [working px²] Smaller rooms are specks inside a thick boundary.
SMALLEST_ROOM_PX = 12

# --- Steps ---

# [ratio] A step this far above the quietest quarter of the image is not noise.
STEP_OVER_TEXTURE = 2.4
# [exponent] A step is plain if it is large beside both the colours' spread and the light. This weighs the first.
SPREAD_WEIGHT = 0.5
# [share] Of that geometric mean. Such a step is a boundary even between mottled grains. Chosen on tinted sections.
PLAIN_STEP = 0.188
# [ratio] Blur flattens a real step by up to this.
BLURRED_STEP = 1.5
# [working px²] A smaller patch must differ by more, since its mean colour is less sure.
SURE_PATCH_PX = 30
# [ratio] A pixel on a slope this far above the texture counts half towards its grain's colour.
BLEND = 4
# [working px] A narrower region is a sliver.
SLIVER_PX = 2.5
# [share] Of the borders. If more run along slivers, those are etched lines between the grains.
LINED = 0.25
# [share] Of the field. If slivers fill more, they are the structure itself.
MOST_SLIVERS = 0.25

# --- Which look ---

# [share] Of the borders, on visible lines. Texture alone never closes so well.
CLOSED_NETWORK = 0.88
# [ratio] The lines' depth over the step between grains. Dark grains among bright ones give up to this by chance.
LINE_OVER_STEP = 2.5
# [ratio] The same for a closed network, where it need only show that there are lines at all.
CLOSED_LINE_OVER_STEP = 0.5
# [count] Of squared intercepts. A smaller dark region on the border is a grain or two, not the mount.
MOUNT_GRAINS = 6
# [ratio] Its area over its shore, in intercepts. A shallower one may be a tangle of thick boundaries.
MOUNT_DEPTH = 1.5
# [ratio] It is one if borders cross it this often, beside the rest of the field.
MOUNT_BORDERS = 0.5

# --- Refusing ---

# [ratio] Borders over the grains' texture. Noise alone gives this.
LEAST_CLARITY = 2.85
# [share] Of the borders on visible lines, or of the variance between grains. Random texture gives nearly as much.
LEAST_SUPPORT = 0.75
# [share] One grain that fills more of the field means that the network is open.
LARGEST_GRAIN = 0.6
# [ratio] Of the colours' spread. If that much of the field is this near one colour, it is a matrix with particles.
MATRIX_SPREAD = 0.4
# [share] Of the borders' length, round regions with two neighbours or fewer. Those are particles in a matrix.
MOST_ISLANDS = 0.5

# --- Doubting ---

# [share] Where less is seen, whole boundaries are probably missed as well.
UNBRIDGED = 0.95
# [share] Where less is seen, they can move the intercept by over a tenth.
WELL_SEEN = 0.85
# [ratio] Below this, texture may pass for lines.
CLEAR_LINES = 4.5
# [ratio] The same for steps, which are also told by the mean colours on their two sides.
CLEAR_STEPS = 3.0
# [share] Of the variance, between two shades. Grains of all shades give about 0.75, and two phases more.
TWO_PHASES = 0.8
# [share] Of the light. Where mottled grains spread by less, as under a low gamma, many neighbours are merged.
WASHED_OUT = 0.125
# [ratio] The level is lowered and raised by this, as two careful people might differ.
OTHER_LEVEL = 1.2
# [ratio] Between the intercepts at those two levels. Up to this, nothing is said.
STEADY = 1.2
# [ratio] From this, lines cannot be told from texture.
UNSTEADY_LINES = 1.5
# [ratio] The same for steps. Neighbours differ by any amount, so the level always matters more.
UNSTEADY_STEPS = 1.65
# [share] The agreement in direction, within about an intercept, from which lines form a bundle.
BUNDLED = 0.5
# [share] A bundle that differs by this from the whole field is not due to rolling.
OWN_DIRECTION = 0.45
# [share] Of the boundaries, in such bundles. Equiaxed grains give less by chance.
SOME_LAMELLAE = 0.12
# [share] From this, the intercept is a spacing of lamellae.
MOSTLY_LAMELLAE = 0.3
# [share] Agreement in direction over the whole field. Grains drawn out tenfold reach it, and grooves exceed it.
ALL_PARALLEL = 0.93

# --- Twins and scratches ---

# [working px] A shorter border is straight by chance.
TWIN_SIDE_PX = 12
# [working px] The pixels of a straight border stray this far from its line.
TWIN_STRAY_PX = 0.9
# [share] Of its length, which they may stray besides.
TWIN_STRAY = 0.005
# [degrees] The two sides of a twin lie on one crystal plane, so they are this parallel.
TWIN_PARALLEL_DEG = 6
# [share] Of a twin's outline lies on those two sides.
TWIN_OUTLINE = 0.55
# [ratio] Of the usual width of the lines. A wider one that is straight is a shaded twin.
TWIN_WIDTH = 1.6
# [share] Agreement in direction over the whole field, from which the grains are drawn out.
ROLLED = 0.3
# [share] Of the borders, along such bands. Grains without twins give less by chance.
TWINNED = 0.1
# [ratio] Of the mean intercept. A boundary turns at every junction, so a longer straight line is a scratch.
SCRATCH_INTERCEPTS = 4
# [share] Of the field's shorter side. Only a scratch is so long, even among grains of very different sizes.
SCRATCH_RUN = 0.35
# [count] A scratch passes this many regions on either side. A large grain's boundary, or its twin, passes fewer.
SCRATCH_GRAINS = 4
# [working px] They are counted this far from the line.
BESIDE_PX = 3
# [share] Of the borders' length. Fewer scratches hardly move the intercept.
SCRATCHED = 0.03
# [share] With more, so much is redrawn that the result needs a check.
MUCH_SCRATCHED = 0.2
# [share] With more, what is left is the ends of scratches rather than boundaries.
ALL_SCRATCHES = 0.6
# [cosine] Of twice the angle to the rolling direction. A line within 18° of it may be a boundary.
ALONG = 0.8

# --- A dark constituent ---

# [px] Of the survey. This blur wipes out the mottle of pearlite, and leaves its outline.
MOTTLE_PX = 2.5
# [share] Of the field. Less of either constituent is too little to judge its texture.
LEAST_CONSTITUENT = 0.03
# [share] Of the grains' light, which the constituent lacks at least.
DARK_CONSTITUENT = 0.3
# [px] Its edge, once blurred, is no wider than this.
CONSTITUENT_EDGE_PX = 15
# [ratio] A dark constituent this much rougher than the grains would be cut up by the level that suits them.
MOTTLED = 3.0
# [share] Of the field. With more of it, so many of its grains touch that the intercept is over a tenth too long.
MUCH_CONSTITUENT = 0.33

# --- Measuring ---

# [px] A test line that leaves a grain and is back this soon only grazed a pixelated border.
GRAZE_PX = 4
# [px] Unpainted ground further from a grain is a second phase rather than a boundary.
SECOND_PHASE_PX = 3
# [count] Fewer leave the mean intercept uncertain by about a tenth.
ENOUGH_GRAINS = 50
# [count] Fewer leave it uncertain by more than 15%.
LEAST_GRAINS = 20
# [px] At a smaller mean intercept, the small grains are lost in the boundaries.
RESOLVED_PX = 12
