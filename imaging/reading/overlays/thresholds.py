"""The thresholds of banners, frames and annotations, each with its [unit] and its reason."""

# --- Lettering ---

# [px] Smaller marks are texture.
SMALLEST_LETTER_PX = 4
# [px] Banners have no taller type.
TALLEST_LETTER_PX = 120
# [ratio] Width over height, which allows for letters that have run together.
WIDEST_LETTER = 2.5
# [share] A letter fills less of its box than a blob does.
LETTER_FILL = 0.72
# [ratio] Width over height. Narrower letters, such as 1 and l, do fill theirs.
STROKE_LETTER = 0.4
# [letter heights] Letters of one row stand closer, spaces included.
LETTER_GAP = 1.3
# [ratio] Small letters beside capitals are no shorter.
SHORTER_LETTER = 0.6
# [ratio] The same, the other way.
TALLER_LETTER = 1.67

# --- Banners and frames ---

# [share] Of the image's height. No maker's banner takes more.
DEEPEST_BANNER = 0.3
# [px] Bounds the search in a mosaic.
DEEPEST_BANNER_PX = 1200
# [share] Of the image's height. A deeper plain margin is background.
DEEPEST_FRAME = 0.15
# [grey levels] Lettering stands this far from its ground, and compression noise does not.
INK_CONTRAST = 70
# [grey levels] Where the metadata states a banner, pixels this near its ground are flat.
STATED_FLAT = 8
# [share] And this much of it must be, or it has been cut off.
STATED_FLAT_SHARE = 0.5
# [px] A smaller image has no room for lettering.
SMALLEST_HEIGHT_PX = 48
# [px] Nor for a banner or a frame.
SMALLEST_WIDTH_PX = 96
# [grey levels] The lowest rows of a banner lie this near its ground.
FLAT = 6
# [share] With less of them flat, there is no banner.
PROBE_FLAT_SHARE = 0.3
# [share] If this much of the flat ground is exactly one level, the file is lossless.
LOSSLESS_SHARE = 0.93
# [grey levels] Compression moves a banner's ground by up to this.
LOSSY_FLAT = 10
# [share] Even dense lettering leaves this much ground.
BANNER_FLAT_SHARE = 0.45
# [share] One row of a banner at least is this flat right across.
SPANNING_ROW = 0.8
# [share] A row with less ink is blank.
LEAST_ROW_INK = 0.004
# [share] A row with more is a rule.
MOST_ROW_INK = 0.8
# [share] Under an edge that shows along less of the width, five letters are needed.
FAINT_EDGE = 0.5
# [share] Under one that shows along more, two will do.
SHARP_EDGE = 0.8
# [grey levels] A rule keeps this near one grey.
RULE_EVENNESS = 20
# [share] Along this much of the width.
RULE_SHARE = 0.9
# [share] A row or column with less ground is not the banner's.
GROUND_ROW = 0.2
# [share] A banner's first row is at least this much ground.
FIRST_ROW = 0.4
# [share] And has this much more than the rows above.
FIRST_ROW_RISE = 0.1
# [share] Its edge shows along this much of the width, even under a specimen of the same grey.
LEAST_EDGE = 0.12
# [grey levels] A rule differs by this much from a smooth specimen above it.
RULE_STEP = 12
# [grey levels] A print's margin is brighter.
PAPER = 225
# [grey levels] Its frame line is darker.
FRAME_LINE = 60
# [grey levels] A black margin is darker than resin usually is.
BLACK_MARGIN = 16
# [share] This much of a margin's row is plain, allowing for dust.
PLAIN_MARGIN = 0.97
# [share] Of the image's height. Metadata that states a deeper banner describes another image.
DEEPEST_STATED = 0.5
# [count] Lettering takes at least this many rows.
LEAST_MARKED_ROWS = 5
# [share] Of the strip. With more of its top blank, it is empty background above a caption.
BLANK_TOP = 0.5

# --- Coloured annotations and rulers ---

