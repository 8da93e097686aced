"""The thresholds of the striation finder, each with its [unit] and its reason."""

# --- Scan lines and block edges ---

# [ratio] A row this many times the usual is a frame's edge, and must not decide.
RASTER_OUTLIER = 4
# [share] Every strip carries this much of a raster, whereas striations wander or end.
RASTER_IN_STEP = 0.5
# [share] Rows that are more of what there is to see are the subject.
RASTER_MOST_DETAIL = 0.4
# [correlation] The two sides of the image share a raster's steps.
RASTER_CORRELATION = 0.3
# [correlation] Lines that waver this plainly lie on the specimen, since a raster is dead straight.
RASTER_WAVER = 0.4

# --- The scales that are searched ---

# [px] Just above the period that pixels can still carry at any angle.
FINEST_BAND_PX = 3.2
# [count] Across the short side of the image: fewer make no run.
LEAST_PERIODS = 6
# [grey levels] Rounding a smooth slope to 8 bits leaves fainter lines than this.
LEAST_GAP_CONTRAST = 0.12
# [grey levels] Fainter bands are not amplified, since they are only rounding.
CONTRAST_FLOOR = 0.03
# [cells] A cell is a square of one spacing. With fewer, a band's area counts for less.
FULL_EVIDENCE = 40

# --- Lines across the ridges ---

# [periods] A ridge's own direction is taken over this little, so that its waves are followed.
RIDGE_WINDOW = 0.6
# [periods] A line takes its direction over this much, so that it crosses the waves as the crack did.
COURSE_WINDOW = 2.0
# [periods] Each ridge is averaged over this length. Wavy striations break or fork soon after.
RIDGE_LENGTH = 3.0
# [periods] Where ridges are few, lines lie this close, so that it matters little where they fall.
LEAST_APART = 0.5
# [coherence] Lines start only where the ridges share a direction this well.
SEED_AGREEMENT = 0.4
# [coherence] A line stops where the direction is less clear than this.
LEAST_AGREEMENT = 0.25
# [coherence] Where much is this clear, fewer lines sample it well enough.
CLEAR_AGREEMENT = 0.8

# --- Gaps and runs ---

# [count] Fewer gaps in a row line up by chance on any rough surface.
LEAST_RUN = 5
# [count] Evenness is judged over this many gaps, so that a slow drift in spacing is no fault.
WINDOW = 7
# [periods] A shorter gap is a split crest.
SHORTEST_GAP = 0.5
# [periods] A longer gap has lost a crest.
LONGEST_GAP = 1.9
# [ratio] The two sides of a line must correlate by two over this, or the ridge does not run through.
SIDES_AGREE = 4
# [share] A straight ridge keeps this much of its power when averaged along itself.
STRAIGHT_POWER = 0.35
# [ratio] A pore, particle or secondary crack stands this far out from the striations beside it.
OUTSTANDING_CONTRAST = 4
# [share] Trust falls off at the scatter that gaps on a merely rough surface have.
TRUST_UNEVENNESS = 0.2
# [degrees a gap] Trust falls off where ridges fan out this fast, as river marks do.
TRUST_FAN_DEG = 3.0
# [ratio] Over the local contrast. A lower crest is a shoulder.
LEAST_PROMINENCE = 0.4

# --- Pooling the bands ---

# [log ratio] Facets of one field differ by up to about threefold.
FACET_RANGE = 1.2
# [log ratio] A saw-tooth's own period is twice that of its strongest overtone.
OVERTONE_RANGE = 0.85
# [ratio] A band with no more of the best band's strength on some ground is an overtone there, or noise.
RIVAL_STRENGTH = 0.55
# [ratio] The period of thin lines is about twice their overtone's, or more.
FUNDAMENTAL_RATIO = 1.6
# [share] It is hardly less even than its overtone.
FUNDAMENTAL_UNEVENNESS = 0.02
# [ratio] It is about as strong, or stronger.
FUNDAMENTAL_CONTRAST = 0.7
# [ratio] It then takes the ground wherever it has this much of the overtone's strength.
FUNDAMENTAL_STRENGTH = 0.6
# [log ratio] Bands within a good half octave of the main spacing count in full.
POOL_FULL = 0.45
# [log ratio] Those over an octave off count only as clear facets.
POOL_NONE = 0.8
# [cells] A second spacing needs full evidence of its own.
FACET_CELLS = 40
# [share] A band that keeps less of its ground is an overtone, and the rest of it is too.
FACET_KEPT = 0.3
# [share] A second spacing must be more even than a first.
FACET_UNEVENNESS = 0.11
# [ratio] And not far fainter than the main family.
FACET_CONTRAST = 0.4

