//! Parts numbered files that are rival models, such as `model_1.csv` and `model_2.csv`.

use crate::chain::Run;
use crate::formats::readers::table;
use crate::formats::toolkit::inspection::files_by_model;
use crate::formats::toolkit::plan::{Discovery, RunPlan};
use crate::formats::{limits, names};

/// Runs are read for this until their files add up to so many bytes. Rivals among the rest are
/// marked when they are read.
const MOST_BYTES: u64 = 32 << 20;
/// Under a root that ends so, the number more likely counts models than chains.
const ROOTS_OF_RIVALS: [&str; 3] = ["model", "hypothesis", "theory"];

/// Divides each plan whose files have no sidecar in common and prove to be of different models.
pub fn separate(discovery: &mut Discovery, read: impl Fn(&RunPlan) -> Option<Run>) {
    let mut allowance = MOST_BYTES;
    for plan in std::mem::take(&mut discovery.plans) {
        let mut groups = Vec::new();
        if plan.chains.len() > 1 && plan.sidecars.is_empty() && plan.bytes <= allowance {
            allowance -= plan.bytes;
            let presume_rivals = plan.format == table::FORMAT.name
                && names::without_any(&plan.name, &ROOTS_OF_RIVALS).is_some();
            groups = read(&plan).map_or(groups, |run| files_by_model(&run, presume_rivals));
        }
        if groups.len() < 2 || discovery.plans.len() + groups.len() > limits::RUNS {
            discovery.plans.push(plan);
            continue;
        }
        // A file that cannot be read stays with the first, where its fault is reported.
        let group_of = |shown: &str| {
            let holds =
                |files: &Vec<String>| files.iter().any(|file| file == names::file_name(shown));
            groups.iter().position(holds).unwrap_or(0)
        };
        for group in 0..groups.len() {
            let mut chains = plan.chains.clone();
            chains.retain(|entry| group_of(&entry.shown) == group);
            let Some(first) = chains.first() else { continue };
            let key = names::stem(&first.path).to_owned();
            let (name, bytes) =
                (names::file_name(&key).to_owned(), chains.iter().map(|e| e.bytes).sum());
            discovery.plans.push(RunPlan { key, name, bytes, chains, ..plan.clone() });
        }
    }
}
