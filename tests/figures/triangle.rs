//! The triangle and its enlarged panels.

use crate::inspect::{Recorder, area, assert_tidy, contents, count_of, lines, says};
use crate::rivals::{pair, plot, run, settled, two_datasets};
use crate::support::assert_near;
use chainmix::analysis::{
    Analysis, Band, Estimator, Filling, LocalAnalysis, ModelPrior, Query, Settings,
};
use chainmix::chain::{Interval, Sampling};
use chainmix::figures::tex::{self, Typeset};
use chainmix::figures::{
    Cache, Colour, Figure, FigureId, Item, Painter, PanelRegion, Point, Rect, Style, Theme, draw,
    model_colour,
};
use std::f64::consts::PI;

fn screen() -> Style {
    Style::screen(900.0, Theme::Light)
}

fn triangle(local: &mut LocalAnalysis) -> Figure {
    settled(local, &FigureId::Triangle, &screen())
}

fn panel<'a>(figure: &'a Figure, x: &str, y: Option<&str>) -> &'a PanelRegion {
    let id = Some(FigureId::Panel { x: x.into(), y: y.map(String::from) });
    figure.panels.iter().find(|panel| panel.enlarged == id).unwrap()
}

fn ink() -> Colour {
    Theme::Light.ink()
}

fn fills(figure: &Figure, panel: &PanelRegion) -> usize {
    contents(figure, panel).iter().filter(|item| matches!(item, Item::Fill { .. })).count()
}

/// A Gaussian's contour at level p encloses −2π ln(1 − p) σ₁σ₂.
#[test]
fn a_run_alone_is_a_plain_triangle_with_contours_of_the_right_size() {
    let mut local =
        LocalAnalysis::of([run("only", "A", None, &[("H0", 70.0, 2.0), ("x", 0.0, 0.5)])]);
    let figure = triangle(&mut local);
    let rings = lines(&figure, panel(&figure, "H0", Some("x")), model_colour(0, Theme::Light));
    assert_eq!(rings.len(), 2);
    for (ring, level) in rings.iter().zip([0.95, 0.68]) {
        assert_near(area(ring).abs() / (-2.0 * PI * libm::log(1.0 - level)), 1.0, 0.06);
    }
    assert_eq!(count_of(&figure, &Typeset::math(r"H_0 = 70.0\pm 2.0")), 1);
    assert!(says(&figure, "only") && !says(&figure, "Model average") && !says(&figure, ">99.99%"));
}

#[test]
fn a_fixed_parameter_is_a_point_mass_in_the_average() {
    let figure = triangle(&mut pair());
    let diagonal = panel(&figure, "w", None);
    let stem = lines(&figure, diagonal, ink()).pop().unwrap();
    assert_near(stem[0][0], -1.0, 1e-9);
    assert_near(stem[1][1] / 0.93, 0.6, 1e-6);
    assert_eq!(count_of(&figure, &Typeset::text("60.0%")), 2, "in the legend and beside the stem");

    let bars = lines(&figure, panel(&figure, "H0", Some("w")), ink());
    let bars: Vec<_> = bars.iter().filter(|line| line.len() == 2).collect();
    assert_eq!(bars.len(), 2);
    for (bar, reach) in bars.iter().zip([1.96, 0.994]) {
        assert_near(bar[0][0], 68.0 - reach, 0.02);
        assert_near(bar[1][0], 68.0 + reach, 0.02);
        assert_near(bar[0][1], -1.0, 1e-9);
    }
}

