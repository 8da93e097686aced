"""The thresholds of pits in section, each with its [unit] and its reason."""

# --- Telling metal from mount ---

# [grey levels] A weaker step is no specimen's edge.
LEAST_CONTRAST = 10
# [px] The side of the largest copy that is searched. Its pits are measured in the image itself.
WORKING_PX = 2400
# [px] The side of the overview in which the broad tones are told apart.
OVERVIEW_PX = 400
# [share] Of the field. A smaller tone is no layer.
LEAST_LAYER = 0.03
# [share] Of the brighter's grey. Two layers differ by more, and large grains seldom do.
LAYER_STEP = 0.15
# [share] Of a layer lies in one piece. Bright grains lie apart.
ONE_REGION = 0.85
# [ratio] Outline over the field's side. A layer has two faces, and a network of grains far more.
LAYER_OUTLINE = 6
# [px] Of the overview. A wider change of tone is shading.
LAYER_EDGE_PX = 6
# [share] Of its outline, which a coat has on the metal, and again on the mount.
COAT_CONTACT = 0.2
# [ratio] Of the metal's area. A coat has less.
COAT_AREA = 0.4
# [share] Of the field. Less of a bright phase is a few particles.
LEAST_BRIGHT = 0.0003
# [standard deviations] The mount must be this far beyond the metal's own grain.
LEAST_SPREADS = 2.5
# [share] Of the field's side. Narrower gaps in the metal are its dark grains, and twice as deep is its interior.
INTERIOR = 0.04
# [quantile] Of the interior, from the bright end: its dark grains, but not its few pores.
DARK_GRAINS = 0.92
# [quantile] The same for its etched boundaries.
DARK_LINES = 0.96
# [ratio] Lost metal is this many times darker than those, or else halfway from them to the mount.
BEYOND_GRAINS = 2
# [share] Of the mount's contrast. What is darker is lost, since the mount's own grey scatters this far.
DARKEST_STRUCTURE = 0.8
# [share] Of the mount's contrast. Corrosion product is grey, but at least this dark.
PRODUCT_CONTRAST = 0.15
# [share] Of the mount's contrast. What is darker, and well within the lost metal, is no blurred edge.
WEDGED_PRODUCT = 0.4
# [px] A grey zone whose edge is wider than this is shading.
SHADING_PX = 6
# [share] Of the mount's contrast, by which a bright phase exceeds the metal.
BRIGHT_CONTRAST = 0.4
# [standard deviations] It must also be clear of the metal's brightest grains.
BRIGHT_SPREADS = 5
# [quantile] Of the steps along a side. A black frame shows only where it passes the metal.
FRAME_QUANTILE = 0.75
# [grey levels] A step this large along a side is a frame.
FRAME_STEP = 30
# [ratio] Other pieces of metal are mentioned unless they are this many times smaller.
OTHER_PIECE_DIVISOR = 4

# --- The original surface ---

# [px] An outline cannot be placed more closely.
LEAST_SCATTER_PX = 0.3
# [standard deviations] Points this near the line are intact surface, which takes in 99% of it.
ON_SURFACE = 2.5
# [ratio] A second face is about as smooth as the first, and a pit's wall is rougher.
CORNER_SCATTER = 2
# [share] This much of a second face is intact.
CORNER_INTACT = 0.5
# [share] A face has next to no metal beyond its line, and a pit's wall has much.
CORNER_PROUD = 0.02
# [share] With less intact, a burr may have lifted the fit, so a plain one is tried.
WELL_FITTED = 0.9
# [share] The plain fit must rest on this much, or it may lie in a pit.
PLAIN_INTACT = 0.65
# [ratio] And it must be nearly as close.
PLAIN_SCATTER = 1.3
# [ratio] It may be this much rougher if it shows the first fit to hang in the mount, far above the surface.
PLAIN_SCATTER_UNDER_BULGE = 2
# [standard deviations] Of the plain fit. A line this far above it, where that rests on metal, is such a bulge.
BULGE_SPREADS = 10
# [share] This much of each lip lies on a true surface, and less of a burr.
LIPS_ON_BRIDGE = 0.6
# [px] A shallower hollow under the hull is waviness.
WIDE_PIT_PX = 8
# [standard deviations] The same on a rough surface.
WIDE_PIT_SPREADS = 5
# [share] A line that already follows this much of both lips is a wavy surface's own.
LIPS_FOLLOWED = 0.8
# [px] A shorter lip gives no direction.
LEAST_LIP_PX = 10
# [log-likelihood a point] A line is preferred where it does nearly as well as an arc.
ARC_HANDICAP = 0.15
# [slope] A curve that leaves its arc more steeply is climbing a pit's wall.
STEEPEST_CURVE = 0.5
# [share] Of a wide pit's depth. Shallower ground is its lip.
RIM_DEPTH = 0.03
# [share] Of that depth, within which a line follows a lip.
LIP_TOLERANCE = 0.1
# [share] Of the outline. A shorter lip is a chance corner.
LEAST_LIP = 0.01
# [half turns] A face that turns further is closed, and gets a periodic form.
FULL_CIRCLE = 1.95

