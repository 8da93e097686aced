"""The thresholds of a suggested origin, each with its [unit] and its reason."""

# [share] Ridges point to an origin if a fan explains this much of the grain.
RIDGES_SHARE = 0.25
# [px] A centre that moves further is traced again, since gaps are bridged better from there.
RETRACE_PX = 5
# [share] Of the image's size. A centre no further outside is put on the edge.
OUTSIDE = 0.03
# [share] Of the best confidence. Fainter fronts would pull the centre.
CLEAR_FRONT = 0.7
# [ratio] Short arcs leave the centre loose along their axis, so it is held lightly.
HOLD_TO_START = 0.03
# [ratio] The ridges' focus wins if the fronts fit it nearly as well.
RIDGES_MISFIT = 1.3
# [correlation] Gaps that widen less steadily than this say less of the direction of growth than the fronts' bow.
STEADY = 0.7
# [ratio] To their chords. Fronts that bow less are straight.
BOWED = 0.02
# [share] With fewer ellipses, the fronts are open and have no centre.
ELLIPTICAL_SHARE = 0.7
# [px] Roughness is compared over this far either side of a centre.
LIGAMENT_PX = 40
# [log ratio] A centre on ground this much rougher than the smoothest is the last ligament.
LIGAMENT_ROUGHER = 0.5
# [count] Further starts, taken from where the fronts of earlier ones point.
MORE_STARTS = 2
# [count] Fronts point anywhere only with so many dark or bright lines, since a specimen's sides are steps.
FEWEST_LINES = 3
# [count] With fewer fronts, their gaps can widen by chance.
FEWEST_WIDENING = 5
# [correlation] Gaps that widen this steadily are a growing crack's, and not those round a last ligament.
WIDENING = 0.4
# [ratio] The length of the mean direction to the fronts: 0.64 for half circles, and 0 for whole ones.
OPEN = 0.35
# [share] Of the picture's width. A centre that lies on the surface may still be this far along it from the origin.
ALONG_SURFACE = 0.03

# --- The surface behind the first front ---

# [px] The walk to it starts this far ahead of the fronts' centre.
RUN_UP_PX = 25
# [px] It looks this far to either side.
STRIP_PX = 14
# [px] A step that ends the fracture shows over both of these distances, so it is sharp and it lasts.
END_REACHES_PX = (5, 21)
# [grey levels] And it is this high.
END_STEP = 22
# [log ratio] Ground that is this much smoother is blank.
END_BLANK = 1.0
# [log ratio] All that lies beyond an end is, on average, at least this much smoother than the fracture.
END_CALMER = 0.5
# [share] Of the clearest end on the walk. The first that reaches this is taken.
END_SHARE = 0.5
# [px] The specimen is told from its backdrop on a copy about this wide.
OUTLINE_PX = 480
# [ratio] To the relief of the rougher ground. A backdrop has less.
BACKDROP = 0.22
# [share] Of the picture. Less is a rough patch on a smooth specimen, and more leaves no backdrop.
FILLS = (0.2, 0.7)
# [px] An origin further beyond that outline is on the backdrop.
OFF_SPECIMEN_PX = 12
# [grey levels] Less roughness is the camera's own noise.
LEAST_ROUGH = 0.5

# --- Votes of the grain. Pixels are those of a reduced copy, and shares are of its width ---

# [px] The width of that copy.
VOTING_PX = 480
# [grey levels] Added before logarithms are taken, so that noise in shadows is not taken for grain.
BLACK = 20.0
# [ratio] Ground with less than this share of the usual relief is background.
BLANK = 0.2
# [ratio] A slope this many times the usual one is an outline or lettering.
STEP = 6.0
# [px] Ground this near either has their direction, and does not vote.
CLEARANCE_PX = 3
# [count] Places that vote, across the picture.
VOTERS_ACROSS = 100
# [count] Fewer fix nothing.
LEAST_VOTERS = 200
# [px] The widths of the marks that are looked at.
GRAIN_PX = (0.8, 1.6, 3.2)
# [px] Their direction is averaged over this much more.
POOL_PX = 3.0
# [share] An origin is looked for this far outside the picture.
BEYOND = 0.3
# [share] The radii of the rings that vote. Only near an origin are its marks straight and its fronts round.
RINGS = (0.05, 0.1, 0.2, 0.4)
# [count] Bearings from which votes are counted apart.
SECTORS = 6
# [exponent] Of the cosine that shapes each: about 40° wide.
SECTOR_POWER = 10
# [ratio] The costs of their disagreement that are tried. A place that wins under either could be the origin.
DISSENTS = (0.4, 1.0)
# [share] Of a ring. With less fracture in it, its votes fade.
LEAST_COVERED = 0.02
# [ratio] Grain with less than this share of the usual power has no clear direction.
FAINT_GRAIN = 0.1
# [exponent] How much the votes of fronts lose on rough ground.
ROUGH_COST = 1.5
# [share] Places whose votes fall short of the peak by less are nearly as likely.
NEARLY = 0.15
# [votes] As are those that fall short by less than this, which chance gives.
CHANCE = 0.015

# --- How sure an origin is ---

# [share] Radial marks that meet this near the fronts' centre confirm it.
AGREE = 0.05
# [share] The spacing of the places that vote, which no origin can be surer than.
LEAST_RADIUS = 0.01
# [share] Fronts centre about this far from an origin at a surface.
FRONTS_RADIUS = 0.12
# [votes] With fewer, no origin is suggested: dimples and facets give as many.
LEAST_STRENGTH = 0.07
# [share] Nor is one with a larger radius, which says nothing.
MOST_RADIUS = 0.8
# [count] Unless it is large only for so few other places, which can be named.
FEW_OTHERS = 2
# [ratio] To the votes of radial marks. With more for curved ones, the grain is that of fronts.
FRONTS_SHOW = 0.7
# [share] Their centre is of no use if it is less sharp than this.
CENTRED = 0.15
# [log ratio] A centre on ground this much rougher than the usual is the last ligament.
ROUGH_CENTRE = 0.15
# [votes] With fewer, it is in doubt however sharp the peak.
SURE_STRENGTH = 0.1
# [share] And so it is with a larger radius.
SURE_RADIUS = 0.06
# [share] Of the deepest band. A radius of doubt below this lowers nothing.
SURE_DEPTH = 0.05
