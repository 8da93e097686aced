"""The thresholds of the tracing of fronts, each with its [unit] and its reason."""

from typing import NamedTuple

# --- Responses ---

# [px] The finest blur, suited to lines two or three pixels wide.
SIGMA_PX = 1.2
# [count] Halvings of the image, which reach marks eight times as wide.
LEVELS = 4
# [standard deviations] Responses level off here, so that one bright scratch does not outweigh a long faint
# line.
CEILING = 3.0
# [px] Half of a smaller image holds too few pieces of a front.
SMALLEST_LEVEL_PX = 80

# --- The backdrop, and the choice of frame ---

# [px] The outermost pixels' edges would pass for fronts.
MARGIN_PX = 3
# [share] Of the range of grey. A fracture surface is never so featureless.
BACKDROP_TEXTURE = 0.012
# [share] Of the brightest grey, below which flat ground is a black backdrop.
BACKDROP_DARK = 0.2
# [grey levels] Above this, it is a white one.
BACKDROP_WHITE = 247
# [share] A smaller flat patch is a shadow or a glint.
BACKDROP_SHARE = 0.01
# [ratio] Where both fit, ellipses are the safer across gaps.
FAN_PREFERENCE = 1.2
# [share] An origin this near a side of the picture grows away from it.
NEAR_EDGE = 0.1
# [share] The same at the opposite side.
FAR_EDGE = 0.9
# [cosine] Fronts that face within about 35° belong to one crack.
HEADINGS_AGREE = 0.8

# --- Following the clearest fronts ---

# [count] Pieces followed in each channel, which bounds the time.
SEEDS = 300
# [log odds] Texture alone seldom gives a curve more.
LEAST_ODDS = 12.0
# [standard deviations] A low bar, since following a piece is what tests it.
SEED_Z = 2.2

# --- Nesting them ---

# [px] Nearer the origin, the flaw's own outline would pass for a front.
NEAREST_PX = 8.0
# [count] Bounds the time to compare every pair.
MOST_ANCHORS = 900
# [log odds] A long curve gathers odds by chance, so each piece must add this.
LEAST_ODDS_PER_PIECE = 0.45
# [share] A front must run beside an accepted one this far to be placed among them.
SHARED_RAYS = 0.2
# [px] A nearer curve is the same line, and lends its shape no support.
VOTER_GAP_PX = 10
# [px] At the channel's scale, nearer curves are two sides of one line.
LEAST_GAP_PX = 4.0

# --- Lines along the family ---

# [standard deviations] Thousands of curves are tried, so a line must stand out this far.
LEAST_Z = 5.5
# [share] A line seen along less of its length in view is a chance edge.
LEAST_SHARE = 0.35
# [share] A step that is soon undone by more is only the flank of a line.
STEP_UNDONE = 0.6
# [ratio] A line falls away on both sides, and a lobe beside one does not.
BOTH_SIDES = 0.25
# [grey levels] A fainter line is rounding.
LEAST_HEIGHT = 0.3
# [px] At the channel's scale, peaks this near may be one mark seen as dark and as bright.
RIVAL_PX = 10
# [blur widths] A strong line's side lobes reach this far.
ECHO_REACH = 10
# [ratio] A peak this much lower may be such a lobe.
ECHO_HEIGHT = 0.12
# [blur widths] Like lines closer than this are not resolved.
ALIKE_REACH = 2.2
# [blur widths] Unlike ones this close are a line and its flank.
UNLIKE_REACH = 4.5
# [share] A line shows where it keeps this much of its usual strength.
SHOWS_SHARE = 0.4
# [standard deviations] And where it is above the texture's scatter.
SHOWS_Z = 0.9
# [degrees] At a sharper corner, a curve has turned off along a ridge or an edge.
KINK_DEG = 35

# --- Whether lines are fronts ---

