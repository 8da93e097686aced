"""The thresholds of the segmentation of particles, each with its [unit] and its reason."""

# --- The lighting. Stored segmenters of format 1 rest on it, so it must not change. ---

# [px] The close fit must still follow the frames of a mosaic.
WIDEST_BLUR_PX = 100
# [ratio] The close fit blurs over the field's width divided by this, which ordinary particles do not bend.
CLOSE_FIT_DIVISOR = 20
# [ratio] The same for a rough matrix, whose texture must not be followed.
LOOSE_FIT_DIVISOR = 5
# [ratio] The close fit must cut the scatter to this, or it is only following texture.
CLOSE_FIT_GAIN = 0.75
# [grey levels] A matrix that scatters less has no texture to follow.
SMOOTH_MATRIX = 4
# [standard deviations] Pixels this near the fit count as matrix, which takes in 99% of a Gaussian one.
MATRIX_BAND = 2.5
# [share] The matrix is trimmed of particles' rims only while this much of the field remains.
LEAST_MATRIX_SHARE = 0.3
# [share] With less matrix nearby, the light is filled in from further off.
LEAST_MATRIX_NEARBY = 0.2
# [share] Of the matrix's grey. Neither lamps nor grains take the close fit so far from the bowl, but large flaws do.
SUNK_SHARE = 0.6

# --- The contrast that a particle must reach ---

# [grey levels] Fainter marks are compression or polishing relief, however quiet the matrix.
LEAST_CONTRAST = 8.0
# [standard deviations] Below this contrast the matrix's texture reaches half way to the particles.
ROUGH_SPREADS = 6
# [ratio] The image is blurred until particles stand this far above pixel noise.
CONTRAST_TO_NOISE = 25
# [ratio] Means of four pixels have half of white noise. Less is made good, since they also hold structure.
PAIRED_NOISE = 1.2
# [ratio] One tail this much longer than the other means that particles widen the main population.
CROWDED_SKEW = 1.5
# [standard deviations] The level at which a crowded field is checked for outliers.
CROWDED_SPREADS = 3.5
# [share] With fewer pixels beyond that level, the particles are hidden in the spread.
CROWDED_OUTLIERS = 0.01
# [px²] Fewer pixels give no reliable typical contrast.
LEAST_SOLID_PX = 50
# [share] Stains and relief stay under this much of a typical particle's contrast.
STAIN_CONTRAST = 0.3
# [share] An etched matrix's long tail may raise the level to this much of it, but no further.
TEXTURE_CONTRAST = 0.5
# [standard deviations] How far that tail reaches.
TEXTURE_SPREADS = 6
# [grey levels] Objects on the matrix's other side must be this plain to be mentioned.
OTHER_PHASE_CONTRAST = 30
# [px²] They must also cover more than a few specks.
OTHER_PHASE_PX = 50
# [ratio] A level needs this many times the pixels that a Gaussian matrix would put beyond it.
BEYOND_CHANCE = 30
# [px²] And this many more, so that a hot pixel decides nothing.
BEYOND_CHANCE_PX = 20

# --- Scratches and etched boundaries ---

# [degrees] A straight streak this near the rolling direction may be a stringer, and is kept.
STRINGER_DEG = 10
# [ratio] Variance along over across, about 7:1 in size, from which a streak is straight.
STRINGER_VARIANCES = 50
# [standard deviations] Lines are followed down to this level, just clear of the matrix.
LINE_SPREADS = 2.5
# [share] Or to this much of the least contrast, so that faint stretches keep a line whole.
LINE_CONTRAST = 0.4
# [px] A line's thin part averages this width over the least length, which a ragged rim does not.
LINE_WIDTH_PX = 1.5
# [share] A region with less of it thin is a particle with a tail.
LEAST_THIN_SHARE = 0.15
# [edge widths] The radius of a patch that no crossing of lines can make.
PATCH_RADII = 4
# [ratio] A particle on a line is this much stronger than the line.
PARTICLE_ON_LINE = 1.25
# [grey levels] A thick spot this strong is a particle rather than a junction of lines.
SOLID_ON_LINE = 50

# --- Which marks are kept ---

