"""The thresholds of the search for a mount, each with its [unit] and its reason."""

# [px] A mount is broad, so it is sought on a copy about this wide.
OVERVIEW_PX = 400
# [px] Cameras and editors leave no wider line along a side.
FRAME_PX = 8
# [grey levels] A frame line differs by this much from the rows inside it, along most of its length.
FRAME_STEP = 8
# [share] A row or column that shows less than this belongs to a data bar.
HIDDEN_LINE_SHARE = 0.1
# [ratio] Resin is darker than this times the matrix, even where Otsu's level splits the matrix itself.
DARK_MOUNT = 0.6
# [ratio] Resin that charges in the SEM is brighter than this times the matrix.
BRIGHT_MOUNT = 1.3
# [field widths] Nothing but a mount follows the border so far.
LONG_CONTACT = 0.6
# [field widths] A mount across a corner follows the border at least this far.
SHORT_CONTACT = 0.15
# [ratio] Area over contact squared. A particle that the border cuts reaches further in.
SHALLOW_AREA = 0.15
# [share] A specimen's edge is a step of this much of the brighter side, whereas shading is gradual.
EDGE_STEP_SHARE = 0.25
# [grey levels] The least such step, so that a dark image's noise is no edge.
EDGE_STEP = 15
# [share] Smaller islands of the field are filler in the resin.
LEAST_PIECE = 0.05
# [share] If less of the rest lies in large pieces, the supposed mount is a matrix round particles.
LARGE_PIECES_SHARE = 0.7
# [share] The specimen must fill this much of the field where bright objects could pass for it.
LEAST_SPECIMEN_WARY = 0.3
# [share] Otherwise a sliver of specimen this large is believed.
LEAST_SPECIMEN = 0.05
# [px of the overview] Ground further than this from the inspected area is surely the mount.
MARGIN_STEPS = 3
# [√area] A mark that follows the specimen's edge so far is its shaded or glowing rim. Half a disc has 1.6.
RIM_CONTACT = 3
# [√area] The same for a mark that runs into the mount.
OPEN_RIM_CONTACT = 2
# [px of the overview] Etched boundaries are thinner than twice this, and a mount is not, save along the border.
THICK_PX = 10
# [share] This much of a mount is thick, or lies along the border.
THICK_SHARE = 0.75
# [field widths] What follows the border so far is no flaw.
SURE_CONTACT = 1.0
# [px of the overview] Filler in the resin is thinner than twice this.
FILLER_PX = 4
# [share] A mount holds fewer broad islands of metal, such as powder that clings to the part.
MOST_ISLANDS = 0.15
# [share] Of the field. To leave out more without a doubt,
LARGE_MOUNT = 0.25
# [ratio] the mount must be darker than this times the specimen.
BLACK_MOUNT = 0.28
# [share] Of its hull. A mount that fills more is convex, as a pore is,
CONVEX_MOUNT = 0.95
# [share] and a specimen that fills less curves round it.
HOLLOW_SPECIMEN = 0.92