# --- Sides, pits and doubts ---

# [share] A dark side that is a narrower strip is the mount.
DARK_METAL_SHARE = 0.3
# [grey levels] So is one that is blacker than this.
DARK_METAL_GREY = 25
# [px] A shallower hollow is too coarsely resolved to be called a pit.
LEAST_DEPTH_PX = 4.0
# [standard deviations] Roughness alone does not reach so deep.
LEAST_DEPTH_SPREADS = 5
# [share] Of the shorter side. The mount follows the border, and the metal's edge runs, at least this far.
MOUNT_CONTACT = 0.25
# [share] A smaller strip along the border is a shadow.
LEAST_MOUNT = 0.005
# [share] An enclosed region this large is a bore rather than a pore.
LEAST_BORE = 0.1
# [share] A region with less that is unlike the metal is no mount.
MOUNT_DARK = 0.5
# [px] Fewer points fix no line.
SHORTEST_FACE_PX = 30
# [share] Of the shorter side. A shorter straight stretch may be a pit's wall.
SECOND_FACE = 0.2
# [ratio] Scatter over length. A rougher edge is a fracture or a phase boundary.
MOST_SCATTER = 0.01
# [share] A line that rests on less is chance.
LEAST_INTACT = 0.05
# [share] An arc fits more by chance, so it needs this much more.
ARC_INTACT = 0.1
# [ratio] With this many times more of the outline outside the line than inside, the mount is the brighter.
INSIDE_OUT = 10
# [share] With less left, the line may lie below the original surface.
LITTLE_INTACT = 0.35
# [px] More scatter is over half the least depth.
ROUGH_PX = 2
# [px] A cavity or a bright phase this near the surface may be attack.
NEAR_SURFACE_PX = 8
# [px²] A smaller cavity is an inclusion or a pore.
NOTABLE_CAVITY_PX = 50
# [share] Of the largest pit. A smaller cavity would hardly change it.
NOTABLE_CAVITY = 0.15
# [px²] Less is a glint or a particle.
NOTABLE_BRIGHT_PX = 100
# [ratio] A pit this much wider than its mouth is undercut, beyond what pixels explain.
UNDERCUT = 1.1
# [ratio] A bright phase this many times commoner at the surface than within lines it.
LINING = 4
# [share] Of the deepest pit. If more of it is a bright phase that lines the surface, that phase is the attack.
BRIGHT_PIT = 0.5
# [share] Of the mount's contrast. A layer along the surface that differs by this from the metal may be a coating.
COAT_CONTRAST = 0.12
# [px] Its grey changes to the metal's within this distance to either side, whereas shading fades.
COAT_EDGE_PX = 3
# [share] Of the whole change in grey below the surface, which that step makes up.
COAT_SHARPNESS = 0.6
# [px] The spacing of the grid on which depths below the surface are worked out.
DEPTH_GRID_PX = 4
# [ratio] Depth over the least depth: from a hollow that roughness might give to a clear one.
CLEARLY_DEEP = (0.5, 1.5)
# [px²] From a notch that an etched boundary or a particle leaves, to a pit that shows its shape.
RESOLVED_PX = (0, 160)
# [share] Of a pit, in greys that the metal's interior has too: from a dark grain to a pit with a blurred edge.
LIKE_STRUCTURE = (1.4, 0.4)
# [share] Of the waviness of the whole line, by which it may be off over a pit.
WAVINESS = 0.3
# [confidence] Of a cavity in a crowd, which its neighbours bear out.
IN_CROWD = 0.8
# [ratio] How far the line over a pit may be off, in times its bend there.
BEND = 1.5

# --- Cavities ---

# [ratio] Cover over √area. A thinner cover is unlikely to stay closed outside the plane of the cut.
THIN_COVER = 0.35
# [count] The metal's own pores are judged by this many of the largest, so that one stray does not count.
USUAL_PORES = 3
# [ratio] Of their area. A pocket is larger.
POCKET_AREA = 4
# [px²] A smaller cavity is noise.
LEAST_TUNNEL_PX = 4
# [count] Fewer lie near the surface by chance.
LEAST_TUNNELS = 8
# [ratio] Attack ends where no cavity follows within this times the depth reached.
SOUND_BAND = 1.3
# [share] Of its depth, within which a crowd begins. A deeper band is no attack from the surface.
CROWD_BEGINS = 0.25
# [share] Of the metal. With more in the zone, there is no interior to compare it with.
MOST_ATTACKED = 0.8
# [ratio] Cavities are this many times denser in a zone of attack than beneath it.
CROWDING = 10