# [field widths] A thin mark longer than this is a scratch or a boundary.
LINE_LENGTH = 0.15
# [px] In a small field, shorter marks may well be inclusions.
SHORTEST_LINE_PX = 80
# [px] In a mosaic the length stops here, since a tile must see all of it.
LONGEST_LINE_PX = 250
# [share] A stain passes the least contrast in less of its area.
STAIN_STRONG_SHARE = 0.4
# [px²] Blur keeps smaller particles from reaching their contrast, so they are spared that test.
SMALLEST_STAIN_PX = 30
# [share] Of the way to black or white. An empty field is in doubt if particles this strong would be missed.
BLIND_SHARE = 0.2

# --- The channel of a colour image ---

# [px] Colour is judged on a copy about this wide.
COLOUR_OVERVIEW_PX = 700
# [share] Of the brightness. A matrix whose primaries commonly stray further from their usual mix is tinted.
MANY_HUES = 0.05
# [standard deviations] A coloured object must be this plain in some primary.
COLOURED_SPREADS = 15
# [standard deviations] The least contrast counts as this many, however quiet the matrix.
HIDDEN_SPREADS = 4
# [share] With less of that contrast in grey, it would be taken for a stain.
HIDDEN_SHARE = 0.25
# [px²] Fewer such pixels are fringes and dust.
LEAST_COLOURED_PX = 40

# --- The kind of matrix ---

# [grey levels] A polished matrix has less texture than this,
PLAIN_TEXTURE = 3.5
# [share] and less than this much of the way to black or white.
PLAIN_TEXTURE_SHARE = 0.04
# [ratio] Texture is also of no account where the particles are this much stronger.
PLAIN_TYPICAL = 14
# [grey levels a pixel] Rounding to 8 bits makes slopes of this size.
LEAST_SLOPE = 0.2
# [px] Less blur leaves outlines ragged, and more loses small particles.
BLUR_PX = (0.8, 2.5)
# [px²] The strongest objects are judged by this many pixels, so that a hot pixel decides nothing.
STRONGEST_PX = 20
# [exponent] Confidence is 0.89 at twice the limit of acceptance.
CONFIDENCE_POWER = 3

# --- A plain matrix ---

# [ratio] The mean contrast of a small, blurred particle over its peak.
MEAN_OVER_PEAK = 0.75
# [ratio] A particle this far over the least contrast would survive any reasonable setting.
SURE_SCORE = 1.3
# [share] Of the way to black or white. Scratches are grooves in bright metal, and seldom show more.
SCRATCH_SHARE = 0.2
# [ratio] Variance along over across, 4:1 in size, from which a faint mark is a scratch.
SCRATCH_VARIANCES = 16
# [share] Of the way to black or white. An erased line that is stronger may be a crack.
CRACK_SHARE = 0.5
# [share] The same for a stringer, which counts if it ends within the field and would be the largest particle.
STRINGER_SHARE = 0.25
# [share] An object whose mean contrast is this much of its peak has no halo.
EVEN_SHARE = 0.7
# [share] A halo makes up this much of the outline at least.
HALO_RIM_SHARE = 0.2
# [ratio] Its outline is less steep than this times that of the core.
HALO_STEEPNESS = 0.33
# [share] Of the way to black or white. A fainter particle may be a stain, however quiet the matrix.
SURE_SHARE = 0.06
# [share] Of the way to black or white. A fainter mark needs an edge to count.
SMUDGE_SHARE = 0.08
# [ratio] The width of its edge over its inner radius. A bell has 1.4, and a disc with a floor under 1.
SMUDGE_SOFTNESS = 1.15
# [share] Of the way to black or white. Stains and the shadows of dust on the optics are fainter.
STAIN_SHARE = 0.35
# [px] Their edges are wider than this,
STAIN_EDGE_PX = 5
# [ratio] and this many times as wide as those of the particles, which lie in the plane of focus.
STAIN_SOFTNESS = 2.5
# [ratio] From this many times, the mark may be either.
DOUBTFUL_SOFTNESS = 1.7
# [count] Fewer strong particles do not show how sharp the focus is.
LEAST_SHARP = 2
# [count] It is judged from this many of the strongest.
MOST_SHARP = 7

# --- A rough matrix ---