#[test]
fn two_fixed_parameters_are_a_dot() {
    let mut local = LocalAnalysis::of([
        run("nested", "A", Some(1.0), &[("x", 0.0, 1.0), ("u", 1.0, 0.0), ("v", 2.0, 0.0)]),
        run("free", "A", Some(3.0), &[("x", 0.0, 1.0), ("u", 0.0, 1.0), ("v", 0.0, 1.0)]),
    ]);
    let figure = settled(&mut local, &FigureId::from_name("panel=u,v").unwrap(), &screen());
    let at = figure.panels[0].to_pixel([1.0, 2.0]);
    let is_dot = |item: &&Item| matches!(item, Item::Dots { centres, .. } if centres == &[at]);
    assert_eq!(figure.items.iter().filter(is_dot).count(), 2, "the model's and the average's");
    assert_eq!(count_of(&figure, &Typeset::text("25.0%")), 2);
}

#[test]
fn an_absent_parameter_is_labelled() {
    assert_eq!(count_of(&triangle(&mut pair()), &Typeset::text("broad only")), 1);
}

#[test]
fn without_probabilities_only_the_models_are_drawn() {
    let both = [("H0", 70.0, 1.0), ("x", 0.0, 1.0)];
    let mut local =
        LocalAnalysis::of([run("a", "A", Some(1.0), &both), run("b", "A", None, &both)]);
    let figure = triangle(&mut local);
    let plane = panel(&figure, "H0", Some("x"));
    assert!(lines(&figure, plane, ink()).is_empty() && !says(&figure, "Model average"));
    assert_eq!(lines(&figure, plane, model_colour(1, Theme::Light)).len(), 2);
    assert_eq!(count_of(&figure, &Typeset::math(r"70.0\pm 1.0")), 2);
}

#[test]
fn unreliable_probabilities_have_a_dagger_even_without_notes() {
    let both = [("H0", 70.0, 1.0), ("x", 0.0, 1.0)];
    let mut local = LocalAnalysis::of([("a", 1.0), ("b", 3.0)].map(|(name, likelihood)| {
        let mut run = run(name, "A", None, &both);
        run.info.sampling = Sampling::Mcmc;
        run.chains[0].ln_like = Some(run.chains[0].weight.mapv(|_| libm::log(likelihood)));
        run
    }));
    local.analysis.edit(|s| (s.estimator, s.figure.notes) = (Estimator::Harmonic, false));
    let figure = triangle(&mut local);
    assert!(["25.0%†", "75.0%†", "Model average†"].iter().all(|text| says(&figure, text)));
    assert!(!says(&figure, "Contours hold 68% and 95%."));
}

#[test]
fn the_second_prior_is_above_the_diagonal() {
    let mut local = pair();
    plot(&mut local, &["H0", "x"]);
    let only = |name: &str| {
        ModelPrior::Weights(
            [
                (name.to_string(), 1.0),
                (if name == "broad" { "narrow" } else { "broad" }.into(), 0.0),
            ]
            .into(),
        )
    };
    local
        .analysis
        .edit(|s| (s.prior, s.figure.upper_prior) = (only("narrow"), Some(only("broad"))));
    let figure = triangle(&mut local);
    let inner = |x, y| area(&lines(&figure, panel(&figure, x, Some(y)), ink())[1]).abs();
    assert_near(inner("x", "H0") / inner("H0", "x"), 3.0, 0.1);
    assert!(says(&figure, ">99.99% / 0%"));
}