# --- Widths that follow a load programme ---

# [share] Widths that scatter less are measured rightly as they are.
SEQUENCE_SCATTER = 0.18
# [ratio] The band must cover about as much as the best of the others, since it stands for the whole field.
SEQUENCE_AREA = 0.8
# [ratio] Even ridges that cover this much more are the striations, and that band splits some of them.
SEQUENCE_OUTDONE = 1.2
# [log ratio] If the two counts differ by more, a person must judge.
SEQUENCE_AGREES = 0.14
# [count] Longer blocks are runs of even striations in their own right.
LONGEST_SEQUENCE = 16
# [count] A run must be this long, and hold two repeats, or it repeats by chance.
SEQUENCE_RUN = 12
# [share] Of a band's gaps, those that must lie in such runs.
SEQUENCE_SHARE = 0.3
# [ratio] Widths that should be alike differ by no more than this of what the others do.
SEQUENCE_ALIKE = 0.5
# [ratio] And by clearly less than those two apart.
SEQUENCE_PAIRS = 0.85
# [share] Of the gaps, those at which the width must step. With fewer, each block is a patch of its own.
SEQUENCE_STEPS = 0.04
# [share] The relative standard error from the finest striations of a sequence, which one band may merge.
SEQUENCE_ERROR = 0.04

# --- Whether ridges may be striations ---

# [px] Closer ridges cannot be told from the pixel grid's own patterns.
LEAST_SPACING_PX = 2.9
# [grey levels] A fainter family may be compression.
LEAST_CONTRAST = 0.25
# [cells] Less evidence turns up by chance.
LEAST_CELLS = 14
# [share] Of the field. Ridges on less of it need one patch with full evidence.
TINY_SHARE = 0.01
# [cells] The fewer the ridges, the more even they must be to rule out chance.
EVIDENCE_CELLS = (14, 30, 100, 150)
# [share] The most scatter allowed at each of those.
EVIDENCE_UNEVENNESS = (0.15, 0.19, 0.21, 0.23)
# [share] Ridges that scatter less are periodic, whatever lies at other scales.
REGULAR = 0.14
# [share] A far band that scatters less is a repeat of the striations, such as pairs, and not noise.
PERIODIC = 0.1
# [log ratio] A band this far off sees other ridges.
FAR_BAND_FROM = 0.55
# [log ratio] Bands further off see another kind of feature.
FAR_BAND_TO = 1.5
# [ratio] Scratches fill the far bands to this much of their own area, or more.
FAR_BAND_AREA = 0.8
# [share] Gaps on rubbed, ground or etched surfaces scatter by 18% or more.
EVEN = 0.172
# [coherence] Uneven striations still share a direction, and river marks do not.
UNEVEN_ALIGNMENT = 0.8
# [degrees a gap] Nor do they fan out as fast as this.
UNEVEN_FAN_DEG = 0.9
# [coherence] Marks that are too uneven to accept are still shown, as doubtful, if they are this parallel,
FRONTS_ALIGNMENT = 0.97
# [degrees a gap] fan out no faster than this,
FRONTS_FAN_DEG = 0.7
# [share] and cover this much of the field: the first with empty far bands, the second with full ones.
FRONTS_SHARE = (0.03, 0.1)
# [coherence] So are scraps of even ridges that agree this well in direction.
SCRAPS_ALIGNMENT = 0.95

# --- Whether they may be something else ---

