//! From chains to a paper: the 2D plot, the row of 1D plots, TeX in names, and the abstract's sentence.

use crate::inspect::{area, assert_compiles, assert_tidy, contents, count_of, lines, says, texts};
use crate::rivals::{pair, run, settled};
use crate::support::{assert_near, shared};
use chainmix::analysis::saved::Contents;
use chainmix::analysis::{Baseline, Estimator, LocalAnalysis};
use chainmix::export::{self, TableFormat};
use chainmix::figures::tex::{self, Typeset};
use chainmix::figures::{Colour, Figure, FigureId, Item, Point, Rect, Style, Theme, model_colour};
use chainmix::formats::MemoryFile;
use chainmix::numeric::Random;
use chainmix::{Arrays, ErrorKind, ForRun, Options, Results, analyse};
use ndarray::Array2;
use std::f64::consts::PI;

const ROWS: usize = 6000;

/// A parameter's name, its prior's range, and its Gaussian posterior. Without one it fills the prior.
type Column = (&'static str, [f64; 2], Option<[f64; 2]>);

const H0: Column = ("H0", [55.0, 91.0], None);
const MATTER: Column = ("om", [0.1, 0.5], Some([0.3, 0.01]));

fn w([mean, sd]: [f64; 2]) -> Column {
    ("w", [-3.0, 1.0], Some([mean, sd]))
}

fn wa([mean, sd]: [f64; 2]) -> Column {
    ("wa", [-6.0, 4.0], Some([mean, sd]))
}

fn model(name: &str, evidence: f64, columns: &[Column]) -> Arrays {
    let mut random = Random::new(name.bytes().map(u64::from).sum());
    let samples = Array2::from_shape_fn((ROWS, columns.len()), |(_, at)| match columns[at] {
        (_, _, Some([mean, sd])) => mean + sd * random.normal(),
        (_, [from, to], None) => from + (to - from) * random.uniform(),
    });
    let arrays = Arrays::new(name, columns.iter().map(|own| own.0), samples);
    let arrays = arrays.independent().evidence(libm::log(evidence), Some(0.01));
    columns.iter().fold(arrays, |arrays, (name, [from, to], _)| arrays.range(name, *from, *to))
}

/// Each data set's w and wa in the model that frees both.
const DATASETS: [(&str, [[f64; 2]; 2]); 3] = [
    ("BAO", [[-0.6, 0.12], [-1.5, 0.5]]),
    ("SN", [[-0.75, 0.08], [-1.8, 0.6]]),
    ("Both", [[-0.7, 0.04], [-1.4, 0.2]]),
];

/// Three data sets with a fixed and a free model. The first also has two models between those, and
/// the probabilities 40%, 30%, 20% and 10%.
fn release(change: impl FnOnce(&mut Options)) -> Result<Results, chainmix::Error> {
    let (mut options, mut models) = (Options::default(), Vec::new());
    for (dataset, [own_w, own_wa]) in DATASETS {
        let mut add = |label: &str, evidence, extra: &[Column]| {
            let name = format!("{dataset}_{label}");
            models.push(model(&name, evidence, &[&[H0, MATTER], extra].concat()));
            for (fixed, value) in [("w", -1.0), ("wa", 0.0)] {
                if extra.iter().all(|own| own.0 != fixed) {
                    options.fix.push(ForRun::named(&name, (fixed.into(), value)));
                }
            }
            options.group.push((name.clone(), dataset.into()));
            options.name.push((name, label.into()));
        };
        add("fixed", 4.0, &[]);
        add("free", 3.0, &[w(own_w), wa(own_wa)]);
        if dataset == "BAO" {
            add("constant", 2.0, &[w([-0.9, 0.05])]);
            add("curved", 1.0, &[("k", [-1.0, 1.0], Some([0.0, 0.05]))]);
        }
    }
    options.confirm.push(ForRun::all("all".into()));
    change(&mut options);
    analyse(models, &options)
}

fn overlay(change: impl FnOnce(&mut Options)) -> Figure {
    let results = release(|options| {
        options.overlay = true;
        change(options);
    });
    results.unwrap().figure("panel=w,wa", &Style::one_column()).unwrap()
}

fn box_of(figure: &Figure, text: &str) -> Rect {
    let found = texts(figure).find(|own| own.line == Typeset::text(text));
    Rect::around(&found.unwrap_or_else(|| panic!("no text {text}")).corners()).unwrap()
}

/// No text within a panel lies on a line or a dot.
#[track_caller]
fn assert_no_text_over_marks(figure: &Figure) {
    for panel in &figure.panels {
        let items = contents(figure, panel);
        let mut inked: Vec<Point> = Vec::new();
        for item in items {
            match item {
                Item::Dots { centres, .. } => inked.extend(centres),
                Item::Stroke { line, .. } => {
                    inked.extend(line.array_windows().flat_map(|&[a, b]| {
                        (0..=200).map(move |k| {
                            [0, 1].map(|i| a[i] + f64::from(k) / 200.0 * (b[i] - a[i]))
                        })
                    }))
                }
                _ => {}
            }
        }
        for item in items {
            let Item::Text(text) = item else { continue };
            let own = Rect::around(&text.corners()).unwrap();
            assert!(!inked.iter().any(|&[x, y]| own.contains(x, y)), "text at {own:?}");
        }
    }
}

/// A Gaussian's contour at level p encloses −2π ln(1 − p) σ₁σ₂.
#[test]
fn overlaid_data_sets_have_one_filled_posterior_each_and_the_fixed_model_is_marked() {
    let figure = overlay(|_| {});
    let panel = &figure.panels[0];
    for (index, (name, [[_, across], [_, up]])) in DATASETS.into_iter().enumerate() {
        let mut rings = lines(&figure, panel, model_colour(index, Theme::Light));
        rings.retain(|ring| ring.len() > 5);
        assert_eq!(rings.len(), 2, "{name}");
        for (ring, level) in rings.iter().zip([0.95, 0.68]) {
            assert_near(
                area(ring).abs() / (-2.0 * PI * libm::log(1.0 - level) * across * up),
                1.0,
                0.08,
            );
        }
        let entry = box_of(&figure, name);
        assert!(
            entry.corners().iter().all(|&[x, y]| panel.rect.contains(x, y)),
            "{name} is outside"
        );
    }
    let at = panel.to_pixel([-1.0, 0.0]);
    assert!(
        figure
            .items
            .iter()
            .any(|item| matches!(item, Item::Dots { centres, .. } if centres == &[at]))
    );
    assert!(box_of(&figure, "fixed").grown(12.0).contains(at[0], at[1]));
    assert!(says(&figure, "free") && !says(&figure, "curved") && !says(&figure, "constant"));
    // The axes hold the contours and the point, and not the priors.
    assert!(
        (-1.2..-1.0).contains(&panel.x.from) && (-0.31..0.0).contains(&panel.x.to),
        "{:?}",
        panel.x
    );
    assert_no_text_over_marks(&figure);
    assert_tidy(&figure, "three data sets");
}

#[test]
fn the_usual_pair_is_the_one_that_a_model_frees() {
    let mut results = release(|_| {}).unwrap();
    let [usual, named] =
        ["pair", "panel=w,wa"].map(|name| results.figure(name, &Style::two_column()).unwrap());
    assert!(usual == named);
    assert!(says(&usual, "fixed, curved") && says(&usual, "50.0%"));
    assert_eq!(count_of(&usual, &Typeset::text("constant")), 2, "in the legend and by its bar");
    assert_no_text_over_marks(&usual);
}

#[test]
fn points_and_crosshairs_have_their_own_colours_and_lengthen_the_axes() {
    let figure = overlay(|options| {
        options.point.push("w=0.5, wa=-1, far, away,#010203".parse().unwrap());
        options.crosshair.push("w=-1,wa=0,mine,#040506".parse().unwrap());
    });
    let panel = &figure.panels[0];
    let dots = |code| {
        figure.items.iter().find_map(|item| match item {
            Item::Dots { centres, colour, .. } if *colour == Colour::rgb(code) => {
                Some(panel.to_data(centres[0]))
            }
            _ => None,
        })
    };
    assert_near(dots(0x010203).unwrap()[0], 0.5, 1e-9);
    assert!(panel.x.to > 0.5 && lines(&figure, panel, Colour::rgb(0x010203)).is_empty());
    let [upright, level] = &lines(&figure, panel, Colour::rgb(0x040506))[..] else {
        panic!("two lines")
    };
    assert_near(upright[1][0], -1.0, 1e-9);
    assert_near(level[1][1], 0.0, 1e-9);
    assert!(says(&figure, "far, away") && says(&figure, "mine") && !says(&figure, "fixed"));
    assert_no_text_over_marks(&figure);

    for wrong in ["", "label", "w=x", "w=1,w=2", "w=1,#12", "w=inf"] {
        assert!(wrong.parse::<chainmix::analysis::NamedPoint>().is_err(), "{wrong}");
    }
    let unknown = release(|options| options.point.push("q=1".parse().unwrap()));
    assert_eq!(unknown.err().unwrap().kind(), ErrorKind::Usage);
}

#[test]
fn the_legend_goes_where_it_is_told() {
    let placed = |place: &str| overlay(|options| options.legend = Some(place.parse().unwrap()));
    let (above, corner) = (placed("above"), placed("lower-left"));
    assert!(box_of(&above, "SN").bottom() < above.panels[0].rect.y);
    let ([x, y], [middle_x, middle_y]) =
        (box_of(&corner, "SN").centre(), corner.panels[0].rect.centre());
    assert!(x < middle_x && y > middle_y);
    assert!(!says(&placed("none"), "SN"));
}

#[test]
fn a_row_has_a_panel_for_each_parameter_and_wraps_in_one_column() {
    let chosen = ["om", "w", "wa", "H0"];
    for overlay in [false, true] {
        let mut results = release(|options| {
            (options.overlay, options.params) = (overlay, Some(chosen.map(String::from).into()))
        })
        .unwrap();
        for (style, rows) in [
            (Style::two_column(), 1),
            (Style::one_column(), 2),
            (Style::screen(340.0, Theme::Dark), 2),
        ] {
            let figure = results.figure("row", &style).unwrap();
            let mut tops: Vec<f64> = figure.panels.iter().map(|panel| panel.rect.y).collect();
            tops.dedup();
            assert_eq!((figure.panels.len(), tops.len()), (4, rows));
            assert_tidy(&figure, "row");
            assert_no_text_over_marks(&figure);
            let curve = lines(&figure, &figure.panels[0], model_colour(1, style.theme)).concat();
            let peak = curve.iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
            assert_near(peak[0], 0.3, 0.003);
        }
    }
}

#[test]
fn links_and_files_of_results_only_keep_the_figure() {
    let mut results = release(|options| {
        options.overlay = true;
        options.legend = Some("upper-left".parse().unwrap());
        options.point.push("w=-0.5,wa=-1,mine".parse().unwrap());
        options.quote = vec!["wa".into()];
    })
    .unwrap();
    let file = MemoryFile::new("saved.chainmix", results.save(Contents::ResultsOnly).unwrap());
    let mut opened = analyse([file], &Options::default()).unwrap();
    for name in ["pair", "row", "triangle"] {
        let style = Style::one_column();
        assert!(
            opened.figure(name, &style).unwrap() == results.figure(name, &style).unwrap(),
            "{name}"
        );
    }
    assert_eq!(opened.sentence(), results.sentence());

    let mut local = pair();
    let pairs =
        [("points".to_owned(), r#"[{"label":"mine","values":{"H0":70,"x":0}}]"#.to_owned())];
    Baseline::default().apply(&pairs, &mut local.analysis).unwrap();
    assert!(says(&settled(&mut local, &FigureId::Triangle, &Style::two_column()), "mine"));
}

#[test]
fn the_default_triangle_of_four_models_has_constrained_parameters_and_one_size_of_ticks() {
    let mut results = release(|_| {}).unwrap();
    for style in [Style::one_column(), Style::two_column(), Style::screen(340.0, Theme::Light)] {
        let figure = results.figure("triangle", &style).unwrap();
        assert!(
            figure.description.starts_with("Triangle plot of om, w, wa and k,"),
            "{}",
            figure.description
        );
        let (first, last) = (figure.panels[0].rect, figure.panels[figure.panels.len() - 1].rect);
        let digits = Typeset::math("0123456789.-").glyphs;
        let ticks = texts(&figure).filter(|text| {
            (text.origin[0] < first.x || text.origin[1] > last.bottom())
                && text
                    .line
                    .glyphs
                    .iter()
                    .all(|own| digits.iter().any(|digit| digit.glyph.id == own.glyph.id))
        });
        let sizes: Vec<f64> = ticks.map(|text| text.size()).collect();
        assert!(
            sizes.len() >= 14 && sizes.iter().all(|size| (size - sizes[0]).abs() < 1e-9),
            "{sizes:?}"
        );
        assert_no_text_over_marks(&figure);
    }
}

#[test]
fn a_model_under_a_thousandth_does_not_set_the_axes() {
    let reach = |odds: f64| {
        let mut local = LocalAnalysis::of([("tight", 1.0, 1.0), ("loose", odds, 3.0)].map(
            |(name, evidence, sd)| {
                run(name, "A", Some(evidence), &[("x", 0.0, sd), ("y", 0.0, 1.0)])
            },
        ));
        settled(&mut local, &FigureId::Triangle, &Style::two_column()).panels[0].x.to
    };
    assert_near(reach(0.0009), 3.4, 0.2);
    assert_near(reach(0.0011), 3.0 * 3.4, 0.6);
}

#[test]
fn a_broad_model_that_is_ruled_out_leaves_the_average_on_the_leading_models_contours() {
    let mut local = LocalAnalysis::of([("tight", 1.0, 1.0), ("loose", 1e-5, 500.0)].map(
        |(name, evidence, sd)| run(name, "A", Some(evidence), &[("x", 0.0, sd), ("y", 0.0, 1.0)]),
    ));
    let figure = settled(&mut local, &FigureId::Triangle, &Style::two_column());
    let [own, average] = [model_colour(0, Theme::Light), Theme::Light.ink()]
        .map(|colour| area(&lines(&figure, &figure.panels[1], colour)[0]));
    assert_near(average / own, 1.0, 0.01);
}

/// Where x fills its prior and y is a unit Gaussian, the 95% contour is the lines y = ±1.96.
#[test]
fn contours_along_an_unconstrained_parameter_are_straight() {
    let columns = [("x", [0.0, 1.0], None), ("y", [-10.0, 10.0], Some([0.0, 1.0]))];
    for name in ["a", "b", "c", "d"] {
        let mut results = analyse([model(name, 1.0, &columns)], &Options::default()).unwrap();
        let figure = results.figure("panel=x,y", &Style::two_column()).unwrap();
        let mut rings = lines(&figure, &figure.panels[0], model_colour(0, Theme::Light));
        rings.retain(|ring| ring.len() > 5);
        assert_eq!(rings.len(), 2);
        for (ring, level) in rings.iter().zip([1.96, 0.994]) {
            assert_near(area(ring).abs(), 2.0 * level, 0.1);
            // All the ups and downs of its upper and lower edges.
            let steps = ring.array_windows().filter(|[a, b]| (a[0] - b[0]).abs() > 1e-9);
            let wandering: f64 = steps.map(|[a, b]| (a[1] - b[1]).abs()).sum();
            assert!(wandering < 0.4, "{name}: {wandering}");
        }
    }
}

fn sentence(quoted: &[&str], change: impl FnOnce(&mut Options)) -> String {
    let results = release(|options| {
        options.quote = quoted.iter().map(|&name| name.into()).collect();
        change(options);
    });
    results.unwrap().sentence()
}

#[test]
fn the_sentence_has_its_level_and_says_which_models_it_holds_for() {
    assert_eq!(
        sentence(&[], |_| {}),
        "From BAO we find om = 0.300 ± 0.010 (68% credible interval), averaged over fixed, free, constant \
         and curved, whose probabilities are 40.0%, 30.0%, 20.0% and 10.0% under the flat model prior."
    );
    let partial = sentence(&["w", "wa"], |_| {});
    for part in [
        "averaged over only 2 of the 4 models, those in which it varies (free and constant, with 50.0% of",
        " ± 0.50 (68% credible interval) in free alone, which has a probability of 30.0%",
    ] {
        assert!(partial.contains(part), "{partial}");
    }
    let wide = sentence(&["w", "wa"], |options| {
        (options.dataset, options.levels) = (Some("Both".into()), Some(vec![0.95]))
    });
    assert!(wide.contains(" (95% credible intervals) in free alone"), "{wide}");
    let quoted = wide.split_once("wa = ").unwrap().1.replace('−', "-");
    for (found, expected) in quoted.split(' ').zip([-1.4, 1.96 * 0.2, -1.96 * 0.2]) {
        assert_near(found.parse().unwrap(), expected, 0.02);
    }
}

#[test]
fn a_prior_dominated_value_is_never_offered_as_a_measurement() {
    let text = sentence(&["H0", "om"], |_| {});
    assert!(
        text.ends_with(" The constraint on H0 is prior-dominated.") && !text.contains("H0 ="),
        "{text}"
    );
    let mut results = release(|options| options.equal_tail = true).unwrap();
    assert!(results.summary(200).contains("Averaged over all 4, om = "));
    assert!(
        results
            .table("constraints")
            .unwrap()
            .notes
            .iter()
            .any(|note| note.starts_with("H0: prior-dominated"))
    );
    let mut focused =
        release(|options| (options.equal_tail, options.focus) = (true, Some("H0".into()))).unwrap();
    assert!(focused.summary(200).contains("Averaged over all 4, H0 is prior-dominated."));
}

#[test]
fn prior_dominance_is_found_without_a_stated_prior_and_not_in_narrow_modes_or_limits() {
    let mut random = Random::new(3);
    let mut samples = Array2::zeros((ROWS, 5));
    for mut row in samples.rows_mut() {
        let (flat, side) = (random.uniform(), if random.uniform() < 0.5 { -5.0 } else { 5.0 });
        let values = [
            flat,
            random.uniform(),
            flat * flat + 0.05 * random.normal(),
            side + 0.2 * random.normal(),
            random.normal().abs(),
        ];
        row.assign(&ndarray::arr1(&values));
    }
    let names = ["flat", "unstated", "follower", "modes", "mass"];
    let arrays =
        Arrays::new("only", names, samples).independent().derived("follower").derived("unstated");
    let arrays = arrays.range("flat", 0.0, 1.0).range("modes", -6.0, 6.0).range("mass", 0.0, 10.0);
    let mut options = Options::default();
    options.quote = names.map(String::from).into();
    let text = analyse([arrays], &options).unwrap().sentence();
    assert!(
        text.contains("The constraints on flat, unstated and follower are prior-dominated."),
        "{text}"
    );
    assert!(text.contains("across separate modes") && text.contains("mass < 1.9"), "{text}");
    assert!(text.contains("(95% credible limit) in only."), "{text}");
}

#[test]
fn the_sentence_carries_the_dagger_of_a_marked_result() {
    let mut options = Options::default();
    options.estimator = Some(Estimator::Harmonic);
    let text = analyse(["examples/hubble.zip"], &options).unwrap().sentence();
    assert!(text.contains("† (68% credible interval)") && text.contains("%†"), "{text}");
    assert!(
        text.ends_with("† Unreliable: it rests on a failed check or an unconfirmed guess."),
        "{text}"
    );
}

#[test]
fn tex_in_names_is_typeset_and_safe_in_every_export() {
    let hostile = r"$\input{x}\end{document}$ <b> 5% & fit$a";
    let mut results = release(|options| {
        options.name.retain(|(run, _)| run != "BAO_free" && run != "BAO_curved");
        options.name.extend([
            ("BAO_free".into(), "$w_0w_a$CDM".into()),
            ("BAO_curved".into(), hostile.into()),
        ]);
        options.dataset_name.push(("BAO".into(), r"Ly$\alpha$".into()));
    })
    .unwrap();
    let figure = results.figure("triangle", &Style::two_column()).unwrap();
    assert_eq!(count_of(&figure, &Typeset::math("w_0w_a").then(&Typeset::text("CDM"))), 1);
    assert!(
        export::svg(&figure).contains("w₀wₐCDM (30.0%)") && !export::svg(&figure).contains("<b>")
    );
    let table = results.table("constraints").unwrap();
    let [latex, csv, markdown] = TableFormat::ALL.map(|format| export::table(&table, format));
    assert!(
        csv.contains("\"w₀wₐCDM, 68% CL\"")
            && markdown.contains("from Lyα,")
            && !markdown.contains("<b>")
    );
    let written = [latex, results.methods(), results.sentence_latex()];
    for text in &written {
        assert!(text.contains("$w_{0}w_{a}$CDM") && text.contains(r"Ly$\alpha$"), "{text}");
        assert!(!text.contains(r"\input") && text.contains(r"5\% \& fit\$a"), "{text}");
    }
    assert_compiles("names", &written.concat());
}

#[test]
fn unicode_subscripts_and_tex_headers_print_as_such() {
    assert_eq!(Typeset::math("w₀wₐ"), Typeset::math("w_0w_a"));
    assert_eq!(Typeset::text("Ωₘ").glyphs.len(), 2);
    assert!(!tex::latex_text("w₀wₐCDM xᵀ").contains("U+"));
    let header = [r"$\Omega_m$", r"\sigma_8", "log_like_b", "fit$a"];
    let arrays = model("only", 1.0, &header.map(|name| (name, [-9.0, 9.0], Some([0.0, 1.0]))));
    let table = analyse([arrays], &Options::default()).unwrap().table("constraints").unwrap();
    let labels: Vec<_> = table.rows.iter().map(|row| row[0].plain()).collect();
    assert_eq!(labels, ["Ω_m", "σ₈", "log_like_b", "fit$a"]);
}

#[test]
fn no_two_of_forty_models_have_one_colour() {
    for theme in [Theme::Light, Theme::Dark] {
        let colours =
            std::collections::BTreeSet::from_iter((0..40).map(|at| model_colour(at, theme).hex()));
        assert_eq!(colours.len(), 40);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_desi_chains_give_the_known_figure_and_no_measurement_of_h() {
    let names = [
        "desi-lcdm",
        "desi-ocdm",
        "desi-w0wacdm",
        "desi-wcdm",
        "dovekie-desi-w0wacdm",
        "dovekie-w0wacdm",
    ];
    let folders = names.map(|name| shared("chains/public/cosmosis").join(name));
    let mut options = Options::default();
    (options.overlay, options.quote) = (true, vec!["h0".into(), "omega_b".into()]);
    let mut results = analyse(folders, &options).unwrap();
    assert_eq!(results.sentence(), "The constraints on h and Ω_b are prior-dominated.");
    let figure = results.figure("pair", &Style::one_column()).unwrap();
    // GetDist's 95% contour of the supernovae alone reaches wa = 0.76.
    let outer = &lines(&figure, &figure.panels[0], model_colour(2, Theme::Light))[0];
    assert_near(outer.iter().map(|at| at[1]).fold(f64::MIN, f64::max), 0.76, 0.06);
    assert!(says(&figure, "ΛCDM") && figure.panels[0].x.from > -1.4);
    assert!(
        figure.panels[0]
            .rect
            .contains(box_of(&figure, "BAO + SN").x, box_of(&figure, "BAO + SN").y)
    );
    assert_no_text_over_marks(&figure);
}
