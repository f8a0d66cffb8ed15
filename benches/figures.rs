//! Times the frames of a triangle of six parameters while a model prior is dragged.

#[path = "../tests/figures/rivals.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod rivals;
#[path = "../tests/support/mod.rs"]
mod support;

use chainmix::analysis::LocalAnalysis;
use chainmix::figures::{Cache, Colour, FigureId, Painter, Rect, Style, Theme, draw};
use std::time::Instant;

const FRAMES: u32 = 200;

#[derive(Default)]
struct Tally {
    calls: usize,
    points: usize,
}

impl Painter for Tally {
    fn fill(&mut self, polygon: &[[f64; 2]], _: Colour) {
        self.calls += 1;
        self.points += polygon.len();
    }

    fn stroke(&mut self, line: &[[f64; 2]], colour: Colour, _: f64, _: &[f64]) {
        self.fill(line, colour);
    }

    fn clip(&mut self, _: Option<Rect>) {}
}

/// Three models of growing width. All have the first `shared` parameters, and the last has all six.
fn three_models(shared: usize) -> LocalAnalysis {
    LocalAnalysis::of([("narrow", 1.0, shared), ("middling", 2.0, shared), ("broad", 4.0, 6)].map(
        |(name, sd, count)| {
            let parameters =
                ["a", "b", "c", "d", "e", "f"].map(|parameter| (parameter, 70.0 + sd, sd));
            rivals::run(name, "data", Some(1.0), &parameters[..count])
        },
    ))
}

fn main() {
    let style = Style { draft: true, ..Style::screen(900.0, Theme::Light) };
    for shared in [3, 6] {
        let (mut local, mut cache) = (three_models(shared), Cache::default());
        let mut before =
            local.settle(|analysis| draw(&FigureId::Triangle, analysis, &style, &mut cache));
        let (mut whole, mut part, mut times) = (Tally::default(), Tally::default(), Vec::new());
        before.paint(&mut whole, 2.0);
        let mut backdrop = before.clone();
        for frame in 1..FRAMES {
            let (dataset, share) =
                (&local.analysis.datasets()[0], f64::from(frame) / f64::from(FRAMES));
            let prior = local.analysis.settings().prior.with(dataset, 0, share);
            local.analysis.edit(|settings| settings.prior = prior);
            let start = Instant::now();
            let figure = draw(&FigureId::Triangle, &local.analysis, &style, &mut cache);
            part = Tally::default();
            let [still, moving] = figure.parted(&before);
            assert!(still.repaint(&backdrop, &mut part, 2.0));
            moving.paint(&mut part, 2.0);
            times.push(start.elapsed());
            (before, backdrop) = (figure, still);
        }
        times.sort();
        println!(
            "{shared} of 6 parameters shared: median frame {:.2?}; {} calls and {} points, of {} and {} in the whole figure",
            times[times.len() / 2],
            part.calls,
            part.points,
            whole.calls,
            whole.points
        );
    }
}