# [coherence] A crack crosses a field one way, whereas each colony of pearlite has its own.
ONE_DIRECTION = 0.65
# [grey levels] Etched lamellae are at least this strong. Fainter ridges that cross are facets of a fracture.
ETCHED_CONTRAST = 4
# [share] Ridges count as another colony if they scatter by less than this,
COLONY_UNEVENNESS = 0.15
# [cosine of the doubled angle] and run over 36° off the main ones.
COLONY_ACROSS = 0.3
# [share] Of the strong, even ridges. Wavy striations have up to about this much running across.
COLONY_SHARE = 0.03
# [share] A tool's feed is steadier than any crack's advance.
MACHINED_UNEVENNESS = 0.045
# [share] And no tear ridge or grain boundary breaks its grooves.
MACHINED_SHARE = 0.7
# [coherence] Directions that scatter by under 1°. On any share of the field, such lines were ruled,
STRAIGHT_ALIGNMENT = 0.9994
# [share] if noise is all that makes them uneven.
STRAIGHT_UNEVENNESS = 0.055
# [coherence] Directions that scatter by under 2°. Crack fronts bow more.
RULED_ALIGNMENT = 0.997
# [degrees] An instrument's lines lie this close to the rows or columns.
RULED_TURN_DEG = 2.0
# [share] Of the field. Steps on one cleavage facet cover up to about 1%.
SMALL_SHARE = 0.015
# [cells] And seldom make a patch of ten marks that is two marks wide.
SURE_CELLS = 20
# [share] A few ridges may scatter only this much and be sure, since cleavage steps can be as even by chance.
FEW_EVEN = 0.155
# [share] Ridges may scatter up to this and be sure, if they stand alone at their scale.
LONE_UNEVENNESS = 0.183
# [ratio] They do if the far bands hold less than this much of their area.
LONE_FAR_AREA = 0.2

# --- Patches ---

# [count] Smaller ones add nothing to the mean, and crowd the overlay.
MOST_PATCHES = 60
# [degrees] Runs side by side are one patch if they agree this well.
PATCH_TURN_DEG = 10
# [cells] A lone short run is as likely to be chance as to be striations.
LEAST_PATCH = 3
# [share] A check line this far off its patch's spacing counts half.
TYPICAL_LINE = 0.06
# [degrees] Ridges that advance further off the growth direction lie more along it than across.
MOST_TURN_DEG = 45
# [cosine of the doubled angle] Patches within 30° of each other vote for one growth direction.
PATCHES_AGREE = 0.5

# --- Counting along a drawn line ---

# [count] Fewer show no evenness.
LEAST_GAPS = 3
# [share] A line with less of it covered by clear, even gaps is refused.
LINE_QUALITY = 0.2
# [share] A person chose the line, so more scatter is allowed than in a search.
LINE_UNEVENNESS = 0.3
# [periods] People end a line on a striation, so one this little beyond the end still counts.
LINE_END = 0.15
# [spacings] The standard error of the distance between the first and the last crest.
LINE_END_ERROR = 0.15
# [ratio] A crest this much lower than both of its neighbours is a shoulder of one of them.
SHOULDER = 1 / 3
# [ratio] Another count with this much of the best one's merit could as well be right.
LINE_RIVAL = 0.7
# [grey levels] Fainter lines are rounding.
LINE_CONTRAST = 0.1

# --- Doubts about a field ---

# [count] Good practice asks for this many striations.
LEAST_COUNT = 10
# [share] The relative standard error that no number of striations removes.
ERROR_FLOOR = 0.006
# [share] Counts of real fields by eye and by this method differ by about this standard error.
MOST_SCALE_ERROR = 0.075
# [µm] Below this, a striation may stand for more than one cycle.
ONE_PER_CYCLE_UM = 0.025
# [share] Of the largest patch's area. Smaller ones hardly move the mean.
NOTABLE_PATCH = 0.25
# [share] Gaps that scatter more look like those of a merely rough surface.
UNEVEN = 0.22
# [ratio] One patch may be counting every second ridge.
PATCHES_DISAGREE = 1.8
# [px] Half this spacing could not be seen.
RESOLVED_PX = 5
# [degrees] Beyond this, an error of 5° moves the spacing by over 5%.
STEEP_TILT_DEG = 30

# --- Blocks that are only half counted ---

# [share] Of the gaps, those in runs of one length. Real fields of even striations have under 0.2.
BLOCK_RUNS_ALIKE = 0.55
# [share] Runs are of one length within this, or within one gap.
BLOCK_RUN_SLACK = 0.12
# [count] Shorter runs are alike only because none is under the least run.
BLOCK_LEAST_RUN = 8
# [count] A patch must be this many runs long, or its own size sets their length.
BLOCK_REPEATS = 4
# [share] Of the gaps, those that hold finer ridges. Real fields of even striations have up to 0.08.
BLOCK_SPLIT_SHARE = 0.1
# [spacings] Those ridges are followed this far to each side of the line.
BLOCK_SIDE = 0.5
# [ratio] What the two sides share counts only beyond this many times what they do not.
BLOCK_NOISE = 3