# [share] More of one vivid colour is the specimen, or a false-colour map of it.
MOST_ANNOTATED = 0.15
# [chroma] On a grey image, a colour this strong may have been drawn.
VIVID = 50
# [chroma] Compression gives a grey image no more.
GREY_IMAGE = 3
# [chroma] The fringe that compression leaves round a drawn colour.
FRINGE = 14
# [chroma] On a colour image only a drawing program reaches this.
PURE = 215
# [chroma] A specimen this vivid, as after tint etching, needs a higher bar.
COLOURFUL_IMAGE = 80
# [chroma] That higher bar.
PUREST = 245
# [chroma] The bar on a nearly grey colour image, which rises with the specimen's own colour.
PURE_ON_PALE = 130
# [chroma] An image with less is untinted metal, on which nothing but a pen is strongly blue.
PALE_IMAGE = 25
# [ratio] Blue counts this much more there, since the blues of office programs are dull.
BLUE_GAIN = 1.5
# [chroma] Those blues reach this.
OFFICE_BLUE = 95
# [grey levels] A drawn colour differs by this much from the specimen's tint.
UNLIKE_TINT = 70
# [px²] Fewer vivid pixels are noise or a glint.
LEAST_DRAWN_PX = 8
# [px²] Fewer pixels of one colour make no bar.
LEAST_COLOUR_PX = 30
# [chroma] A ruler's band is more vivid than metal.
RULER_CHROMA = 70
# [share] The band ends where less of a row is coloured.
RULER_END = 0.1
# [count] Fewer marks are regular by chance.
RULER_GAPS = 5
# [share] A ruler's gaps keep this near their median.
RULER_EVENNESS = 0.25
# [share] Or this many do, since figures interrupt them.
RULER_EVEN_SHARE = 0.7
# [chroma] On a colour image, a fringe exceeds twice the specimen's colour by this.
FRINGE_ON_COLOUR = 40
# [share] A column of the band with less colour is a mark.
RULER_MARK = 0.3
# [share] On a colour image, a mark is followed down to this much of the chroma that it must reach.
MARK_ON_COLOUR = 0.7
# [count] Bounds the search. A drawing has fewer marks, and the largest come first.
MOST_MARKS = 600
# [share] A mark's outline lies at this much of its full chroma.
HALF_INK = 0.55
# [share] The middle primary lies this near one of the others in the six hues that every drawing program offers.
PRIMARY_HUE = 0.15
# [chroma] A paler mark counts only in one of those hues, as a thin line that compression has thinned.
LEAST_INK = 75
# [grey levels] Any other ink is this bright in its strongest primary,
BRIGHT_INK = 200
# [share] or has no more than this of it in its weakest. Rust has about 0.3.
DEEP_INK = 0.15
# [share] The colours in and round a mark add up to this much of their sum, if they are of one hue.
ONE_HUE = 0.8
# [cosine] Two marks of one ink agree so well in hue.
SAME_HUE = 0.95
# [px] Dots and dashes lie this near the rest of a drawing.
SPECK_REACH_PX = 8
# [count] How many of them may follow one another.
SPECK_ROUNDS = 8
# [px] Compression spreads a colour this far.
FRINGE_PX = 5
# [ratio] Length over width of a pen's strokes. Inclusions and pits are stubbier.
STROKE = 6
# [ratio] The same in pure ink, which a specimen hardly reaches.
PURE_STROKE = 2.5
# [ratio] A pen's width varies by less than this, and a crack's or a stringer's by more.
EVEN_STROKE = 1.6
# [share] A plate fills this much of its box.
PLATE_FILL = 0.95
# [count] Its letters make at least this many holes.
PLATE_HOLES = 2

# --- Panels and insets ---

