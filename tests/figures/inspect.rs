//! Ways to look into a figure, and to hand files to other programs.

use chainmix::figures::tex::Typeset;
use chainmix::figures::{Colour, Figure, Item, Painter, PanelRegion, Point, Rect, Text};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub fn texts(figure: &Figure) -> impl Iterator<Item = &Text> {
    figure
        .items
        .iter()
        .filter_map(|item| if let Item::Text(text) = item { Some(text) } else { None })
}

/// How many times a figure shows this line of text.
pub fn count_of(figure: &Figure, line: &Typeset) -> usize {
    texts(figure).filter(|text| text.line == *line).count()
}

/// Whether a figure shows this plain text as a line of its own.
pub fn says(figure: &Figure, text: &str) -> bool {
    count_of(figure, &Typeset::text(text)) > 0
}

/// What is drawn within a panel.
pub fn contents<'a>(figure: &'a Figure, panel: &PanelRegion) -> &'a [Item] {
    let start = figure.items.iter().position(|item| *item == Item::Clip(panel.rect));
    let rest = start.map_or(&[][..], |start| &figure.items[start + 1..]);
    rest.split(|item| *item == Item::Unclip).next().unwrap()
}

/// A panel's lines of one colour, in the units of the data and in the order drawn.
pub fn lines(figure: &Figure, panel: &PanelRegion, colour: Colour) -> Vec<Vec<Point>> {
    let line = |item: &Item| match item {
        Item::Stroke { line, pen } if pen.colour.hex() == colour.hex() => {
            Some(line.iter().map(|&at| panel.to_data(at)).collect())
        }
        _ => None,
    };
    contents(figure, panel).iter().filter_map(line).collect()
}

fn ink_box(text: &Text) -> Rect {
    let [a, _, b, _] = text.corners();
    Rect::between(a, b)
}

/// No two pieces of text overlap, and all lie on the figure.
#[track_caller]
pub fn assert_tidy(figure: &Figure, case: &str) {
    let boxes: Vec<Rect> = texts(figure).map(ink_box).collect();
    for (index, a) in boxes.iter().enumerate() {
        let inside = a.x.min(a.y) >= -0.01
            && a.right() <= figure.width + 0.01
            && a.bottom() <= figure.height + 0.01;
        assert!(inside, "{case}: text at {a:?} leaves {} by {}", figure.width, figure.height);
        for b in &boxes[..index] {
            assert!(!a.meets(b), "{case}: texts at {a:?} and {b:?} overlap");
        }
    }
}

/// A painter that keeps its polygons and checks that a canvas could draw what it is given.
#[derive(Default)]
pub struct Recorder {
    pub polygons: Vec<Vec<Point>>,
    pub strokes: usize,
    clipping: bool,
}

impl Recorder {
    pub fn of(figure: &Figure) -> Self {
        let mut recorder = Recorder::default();
        figure.paint(&mut recorder, 2.0);
        assert!(!recorder.clipping && figure.height.is_finite());
        recorder
    }
}

fn assert_drawable(points: &[Point]) {
    assert!(points.as_flattened().iter().all(|value| value.abs() < 3e7), "{points:?}");
}

impl Painter for Recorder {
    fn fill(&mut self, polygon: &[Point], _: Colour) {
        assert_drawable(polygon);
        self.polygons.push(polygon.to_vec());
    }

    fn stroke(&mut self, line: &[Point], _: Colour, width: f64, _: &[f64]) {
        assert_drawable(line);
        assert!(width > 0.0);
        self.strokes += 1;
    }

    fn clip(&mut self, to: Option<Rect>) {
        assert_ne!(self.clipping, to.is_some(), "clips must not nest");
        self.clipping = to.is_some();
    }
}

/// The area inside a ring, signed by its winding.
pub fn area(ring: &[Point]) -> f64 {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    edges.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0
}

/// An empty folder for one test's files.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("figures").join(name);
    std::fs::remove_dir_all(&folder).ok();
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// Runs a program in a folder; says so and gives nothing if it is not installed.
pub fn run(program: &str, arguments: &[&str], folder: &Path) -> Option<Output> {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    output.inspect_err(|_| eprintln!("skipped: {program} is not installed")).ok()
}

/// Checks that pdflatex compiles this body in a document without packages.
pub fn assert_compiles(name: &str, body: &str) {
    let folder = scratch(name);
    let document =
        format!("\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}\n");
    std::fs::write(folder.join("paper.tex"), document).unwrap();
    let arguments = ["-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"];
    if let Some(output) = run("pdflatex", &arguments, &folder) {
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success(),
            "{}",
            log.split_once("\n!").map_or(&*log, |parts| parts.1)
        );
    }
}