# [summed standard deviations] What lines of one look and shape must lend each other. Dimples and river marks
# lend less.
LEAST_SUPPORT = 10.0
# [summed standard deviations] Lines with this much are worth a second look, though they do not convince.
WEAK_SUPPORT = 3.0
# [px] A line this long is whole, however large the picture.
LONG_PX = 1000.0
# [standard deviations] Chance seldom makes an even bow, so it needs little more than an ellipse.
LEAST_BOWED_Z = 6.0
# [standard deviations] Chance often makes a straight or wandering edge.
LEAST_FREE_Z = 8.5
# [standard deviations] No one pair of strong edges counts for more.
MOST_WEIGHT = 12.0
# [share] A line that crosses less of the surface lends no support.
WEIGHED_SPAN = 0.35
# [standard deviations] One ellipse is enough if it is this strong.
LONE_ELLIPSE_Z = 18
# [degrees] And wraps this far round the origin.
LONE_SWEEP_DEG = 120
# [standard deviations] One open front is enough if it is this strong.
LONE_OPEN_Z = 25
# [share] And crosses this much of the surface.
LONE_SPAN = 0.7
# [standard deviations] A weaker line vouches for no other.
FELLOW_WEIGHT = 0.5
# [share] Among fronts, a line this long is kept.
KEPT_SPAN = 0.3
# [share] If its shape is this like another's.
KEPT_LIKENESS = 0.2
# [standard deviations] Without a fellow it must be this strong.
STRAY_Z = 14
# [share] And this long.
STRAY_SPAN = 0.6
# [share] With this many of the lines ellipses, no other shape need be tried.
ELLIPTICAL_SHARE = 0.7
# [ratio] Breadth over length. A straighter mark does not wrap round the origin.
STRAIGHT = 0.13
# [ratio] Of the squared axes. Cracks are seldom flatter than 4:1.
MOST_ELONGATED = 16
# [ratio] Scatter across over length. Less is a straight line.
LEAST_BOW = 0.008
# [ratio] A bow must far exceed the line's wandering.
BOW_OVER_WANDER = 5
# [log ratio] Close fronts round an origin differ in shape by about this much.
ALIKE_LOG = 0.01
# [ratio] And by this much more of the gap between them, as a crack changes shape.
ALIKE_LOG_GROWTH = 0.07
# [px] The same for close open fronts.
ALIKE_PX = 1.5
# [ratio] And its growth with their gap.
ALIKE_GROWTH = 0.2
# [share] Lines that run side by side for less cannot be compared.
LEAST_OVERLAP = 0.15

# --- Compiled code takes these as arguments, since its cache would keep a constant's old value ---


class Following(NamedTuple):
    """How one front is followed, in the pixels of its channel."""

    # [px] One piece places a front this closely.
    scatter_px: float = 0.6
    # [px] Where the front's place is less sure, any nearby line would be taken for it.
    widest_gate_px: float = 7.0
    # [probability] That a front is hidden, or shows again, from one piece to the next.
    switch: float = 0.1
    # [log odds] No piece counts for more, since real textures have far longer tails than a normal.
    most_per_piece: float = 3.0
    # [log odds] A front that has lost this much since its best has ended.
    give_up: float = 5.0
    # [cosine] A curve more askew than this runs along the rays, as a ridge does.
    least_cosine: float = 0.3
    # [px] Nearer the origin, a straight piece no longer fits the curve.
    nearest_px: float = 12.0
    # [ratio] Of the starting reach. No front is so elongated.
    furthest: float = 5.0
    # [probability] A piece is seen if the front is this likely to show there.
    seen_showing: float = 0.6
    # [ratio] And if the piece itself favours a front by this much.
    seen_ratio: float = 1.5


class Nesting(NamedTuple):
    """Which followed curves belong to one family."""

    # [ratio] Least gap over greatest. Neighbours are this parallel, or one of them has changed lines.
    parallel: float = 0.6
    # [ratio] The same for gaps in proportion to the reach, as a crack changes shape while it grows.
    proportional: float = 0.35
    # [px] Closer fronts have had no room to change shape.
    close_px: float = 20.0
    # [cosine] A front passes within about 45° of the way that the crack grew.
    ahead: float = 0.68
    # [cosine] Somewhere it is less aligned with the ray than this, whereas a ridge never is.
    facing: float = 0.6


# --- A second look at programmed bands ---

# [count] With fewer lines, each is clear enough of its neighbours.
MANY_LINES = 10
# [share] One load programme leaves lines of one look. With fewer alike, some have been blurred.
ONE_LOOK = 0.8
# [px] A person's click is no surer than this.
ORIGIN_NUDGE_PX = 2.0
