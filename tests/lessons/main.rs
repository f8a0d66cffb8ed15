//! The lessons, against closed forms, CAMB and the main analysis.

#[path = "../support/mod.rs"]
mod support;

mod averaging;
mod early_dark_energy;
mod hubble;
mod lindley;
mod occam;
mod toy;

use chainmix::analysis::LocalAnalysis;
use chainmix::figures::{Cell, Theme};
use chainmix::formats::{self, MemoryFile, Source};
use chainmix::lessons::{self, ALL, Chains, Exhibit, Findings, Inputs, Job, Kind, Lesson, Scene};

/// A lesson with some of its controls moved.
struct Trial {
    lesson: &'static Lesson,
    inputs: Inputs,
}

impl Trial {
    fn of(name: &str, moved: &[(&str, f64)]) -> Self {
        let lesson = &ALL[lessons::place(name).unwrap()];
        let mut inputs = lesson.initial();
        for &(name, value) in moved {
            inputs.values[lesson.controls.iter().position(|own| own.name == name).unwrap()] = value;
        }
        Self { lesson, inputs }
    }

    fn study(&self, job: Job) -> Findings {
        let example =
            MemoryFile::new("hubble.zip", include_bytes!("../../examples/hubble.zip").into());
        (self.lesson.study)(&self.inputs, job, &[&example]).unwrap()
    }

    fn show(&self, findings: &Findings) -> Exhibit {
        let style = Exhibit::style(420.0, Theme::Light);
        (self.lesson.show)(&Scene {
            inputs: &self.inputs,
            findings,
            fresh: true,
            repeats: &[],
            style,
        })
    }

    fn exhibit(&self) -> Exhibit {
        self.show(&self.study(Job::Main))
    }

    /// Its chains, written as Cobaya files and read as the main view reads them.
    fn opened(&self) -> LocalAnalysis {
        let files = self.study(Job::Files).files.into_iter();
        let files: Vec<_> = files.map(|file| MemoryFile::new(&file.name, file.bytes)).collect();
        let sources: Vec<&dyn Source> = files.iter().map(|file| file as &dyn Source).collect();
        let read = |plan| formats::read(plan, &sources, &Default::default(), &mut |_| {}).unwrap();
        let mut local = LocalAnalysis::of(formats::discover(&sources).plans.iter().map(read));
        for entry in local.analysis.entries() {
            assert!(lessons::is_from_lesson(entry));
            assert_eq!(entry.info.diagnostics, []);
        }
        lessons::present(self.lesson, &self.inputs, &mut local.analysis);
        local
    }
}

/// The number that a cell of an exhibit's table starts with.
fn number(exhibit: &Exhibit, row: usize, column: usize) -> f64 {
    let text = exhibit.table.rows[row][column].plain().replace('−', "-");
    text.trim_end_matches('%').parse().unwrap_or_else(|_| panic!("{text} is not a number"))
}

fn probability_of(local: &mut LocalAnalysis, name: &str) -> f64 {
    let report = local.settle(|analysis| analysis.report());
    let model = report.datasets[0].models.iter().find(|model| model.name == name);
    model.unwrap().probability.unwrap()
}

/// Each control's place and its two extreme values.
fn extremes(lesson: &Lesson) -> Vec<(usize, [f64; 2])> {
    let ends = |(at, control): (usize, &lessons::Control)| match control.kind {
        Kind::Range([least, most, _]) => vec![(at, [least, most])],
        Kind::Notches(all) | Kind::Timeline(all) => vec![(at, [all[0], all[all.len() - 1]])],
        Kind::Choice(labels) => vec![(at, [0.0, labels.len() as f64 - 1.0])],
        Kind::Point([x, y]) => vec![(at, x), (at + 1, y)],
        Kind::Hidden => Vec::new(),
    };
    lesson.controls.iter().enumerate().flat_map(ends).collect()
}

#[test]
fn every_lesson_works_at_the_corners_of_its_controls() {
    let mut random = chainmix::numeric::Random::new(7);
    for lesson in ALL {
        let mut trial = Trial::of(lesson.name, &[]);
        let mut findings = trial.study(Job::Main);
        for _ in 0..if lesson.name == "occam" { 4 } else { 24 } {
            let before = trial.inputs.clone();
            for (at, ends) in extremes(lesson) {
                trial.inputs.values[at] = ends[random.below(2)];
            }
            if !lesson.same_study(&before, &trial.inputs) {
                findings = trial.study(Job::Main);
            }
            let exhibit = trial.show(&findings);
            let cells = exhibit.table.rows.iter().flatten().map(Cell::plain);
            let words = cells.collect::<String>() + &exhibit.verdict;
            assert!(!words.contains("NaN") && !words.contains("inf"), "{words}");
            assert!(exhibit.table.rows.iter().all(|row| row.len() == exhibit.table.header.len()));
            for index in 0..2 {
                let figure = exhibit.figure(index, &Exhibit::style(420.0, Theme::Dark), 300.0);
                support::assert_near(figure.height, 300.0, 2.0);
            }
        }
    }
}

#[test]
fn the_seed_alone_decides_the_chains() {
    for lesson in ALL.iter().filter(|own| matches!(own.chains, Chains::Sampled { .. })) {
        let mut trial = Trial::of(lesson.name, &[]);
        let first = trial.study(Job::Files).files;
        assert!(first == trial.study(Job::Files).files);
        trial.inputs.seed += 1;
        assert!(first != trial.study(Job::Files).files);
    }
}