# [standard deviations] The contrast of a plain particle is that of the strongest, kept within these limits.
REFERENCE_SPREADS = (4, 9)
# [share] Of that contrast, which a small particle with a usual outline needs.
LEAST_SHARE = 0.36
# [share] Regions with this much of the strongest contrast show how steep a particle's outline is.
PLAIN_SHARE = 0.6
# [matrix slopes] How steep it usually is.
USUAL_STEEPNESS = 5
# [share] Of the steepness of plain particles, below which that is not taken.
LEAST_USUAL = 0.7
# [px] No edge is sharper after the blur.
SHARPEST_EDGE_PX = 2.5
# [matrix slopes] The matrix's own bumps have outlines this steep, which are worth nothing.
FREE_STEEPNESS = 1.8
# [matrix slopes] Gentler slopes are shading.
GENTLE = 1.5
# [px] Shading is taken out over about this distance.
STEP_REACH_PX = 60
# [count] Thresholds between the matrix and a plain particle, which place an outline well within a pixel.
LEVELS = 60
# [px²] A smaller region has no outline to judge.
LEAST_REGION_PX = 6
# [share] A region that holds more of the field is the matrix itself.
MOST_SHARE = 0.5
# [edge widths] The side of a small particle.
SMALL_EDGES = 3
# [exponent] How far a steep outline makes up for a faint face. It was fitted to labelled sections.
STEEPNESS_POWER = 0.65
# [exponent] The same for size.
SIZE_POWER = 0.1
# [share] Of a plain particle's contrast. Pixels beyond it show how rich in particles the field is.
RICH_LEVEL = 0.7
# [share] Of the field, beyond which richness changes nothing more.
RICH_SHARES = (0.001, 0.1)
# [share] Of the field, at which it changes nothing.
USUAL_SHARE = 0.01
# [exponent] How far a rich field lowers the limit of acceptance. It was fitted too.
RICH_POWER = 0.06
# [exponent] Of nested regions, the one with the higher score is favoured. It was fitted too.
SCORE_POWER = 0.75
# [share] Between 0, for slopes of grey level, and 1, for slopes of its logarithm, which noise rules near black.
ABSORPTION = 0.4
# [share] The same under the light microscope, where relief darkens the metal round an inclusion. It was fitted.
OPTICAL_ABSORPTION = 0.9
# [share] Of the way to black. Outlines beyond it gain no more, or a large pore would break up along its floor.
DEEPEST_SHADE = 0.75
# [product] Contrast in spreads times outline in matrix slopes. Gaussian texture stays below this.
BEYOND_TEXTURE = 12
# [share] Of the way to black. Shadows in etched metal stay lighter, and pores do not.
NEARLY_BLACK = 0.72
# [share] The same for segmenters of format 2.
NEARLY_BLACK_2 = 0.68
# [share] Of the way to white. It is more, since edges glow.
NEARLY_WHITE = 0.78
# [share] Of the field, that is plainly particle. Gaussian texture puts a tenth of this so far out.
ABUNDANT = 0.025
# [score] Abundance alone lets particles count, but never for sure.
ABUNDANT_SCORE = 1.15
# [exponent] Of the area. Just over a half, so that one outline beats its parts when all are equally steep.
WHOLE_POWER = 0.55
# [exponent] Just under a half in a light microscope, whose blur joins neighbours.
OPTICAL_WHOLE_POWER = 0.47
# [score] Regions down to this are shown to a trained segmenter, which may learn to keep them.
DOUBTFUL_SCORE = 0.6
# [score, exponent] Other limits of acceptance and changes to that power: lenient, strict, joining and parting.
OTHER_SETTINGS = ((0.95, 0), (1.2, 0), (1.0, 0.07), (1.0, -0.2))

# --- Broad flaws on a rough matrix ---