#[test]
fn settings_choose_what_is_drawn() {
    let mut local = pair();
    plot(&mut local, &["H0", "x"]);
    for (filling, layers) in
        [(Filling::Auto, 2), (Filling::Averages, 1), (Filling::All, 3), (Filling::None, 0)]
    {
        local.analysis.edit(|settings| settings.figure.filling = filling);
        let figure = triangle(&mut local);
        assert_eq!(fills(&figure, panel(&figure, "H0", Some("x"))), 2 * layers);
    }
    let narrow = local.analysis.entries()[0].id;
    local.analysis.edit_run(narrow, |settings| settings.colour = Some([1, 2, 3]));
    local.analysis.edit(|settings| {
        let figure = &mut settings.figure;
        figure.hidden_models.insert("broad".into());
        figure.ranges.insert("x".into(), Interval::new(-5.0, 9.0).unwrap());
        figure.labels.insert("x".into(), r"\xi".into());
        figure.bands = Band::hubble_pair().into();
        figure.samples = true;
    });
    let figure = triangle(&mut local);
    let plane = panel(&figure, "H0", Some("x"));
    assert_eq!((plane.y.from, plane.y.to, fills(&figure, plane)), (-5.0, 9.0, 4));
    assert_eq!(lines(&figure, plane, Colour::rgb(0x010203)).len(), 2);
    assert!(lines(&figure, plane, model_colour(1, Theme::Light)).is_empty());
    assert!(contents(&figure, plane).iter().any(|item| matches!(item, Item::Dots { .. })));
    assert!(says(&figure, "Planck 2018") && !says(&figure, "broad"));
    let [x, y] = plane.to_pixel([70.0, 2.0]);
    assert_eq!(tex::plain(&figure.readout(x, y).unwrap()), "H₀ = 70.0, ξ = 2.00");
    assert_eq!(figure.enlarged(x, y).unwrap().name(), "panel=H0,x");
}

#[test]
fn nothing_moves_as_summaries_arrive_or_the_prior_changes() {
    let (mut local, mut cache) = (pair(), Cache::default());
    let mut places: Vec<(f64, Vec<Rect>)> = Vec::new();
    local.settle(|analysis| {
        let figure = draw(&FigureId::Triangle, analysis, &screen(), &mut cache);
        Recorder::of(&figure);
        places.push((figure.height, figure.panels.iter().map(|panel| panel.rect).collect()));
    });
    let (height, rects) = places.last().unwrap();
    assert!(places.len() >= 3 && rects.len() == 10);
    assert!(places.iter().all(|step| step.0 == *height && (step.1.is_empty() || step.1 == *rects)));
    let before = triangle(&mut local);
    local.analysis.edit(|settings| settings.prior = ModelPrior::Occam);
    let after = local
        .analysis
        .complete(|analysis| draw(&FigureId::Triangle, analysis, &screen(), &mut cache));
    let after = after.expect("a prior needs no samples");
    assert!(after.panels == before.panels && after.items != before.items);
}

#[test]
fn the_cache_changes_no_figure_and_lets_go_of_old_densities() {
    let (mut local, mut cache) = (pair(), Cache::default());
    let changes: [fn(&mut Settings); 4] = [
        |_| {},
        |settings| settings.prior = ModelPrior::Occam,
        |settings| settings.limits.levels = vec![0.5, 0.9, 0.99],
        |settings| settings.smoothing = 2.0,
    ];
    for change in changes {
        local.analysis.edit(change);
        let warm =
            local.settle(|analysis| draw(&FigureId::Triangle, analysis, &screen(), &mut cache));
        assert!(warm == triangle(&mut local));
    }
    assert!(cache.entries() > 0);
    local.analysis.forget(|query| matches!(query, Query::Marginal(_) | Query::Joint(..)));
    draw(&FigureId::Triangle, &local.analysis, &screen(), &mut cache);
    assert_eq!(cache.entries(), 0);
}

/// A path's first point, its length and its colour.
type Call = (Point, usize, Colour);

/// Keeps, for each cell of a coarse grid, the calls since the ground that may touch its centre.
#[derive(PartialEq)]
struct History {
    ground: Colour,
    clip: Option<Rect>,
    cells: Vec<(Point, Vec<Call>)>,
}

impl History {
    fn of(figure: &Figure) -> Self {
        let cells = (0..200 * 200)
            .map(|k| ([k % 200, k / 200].map(|i| 4.7 * f64::from(i) + 0.03), Vec::new()));
        let mut history = History { ground: figure.background, clip: None, cells: cells.collect() };
        figure.paint(&mut history, 2.0);
        history
    }
}