# [grey levels] A black gutter or frame is darker.
GUTTER_BLACK = 20
# [share] Of the figure's width or height. A narrower part is a margin or a legend.
SMALLEST_PANEL = 0.18
# [grey levels] A panel differs from its gutter by more.
GUTTER_CONTRAST = 20
# [share] Along this much of the gutter, on both sides.
GUTTER_EDGE = 0.55
# [share] Of the rows. The edge of bright metal beside a shrinkage gap is out of line in more.
WANDERING = 0.2
# [px] A wider strip is no drawn line.
WIDEST_LINE_PX = 14
# [ratio] Across a line that is drawn over one picture, the pixels differ by no more than this times the usual.
CONTINUOUS = 1.25
# [correlation] Neighbouring columns of one picture agree this well,
JOINED = 0.45
# [correlation] and those of two pictures that abut no better than this.
PARTED = 0.2
# [share] Of the rows. No edge of a specimen keeps to one column for so long.
STEP_SHARE = 0.8
# [count] Each side of a grey gutter makes two such columns, and a third picture as many again.
MOST_STEP_COLUMNS = 8
# [grey levels] The middle half of a picture's pixels spans at least this much.
PICTURE_RANGE = 4
# [px] A smaller image has seams by chance, and a larger one with seams is a mosaic.
SEAMED_PX = (256, 4200)
# [px] A larger image is searched for insets reduced.
RECTANGLE_VIEW_PX = 1300
# [px] Shorter straight edges occur in any specimen.
SHORTEST_SIDE_PX = 40
# [share] Of the image's smaller side. An inset's sides are longer.
SHORTEST_SIDE = 0.15
# [grey levels] The step across an inset's side, which compression does not reach.
SIDE_STEP = 10
# [share] It shows along this much of the side.
SIDE_SHARE = 0.85
# [share] Between two corners this much will do, since a rough specimen matches the inset's grey in places.
BROKEN_SIDE = 0.65
# [count] Bounds the search.
MOST_SIDES = 24
# [share] Of the image. A smaller rectangle is a label or a logo.
SMALLEST_INSET = 0.025
# [share] A larger one is the picture itself.
LARGEST_INSET = 0.4

# --- Plates ---

# [px] A larger image is searched for plates reduced.
PLATE_VIEW_PX = 1600
# [px] The rows and columns that a label needs.
SMALLEST_PLATE_PX = (15, 31)
# [share] Of the image. A larger plain area is background.
LARGEST_PLATE = 0.25
# [grey levels] A white plate is lighter than the first of these, or in a scan the second.
WHITE_PLATES = (220, 185)
# [grey levels] Its ground varies by no more.
PLATE_FLAT = 14
# [share] A row with less lies outside it.
FULL_PLATE_ROW = 0.9
# [grey levels] A black one is no lighter.
BLACK_PLATE = 24
# [share] A plate's rows, columns and area are this full, where specimen of its grey adjoins it.
PLATE_ROW = 0.7
# [share] Even with its letters, this much of a plate is plain.
PLATE_SHARE = 0.45
# [share] With less ink on it, it is blank.
LEAST_PLATE_INK = 0.01
# [count] Bounds the time spent reading them.
MOST_PLATES = 4

# --- White and black marks ---

# [grey levels] A mark's outline, in ink that compression has dimmed.
MARK_INK = 225
# [grey levels] Its body is purer.
PURE_MARK_INK = 246
# [share] This much of what lies two pixels outside it is clearly specimen.
SHARP_MARK = 0.7
# [px²] Less ink makes neither a word nor a line.
LEAST_MARK_PX = 40
# [count] Among more marks of pure ink, a drawing cannot be told from the specimen.
MOST_PLAIN_MARKS = 4000
# [count] The same in a microscope's own file, which must be quick to read.
MOST_EXACT_MARKS = 150
# [share] With more pure ink in such a file, the detector is saturated.
MOST_EXACT_INK = 0.01
# [ratio] Length over width of a line without a head. Needles and plates of a bright phase are stubbier.
BARE_LINE = 25
# [px] Smaller type cannot be told from texture.
SMALLEST_TYPE_PX = 8
# [count] Bounds the time spent in the recogniser.
MOST_TEXT_ROWS = 8
# [px] Shorter straight marks occur in any specimen.
SHORTEST_LINE_PX = 36
# [px] A white line without a head must be longer, since ridges glow white in an SEM.
SHORTEST_BARE_LINE_PX = 80
# [px] A ruled edge keeps this near a straight line.
STRAIGHT_PX = 1.5
# [count] A two-headed arrow has no more.
MOST_CORNERS = 12
# [share] This much of a line or an arrow is of one width.
SHAFT_SHARE = 0.55
# [ratio] An arrow's head is this much wider than its shaft.
ARROW_HEAD = 1.4