# [px] They are sought on copies in which this many pixels make one.
BROAD_STEPS = (2, 4, 8)
# [px] A narrower copy shows too little matrix.
LEAST_COPY_PX = 48
# [px of the copy] The width of the median filter, which takes out lines half as wide.
STRUCTURE_PX = 7
# [px² of the copy] The filter leaves smaller patches of any texture.
LEAST_BROAD_PX = 100
# [px of the copy] A step is no wider, whereas shading is.
BROAD_EDGE_PX = 6
# [√area] A body shows this much outline. A whole disc has 4.5, and a quarter of one in a corner 2.3.
LEAST_OUTLINE = 2.5
# [share] A body of which the search found more is left as it was found.
MOSTLY_HELD = 0.6
# [share] Of the way to black or white. Grains and etched colonies are often fainter, and flaws seldom.
BROAD_SHARE = 0.3
# [share] If more of the matrix has a body's grey, the body is matrix too.
MOST_ALIKE = 0.25
# [percentile] The matrix's variety is how far this lies beyond its median,
VARIETY_PERCENTILE = 97
# [percentile] or this of the ground just round the body, if that is more.
AROUND_PERCENTILE = 85
# [ratio] A body's contrast is this many times that variety, or about 4 standard deviations.
BEYOND_VARIETY = 2
# [share] Of the contrast. The grey of a flaw's face scatters about this much, and the score falls with more.
EVEN_FACE = 0.17
# [share] Less scatter gains no more, since a grain can be perfectly even.
EVENEST_FACE = 0.14
# [score] A body that only just counts may be a lone dark grain.
SURE_BROAD = 1.3

# --- Outlines, and neighbours that blur has joined ---

# [edge widths] Half the width of the broadest neck that blur can make.
BRIDGE_EDGES = 1.5
# [ratio] A neck is also narrower than this times the smaller body.
BRIDGE_NECK = 0.7
# [px²] A smaller object shows no neck.
LEAST_BRIDGED_PX = 60
# [share] Nor does one that covers more of its hull.
UNBRIDGED_SOLIDITY = 0.9
# [px²] An object whose box is larger is a network, and would take long to cut.
MOST_BRIDGED_PX = 1_000_000
# [px] An outline moves out no further to find its edge, or it would find those of the matrix.
EDGE_REACH_PX = 3
# [√area] An object with a longer outline is a line. A disc has 3.2, and a bar ten times as long as wide 7.
MOST_OUTLINE = 7

# --- Two phases in like shares ---

# [px] They are sought on a copy about this wide.
PHASES_OVERVIEW_PX = 450
# [px²] A smaller field shows no structure.
LEAST_PHASES_PX = 2500
# [px] Enough blur for noise not to pass for steps.
PHASES_BLUR_PX = 1.2
# [matrix slopes] Gentler slopes are lighting, or the glow beside an edge.
PHASES_GENTLE = 2.1
# [field widths] Steps are summed over about this distance, beyond which their errors would build up.
PHASES_REACH = 0.15
# [field widths] The same where steps are hardly above the noise, and their errors build up sooner.
RELIEF_REACH = 0.07
# [share] With less, the matrix is the commonest grey. With more, the wrong phase was probably asked for.
PHASE_SHARES = (0.3, 0.78)
# [share] From here on, the wrong phase may have been asked for.
MAJORITY = 0.62
# [share] Two classes explain 0.64 of the variance of a Gaussian, and 0.75 of a flat spread.
TWO_PHASES = 0.75
# [share] Of the step, by which the threshold might reasonably move.
PHASE_SHIFT = 0.12
# [ratio] Objects this much stronger than the second phase are the flaws, and both phases are matrix.
FLAW_OVER_PHASE = 3
# [share] Of the way to black or white, which those flaws must also reach.
FLAW_SHARE = 0.55
# [ratio] Of the phase's way to black or white. What is nearer is a flaw, if it lies half a step beyond.
FLAW_IN_PHASE = 0.35
# [share] Of the way to black or white. A field with nothing stronger shows no pore or oxide.
FAINT_RELIEF = 0.45
# [standard deviations] Nor does anything stand out from its structure by more than this.
RELIEF_SPREADS = 5
# [matrix slopes] Random texture gives a smaller step between its classes.
RELIEF_STEP = 3.5

# --- Relief that is lit from one side ---

# [px] The light is sought on a copy about this wide.
RELIEF_OVERVIEW_PX = 256
# [px] Enough blur, on that copy, for noise not to pass for steps.
RELIEF_BLUR_PX = 1.0
# [field widths] The first guess at the length over which a wall's light outweighs the phases' own step.
RELIEF_LENGTH = 0.03
# [share] Of the variance. Two phases must explain this much more of it once the light is undone.
RELIEF_GAIN = 0.03
# [share] If they then explain this much, the field is two phases, whatever else it looked like.
PLAIN_RELIEF = 0.82
