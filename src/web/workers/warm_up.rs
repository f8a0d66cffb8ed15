//! A small made-up analysis, which a worker runs while the user is still choosing files.
//!
//! A browser compiles each wasm function at its first call, and optimises it once it has run for a
//! while. All threads share the results, so the real files then meet code that is ready.

use super::commands::{Answered, Command};
use super::files::DroppedFile;
use super::messages::{decode, encode};
use crate::analysis::{Analysis, Holder, LocalAnalysis};
use crate::chain::{Answers, Diagnostic};
use crate::figures::{self, Cache, FigureId, Style, Theme};
use crate::formats::{Reader, as_sources, discover};
use crate::numeric::Random;
use crate::web::browser::blob;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;

const PARAMETERS: usize = 8;
const ROWS: usize = 2000;

thread_local! {
    static ANALYSIS: RefCell<LocalAnalysis> = RefCell::default();
}

/// Takes one short step in reading two runs, weighing them and laying out their triangle, and says
/// whether there are more. A browser is slow to end a worker in the middle of a long one.
#[derive(Serialize, Deserialize)]
pub struct WarmUp;

impl Command for WarmUp {
    const NAME: &'static str = "warm-up";
    type Output = bool;

    fn run(self, _: &mut Option<Holder>) -> Result<bool, Diagnostic> {
        ANALYSIS.with_borrow_mut(
            |local| if local.holders.is_empty() { read(local) } else { answer(local) },
        )
    }
}

fn read(local: &mut LocalAnalysis) -> Result<bool, Diagnostic> {
    let files = [("a.updated.yaml", settings()), ("a.1.txt", rows())];
    let files = files.map(|(name, text)| DroppedFile::new(name, &blob(text.as_bytes())));
    let sources = as_sources(&files);
    for plan in discover(&sources).plans {
        for _ in 0..2 {
            let run = Reader::TEXT.read(&plan, &sources, &Answers::new(), &mut |_| {})?;
            local.add(run, "", Default::default());
        }
    }
    local.analysis.edit(|settings| settings.parameters = Some(vec!["x0".into(), "x1".into()]));
    Ok(!local.holders.is_empty())
}

fn answer(local: &mut LocalAnalysis) -> Result<bool, Diagnostic> {
    local.analysis.complete(lay_out);
    let tasks = local.analysis.take_tasks(1);
    for task in &tasks {
        let Some(holder) = local.holders.get_mut(&task.ticket.run) else { continue };
        let passed: Answered = decode(encode(&Answered::from(holder.perform(task)))?)?;
        local.analysis.record(task.ticket.clone(), passed.into());
    }
    Ok(!tasks.is_empty())
}

fn lay_out(analysis: &Analysis) {
    let style = Style::screen(800.0, Theme::Light);
    figures::draw(&FigureId::Triangle, analysis, &style, &mut Cache::default());
    analysis.current().map(|dataset| figures::headline(analysis, dataset));
}

fn settings() -> String {
    let mut text = "likelihood:\n  a: {}\nparams:\n".to_owned();
    for index in 0..PARAMETERS {
        text += &format!("  x{index}:\n    prior:\n      min: 0\n      max: 20\n");
    }
    text
}

/// A chain of a unit Gaussian, in Cobaya's columns of fixed width.
fn rows() -> String {
    let mut text = "# weight minuslogpost".to_owned();
    (0..PARAMETERS).for_each(|index| text += &format!(" x{index}"));
    let mut random = Random::new(0);
    for _ in 0..ROWS {
        let offsets = [0; PARAMETERS].map(|_| random.normal());
        let score = 0.5 * offsets.iter().map(|offset| offset * offset).sum::<f64>();
        text += &format!("\n{:15.0} {score:15.6}", 1.0);
        offsets.iter().for_each(|offset| text += &format!(" {:15.6}", 10.0 + offset));
    }
    text + "\n"
}
