//! Colours, themes, sizes and pens.

/// An sRGB colour with opacity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Colour {
    /// The red channel.
    pub red: u8,
    /// The green channel.
    pub green: u8,
    /// The blue channel.
    pub blue: u8,
    /// From 0, clear, to 1, opaque.
    pub alpha: f64,
}

impl Colour {
    /// An opaque colour written as `0xRRGGBB`.
    pub const fn rgb(code: u32) -> Self {
        let [_, red, green, blue] = code.to_be_bytes();
        Colour { red, green, blue, alpha: 1.0 }
    }

    /// Reads `#rrggbb` or `#rgb`.
    pub fn from_hex(text: &str) -> Option<Self> {
        let digits = text.trim().strip_prefix('#')?;
        let code = digits.chars().try_fold(0_u32, |code, digit| match digits.len() {
            3 => Some(code << 8 | (digit.to_digit(16)? * 0x11)),
            6 => Some(code << 4 | digit.to_digit(16)?),
            _ => None,
        })?;
        (!digits.is_empty()).then_some(Colour::rgb(code))
    }

    /// The colour as `#rrggbb`, without its opacity.
    pub fn hex(&self) -> String {
        format!("#{:02x}{:02x}{:02x}", self.red, self.green, self.blue)
    }

    /// The same colour with this opacity.
    pub fn with_alpha(self, alpha: f64) -> Self {
        Colour { alpha, ..self }
    }

    /// The colour moved by `share`, from 0 to 1, towards another.
    pub fn towards(self, other: Colour, share: f64) -> Self {
        let mix =
            |a: u8, b: u8| (f64::from(a) * (1.0 - share) + f64::from(b) * share).round() as u8;
        Colour {
            red: mix(self.red, other.red),
            green: mix(self.green, other.green),
            blue: mix(self.blue, other.blue),
            alpha: self.alpha,
        }
    }
}

/// Dark ink on a light background, or the reverse.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Theme {
    /// On white, as in print.
    #[default]
    Light,
    /// On near-black.
    Dark,
}

impl Theme {
    fn pick(self, light: u32, dark: u32) -> Colour {
        Colour::rgb(if self == Theme::Light { light } else { dark })
    }

    /// The background.
    pub fn background(self) -> Colour {
        self.pick(0xffffff, 0x171b22)
    }

    /// Text, and the average over models.
    pub fn ink(self) -> Colour {
        self.pick(0x111418, 0xf2f4f8)
    }

    /// Notes and reference lines.
    pub fn muted(self) -> Colour {
        self.pick(0x555d69, 0xaab3c0)
    }

    /// Frames and ticks.
    pub fn frame(self) -> Colour {
        self.pick(0x59616c, 0x77818f)
    }

    /// Grid lines and the frames of empty panels.
    pub fn faint(self) -> Colour {
        self.pick(0xdfe3e8, 0x2f3641)
    }
}

/// The colour of the model at this index. The first six follow Okabe and Ito's set for
/// colour-blind readers, lightened on the dark background; each further ten are
/// the first ten in another shade.
pub fn model_colour(index: usize, theme: Theme) -> Colour {
    const PALETTE: [(u32, u32); 10] = [
        (0x0b6fc2, 0x4da6ff),
        (0xe0620d, 0xff8f45),
        (0x009e73, 0x2fcfa0),
        (0xc2609c, 0xe592c4),
        (0xd9a400, 0xf0d04a),
        (0x45b0e6, 0xa3dcf7),
        (0x4b3596, 0x9b8cf2),
        (0x882255, 0xd9607f),
        (0x7d7f1e, 0xb2b556),
        (0x737b87, 0x9aa3b0),
    ];
    let (light, dark) = PALETTE[index % PALETTE.len()];
    // Rounds go towards the ink and the background in turn, by ever less.
    const FIRST_SHADE: f64 = 0.45;
    let round = index / PALETTE.len();
    let shade = if round == 0 { 0.0 } else { FIRST_SHADE / round.div_ceil(2) as f64 };
    theme
        .pick(light, dark)
        .towards(if round % 2 == 1 { theme.ink() } else { theme.background() }, shade)
}

/// The size and theme of a figure. Its height follows from what it shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Style {
    /// The width: CSS pixels on screen, points in print.
    pub width: f64,
    /// The size of axis labels, in the same unit. All other lengths scale with it.
    pub font_size: f64,
    /// The colours.
    pub theme: Theme,
    /// Whether curves may be coarser, as in one frame of a drag.
    pub draft: bool,
}

impl Style {
    /// For a canvas of this many CSS pixels across.
    pub fn screen(width: f64, theme: Theme) -> Self {
        let width = if width.is_finite() { width.clamp(120.0, 16_000.0) } else { 800.0 };
        Style { width, font_size: (11.0 + width / 170.0).clamp(13.0, 22.0), theme, draft: false }
    }

    /// One column of a journal page: 246 points (86.8 mm).
    pub fn one_column() -> Self {
        Style { width: 246.0, font_size: 9.0, theme: Theme::Light, draft: false }
    }

    /// Both columns of a journal page: 510 points (180 mm).
    pub fn two_column() -> Self {
        Style { width: 510.0, font_size: 10.0, theme: Theme::Light, draft: false }
    }

    /// The size of tick labels.
    pub fn tick_size(&self) -> f64 {
        0.86 * self.font_size
    }

    /// The width of frames and other thin lines.
    pub fn hairline(&self) -> f64 {
        self.font_size / 18.0
    }

    /// How far a drawn line may stray from its points.
    pub fn flatness(&self) -> f64 {
        self.font_size * if self.draft { 0.014 } else { 0.004 }
    }

    /// A solid pen of the usual width for curves.
    pub fn pen(&self, colour: Colour) -> Pen {
        Pen { colour, width: self.font_size / 10.0, dash: Dash::Solid }
    }
}

/// The pattern of a line.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Dash {
    /// Unbroken.
    #[default]
    Solid,
    /// Dashes.
    Dashed,
    /// Dots.
    Dotted,
    /// Dashes and dots in turn.
    DotDashed,
    /// Long dashes.
    LongDashed,
}

impl Dash {
    /// The patterns in turn, starting with the solid one.
    pub fn nth(index: usize) -> Self {
        [Dash::Solid, Dash::Dashed, Dash::Dotted, Dash::DotDashed, Dash::LongDashed][index % 5]
    }

    /// The lengths of ink and gap in turn, for a line of this width; none if it is solid.
    pub fn lengths(self, width: f64) -> Vec<f64> {
        let pattern: &[f64] = match self {
            Dash::Solid => &[],
            Dash::Dashed => &[3.6, 2.2],
            Dash::Dotted => &[1.1, 1.7],
            Dash::DotDashed => &[4.5, 1.6, 1.1, 1.6],
            Dash::LongDashed => &[8.0, 2.4],
        };
        pattern.iter().map(|length| length * width).collect()
    }
}

/// How a line is drawn. Joins are round and ends are cut square.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pen {
    /// The colour.
    pub colour: Colour,
    /// The width.
    pub width: f64,
    /// The pattern.
    pub dash: Dash,
}

impl Pen {
    /// The same pen with this pattern.
    pub fn dashed(self, dash: Dash) -> Self {
        Pen { dash, ..self }
    }

    /// The same pen, `factor` times as wide.
    pub fn scaled(self, factor: f64) -> Self {
        Pen { width: self.width * factor, ..self }
    }
}