impl Painter for History {
    fn fill(&mut self, polygon: &[Point], colour: Colour) {
        let (bounds, clip) = (Rect::around(polygon).unwrap(), self.clip);
        let touched =
            |[x, y]: Point| bounds.contains(x, y) && clip.is_none_or(|clip| clip.contains(x, y));
        for (_, calls) in self.cells.iter_mut().filter(|cell| touched(cell.0)) {
            if colour == self.ground {
                calls.clear();
            } else {
                calls.push((polygon[0], polygon.len(), colour));
            }
        }
    }

    fn stroke(&mut self, line: &[Point], colour: Colour, _: f64, _: &[f64]) {
        self.fill(line, colour);
    }

    fn clip(&mut self, to: Option<Rect>) {
        self.clip = to;
    }
}

fn before_and_after_moving_the_prior() -> [Figure; 2] {
    let mut local = pair();
    let before = triangle(&mut local);
    local.analysis.edit(|settings| settings.prior = ModelPrior::Occam);
    [before, triangle(&mut local)]
}

#[test]
fn repainting_gives_the_same_picture_for_less() {
    let [before, after] = before_and_after_moving_the_prior();
    let mut canvas = History::of(&before);
    assert!(canvas != History::of(&after));
    assert!(after.repaint(&before, &mut canvas, 2.0));
    assert!(canvas == History::of(&after));

    let points = |recorder: &Recorder| recorder.polygons.iter().map(Vec::len).sum::<usize>();
    let (mut part, mut none) = (Recorder::default(), Recorder::default());
    assert!(after.repaint(&before, &mut part, 2.0) && after.repaint(&after, &mut none, 2.0));
    assert!(2 * points(&part) < points(&Recorder::of(&after)) && points(&none) == 0);
    assert!(!Figure::message("Other", &screen()).repaint(&after, &mut none, 2.0));
}

#[test]
fn painting_in_parts_gives_the_same_picture() {
    let figure = triangle(&mut pair());
    let (mut parts, mut next, mut count) = (Recorder::default(), Some(0), 0);
    while let Some(start) = next {
        (next, count) = (figure.paint_from(start, &mut parts, 2.0), count + 1);
    }
    assert_eq!(parts.polygons, Recorder::of(&figure).polygons);
    assert!(count >= figure.panels.len());
}

#[test]
fn contours_that_are_put_off_are_caught_up_with() {
    let (mut local, mut cache) = (pair(), Cache::default());
    let whole = triangle(&mut local);
    cache.put_off(true);
    let bare = draw(&FigureId::Triangle, &local.analysis, &screen(), &mut cache);
    assert!(cache.is_behind() && bare.items.len() < whole.items.len());
    while cache.catch_up() {}
    assert!(draw(&FigureId::Triangle, &local.analysis, &screen(), &mut cache) == whole);
    assert!(!cache.is_behind());

    // Contours that only move never vanish for a frame.
    local.analysis.edit(|settings| settings.prior = ModelPrior::Occam);
    let moved = triangle(&mut local);
    assert!(draw(&FigureId::Triangle, &local.analysis, &screen(), &mut cache) == moved);
}

#[test]
fn kept_contours_follow_the_size_and_fineness_of_the_figure() {
    let (mut local, mut cache) = (pair(), Cache::default());
    for style in [screen(), Style { draft: true, ..screen() }, screen(), Style::one_column()] {
        let fresh = settled(&mut local, &FigureId::Triangle, &style);
        assert!(draw(&FigureId::Triangle, &local.analysis, &style, &mut cache) == fresh);
    }
}

#[test]
fn only_the_average_moves_over_the_backdrop() {
    let [before, after] = before_and_after_moving_the_prior();
    let [still, moving] = after.parted(&before);
    let drawn = |figure: &Figure| -> Vec<Item> {
        let is_ink = |item: &&Item| !matches!(item, Item::Clip(_) | Item::Unclip);
        figure.items.iter().filter(is_ink).cloned().collect()
    };
    let (all, still, moving) = (drawn(&after), drawn(&still), drawn(&moving));
    assert_eq!(still.len() + moving.len(), all.len());
    assert!(all.iter().all(|item| still.contains(item) || moving.contains(item)));
    assert!(!moving.is_empty() && 3 * moving.len() < still.len());
    assert!(after.parted(&after)[1].items.is_empty());
}

