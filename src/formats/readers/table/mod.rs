//! Plain tables with any delimiter, with or without a header. UltraNest and anesthetic write these.
//! The arrays of binary formats are read as tables too.

mod arrange;
mod columns;
mod evidence;
mod heading;
pub mod roles;
mod scores;

use crate::chain::{Assumption, Chain, Code, Diagnostic, Reported, Sampling, Stake, Topic};
use crate::formats::files::Entry;
use crate::formats::names;
use crate::formats::text::{Head, Header, parse_json};
use crate::formats::toolkit::arrays::Arrays;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::{Layout, Split};
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::rows::TextFile;
use crate::formats::toolkit::{checks, inspection, positional};
use arrange::Arranged;
use columns::Columns;
use evidence::Carried;
use heading::{Heading, heading};
use roles::Role;
use std::collections::BTreeMap;

pub const FORMAT: Format = Format { recognise, ..Format::new("table", read) };
pub const ULTRANEST: Format = Format {
    sidecars: &["results.json"],
    claim: claim_ultranest,
    ..Format::new("ultranest", read)
};

/// UltraNest's tables, best first.
const ULTRANEST_TABLES: [&str; 4] =
    ["weighted_post.txt", "equal_weighted_post.txt", "weighted_post_untransformed.txt", "run.txt"];
/// A table of samples has no more cells of text than this for each number.
const WORDS_PER_NUMBER: usize = 2;
/// The rows of an array that its columns are judged by, as many as the head of a text file has.
const HEAD_ROWS: usize = 24;

fn recognise(head: &Head) -> Option<Kind> {
    // A table has a row for every three lines of other text, or ten rows in all.
    if head.cells == 0 || 3 * head.rows.len() < head.prose.min(30) {
        return None;
    }
    let numbers = head.rows.iter().flatten().filter(|x| !x.is_nan()).count();
    let words = head.rows.len() * head.cells - numbers;
    let Some(Heading { header, .. }) = heading(head) else {
        return (words < numbers).then_some(Kind::Bare(head.cells));
    };
    // Sentences and lists have a number here and there.
    let is_of_sampler = |name: &String| matches!(Role::of(name), Role::Weight | Role::Score(_));
    (words <= WORDS_PER_NUMBER * numbers || header.names.iter().any(is_of_sampler))
        .then(|| Kind::table(&header.names.join("\n").to_ascii_lowercase()))
}

fn claim_ultranest(listing: &mut Listing) {
    for folder in listing
        .roots_ending(&ULTRANEST_TABLES[..1])
        .iter()
        .chain(&listing.roots_ending(&ULTRANEST_TABLES[1..2]))
    {
        let tables = listing.all_beside(folder, &ULTRANEST_TABLES);
        if !names::file_name(folder).is_empty() || tables.is_empty() {
            continue;
        }
        let root = folder
            .strip_suffix("chains/")
            .filter(|root| names::file_name(root).is_empty())
            .unwrap_or(folder);
        let sidecars = listing.all_beside(root, &["info/results.json", "results.json"]);
        listing.claim(ULTRANEST.name, root, &tables[..1], &sidecars);
        for path in tables[1..]
            .iter()
            .chain(&listing.all_beside(root, &["info/post_summary.csv", "results/points.hdf5"]))
        {
            listing.pass_over(path, "another part or form of a nested run that is read");
        }
    }
}

fn read(job: &mut Job) -> Chains {
    let mut table = Table::default();
    let chains = job.each_file(|job, entry| table.read_text(job, entry))?;
    Ok(table.finish(job, chains))
}

/// The reading of a run's tables, whether they are text or arrays.
#[derive(Default)]
pub struct Table {
    layout: Layout,
    carried: Carried,
}

impl Table {
    /// Reads a run whose files `open` turns into arrays.
    pub fn of_arrays(
        job: &mut Job,
        mut open: impl FnMut(&mut Job, &Entry) -> Result<Arrays, Diagnostic>,
    ) -> Chains {
        let mut table = Self::default();
        let chains = job.each_file(|job, entry| {
            let arrays = open(job, entry)?;
            table.read_arrays(job, entry, arrays)
        })?;
        Ok(table.finish(job, chains))
    }

