"""The thresholds of marker bands, once their lines are traced, each with its [unit] and its reason."""

# --- Coded groups of fine lines ---

# [count] Marker codes have fewer lines to a group.
MOST_LINES = 16
# [share] Beach marks fall into runs by chance, so nothing is grouped unless this many lines are.
GROUPED_SHARE = 0.7
# [usual gaps] A smaller break is an even series with a few bands lost.
TWO_GROUPS_GAP = 4.5
# [usual gaps] One lost line doubles a gap.
LOST_LINE_GAP = 2.3
# [ratio] The gap to the next group must still be clearly wider than that.
LOST_LINE_OUTER = 1.5
# [ratio] The widest gap in a group over its narrowest.
EVEN = 1.6
# [usual gaps] Groups stand further apart than one lost line would explain.
GROUP_GAP = 2.2

# --- Blocks of two lines ---

# [share] Of the gaps to either side. The lines of a pair lie closer than this.
PAIR_GAP = 0.38
# [count] Beach marks pair up by chance, but seldom so many times in a row.
PAIRS_IN_A_ROW = 3
# [ratio] Blocks advance steadily, so one's length is within this of the next one's.
STEADY = 1.45
# [px] Closer lines merge.
RESOLVED_PX = 2.2
# [share] Of the first line's contrast, which a second must have.
SECOND_LINE = 0.25

# --- A series of like lines, as a load programme leaves ---

# [count] Fewer beach marks have one look by chance.
FEWEST_IN_SERIES = 5
# [count] Beyond them may lie the end of the fatigue crack, and the specimen's far side.
MOST_ENDS = 2
# [ratio] To the usual height of the lines. A step with a line this high on it is a marker too.
LINE_ON_STEP = 0.5
# [px] That line is looked for this far to either side.
BESIDE_PX = 4
# [ratio] To the last gap. A followed mark further beyond the series lies in the final fracture.
NEXT_GAP = 2.5

# --- Results ---

# [share] Pixels this nearly square move no depth beyond its error.
SQUARE_WITHIN = 0.01
# [px] A line that follows an ellipse this closely is bridged by it.
TRUE_ELLIPSE_PX = 0.4
# [share] With fewer of the bands on the measuring line, it is badly placed.
ON_LINE_SHARE = 0.3
# [count] So it is with fewer than this.
FEWEST_ON_LINE = 3
# [image sizes] An origin further outside the image is a slip, such as µm given for pixels.
FURTHEST_ORIGIN = 10
# [count] So many marks, with gaps that differ by under EVEN_GAPS, look machined.
MANY_EVEN = 12
# [share] Of the usual gap.
EVEN_GAPS = 0.06
# [ratio] Marks followed by their own orientation join those of an assumed shape when they are at least this numerous.
MORE_MARKS = 0.75
# [deviations] Like lines that all stand this clear leave nothing for another method to find.
PLAIN_Z = 12
# [confidence] A band below this is faint or short.
DOUBTFUL = 0.5
# [confidence] Below this it is both, and may well be false.
VERY_DOUBTFUL = 0.3
# [share] Of the bands. A few faint ones in a clear family are as a rule true.
MOST_FAINT = 0.35
# [ratio] To the bands. With more candidates than this, most marks may be missing.
MOST_LEFT_OUT = 2
# [px] A drawn line that starts this near the origin was meant to start at it.
SAME_POINT_PX = 3
# [working px] Two traces this close are one mark.
SAME_MARK_PX = 4
# [share] Of a line's seen length, which must lie on a followed mark for the two to count as one.
BORNE_OUT = 0.6
# [share] With more than this on followed marks, and less than BORNE_OUT, a line cuts across them.
CUTS_ACROSS = 0.2