#[test]
fn text_never_overlaps_from_2_to_30_parameters() {
    let shapes = [
        (70.0, 2.0),
        (0.02237, 1.5e-4),
        (-1.0409, 3e-4),
        (2.1e-9, 3e-11),
        (2_459_000.25, 0.01),
        (-12_350.0, 230.0),
        (0.0, 1.0),
    ];
    let names: Vec<String> = (0..30)
        .map(|k| format!(r"A^{{\rm dust}}_{{{}}}", "143".repeat(1 + k % 3) + &k.to_string()))
        .collect();
    let parameters: Vec<_> = names
        .iter()
        .zip(shapes.iter().cycle())
        .map(|(name, shape)| (name.as_str(), shape.0, shape.1))
        .collect();
    let (mut local, mut cache) = (
        LocalAnalysis::of([run("a run with a rather long name", "A", None, &parameters)]),
        Cache::default(),
    );
    let screens =
        [340.0, 360.0, 520.0, 900.0, 1400.0, 2400.0].map(|width| Style::screen(width, Theme::Dark));
    for count in [2, 3, 4, 5, 6, 7, 9, 12, 17, 23, 30] {
        plot(&mut local, &names[..count].iter().map(String::as_str).collect::<Vec<_>>());
        for style in screens.iter().chain(&[Style::one_column(), Style::two_column()]) {
            let figure =
                local.settle(|analysis| draw(&FigureId::Triangle, analysis, style, &mut cache));
            assert_eq!(figure.panels.len(), count * (count + 1) / 2);
            assert_tidy(&figure, &format!("{count} parameters at {}", style.width));
        }
    }
}

#[test]
fn every_figure_is_tidy_under_crowded_settings() {
    let mut local = two_datasets("a second data set with a long name");
    let changes: [fn(&mut Settings); 5] = [
        |_| {},
        |s| s.figure.bands = Band::hubble_pair().into(),
        |s| s.figure.overlaid.extend(["a second data set with a long name".into()]),
        |s| (s.figure.upper_prior, s.figure.focus) = (Some(ModelPrior::Occam), Some("w".into())),
        |s| {
            s.figure
                .labels
                .extend([("x".into(), r"\frac{".repeat(999)), ("w".into(), "W".repeat(999))])
        },
    ];
    for (step, change) in changes.into_iter().enumerate() {
        local.analysis.edit(change);
        for name in ["triangle", "panel=w", "panel=H0,w", "panel=f,x", "marginals", "whisker"] {
            for style in [Style::screen(340.0, Theme::Light), screen(), Style::one_column()] {
                let figure = settled(&mut local, &FigureId::from_name(name).unwrap(), &style);
                assert!(!figure.panels.is_empty());
                assert_tidy(&figure, &format!("{name} at {} after change {step}", style.width));
                Recorder::of(&figure);
            }
        }
    }
}

#[test]
fn with_nothing_to_draw_a_figure_says_why() {
    for id in FigureId::ALL {
        assert_eq!(FigureId::from_name(&id.name()).as_ref(), Some(id));
        let figure = draw(id, &Analysis::default(), &screen(), &mut Cache::default());
        assert!(figure.panels.is_empty() && !figure.description.is_empty());
    }
    let mut local = pair();
    let unknown = settled(&mut local, &FigureId::from_name("panel=H0,q").unwrap(), &screen());
    assert_eq!(unknown.description, "No run on show has a parameter q.");
    local.analysis.edit(|settings| {
        settings.figure.average = false;
        settings.figure.hidden_models.extend(["narrow".into(), "broad".into()]);
    });
    assert_eq!(triangle(&mut local).description, "Every model is hidden.");
}