    fn describe(
        &mut self,
        job: &mut Job,
        mut columns: Columns,
        labels: &[Option<String>],
    ) -> Result<(), Diagnostic> {
        self.layout = columns.resolve(job, labels)?;
        self.carried = Carried::add_to(&mut self.layout, &columns.roles);
        Ok(())
    }

    fn read_text(&mut self, job: &mut Job, entry: &Entry) -> Chains {
        let file = TextFile::new(entry, job.open(entry)?)?;
        let heading = heading(&file.head);
        let has_header = heading.is_some();
        let Heading { header, labels } = heading.unwrap_or_else(|| {
            let names = (1..=file.head.cells).map(|number| format!("col{number}")).collect();
            Heading { header: Header { names, ..Header::default() }, labels: Vec::new() }
        });
        if job.is_first_file() {
            if file.head.cells == 0 {
                return Err(Diagnostic::error(Code::EmptyChain.name(), "This table has no rows."));
            }
            self.describe(job, Columns::new(&file.head, &header.names, has_header), &labels)?;
            if file.head.dialect.decimal_comma {
                job.explain("Commas in numbers are read as decimal points.");
            }
        }
        self.layout.check_header(&header)?;
        Ok(job.rows(file, header.line, &self.layout)?.0)
    }

    pub fn read_arrays(&mut self, job: &mut Job, entry: &Entry, arrays: Arrays) -> Chains {
        let arranged = Arranged::of(job, arrays)?;
        let Arranged { names, has_names, rows, walkers, .. } = &arranged;
        if job.is_first_file() {
            let mut first = vec![vec![0.0; names.len()]; HEAD_ROWS.min(*rows)];
            first.iter_mut().enumerate().for_each(|(index, row)| arranged.fill(index, row));
            let head = Head { cells: names.len(), rows: first, ..Head::default() };
            self.describe(job, Columns::new(&head, names, *has_names), &[])?;
            positional::assume_numbered_names(job, "p");
            if *walkers > 1 && self.layout.split == Split::None {
                self.layout.split = Split::Walkers(*walkers);
            }
        }
        self.layout.check_header(&Header { names: names.clone(), ..Header::default() })?;
        let mut labels = BTreeMap::new();
        job.rows_from(entry, &self.layout, *rows, &mut |index, row| {
            arranged.fill(index, row);
            let Split::ByCell(cell) = self.layout.split else { return Ok(index % walkers) };
            let next = labels.len();
            Ok(*labels.entry(row[cell].to_bits()).or_insert(next))
        })
    }

    /// Records what the whole of the rows shows.
    pub fn finish(self, job: &mut Job, mut chains: Vec<Chain>) -> Vec<Chain> {
        self.carried.take(job, &mut chains);
        checks::fix_constant_columns(&mut job.info, &mut chains);
        // Importance weights may be those of a Markov chain, but too few rows cannot show that.
        let is_weighed =
            !self.layout.weight.logarithms.is_empty() && !inspection::shows_order(&chains);
        if job.plan.format == ULTRANEST.name
            || is_weighed
            || checks::rises_like_nested_samples(&chains)
        {
            job.info.sampling = Sampling::Nested;
        }
        if job.info.sampling == Sampling::Nested {
            let text = "The rows are nested or importance samples, so none is burn-in.";
            job.explain(text);
            job.facts.assume(Assumption::checked(Topic::Rows, text));
        } else {
            let (text, remedy) =
                ("The rows are taken as Markov chains.", "If they are not, set the burn-in to 0.");
            job.facts.assume(Assumption::guessed(Topic::Rows, Stake::Nothing, text, remedy));
        }
        if job.plan.chains.len() > 1 && job.plan.sidecars.is_empty() {
            job.explain("The numbered files are read as chains of one run. To compare them as models, put each in a folder of its own.");
        }
        for prefix in ["col", ""] {
            positional::assume_numbered_names(job, prefix);
        }
        if let Some(results) =
            job.sidecar("results.json", |text| parse_json(&mut text.as_bytes(), |_| true))
        {
            let error = results.get("logzerr").number();
            job.info.reported = results.get("logz").number().map(|ln_z| Reported { ln_z, error });
        }
        chains
    }
}
