//! Plain tables with any delimiter, with or without a header. UltraNest and anesthetic write these.

mod columns;
pub mod roles;
mod scores;

use crate::chain::{Assumption, Code, Diagnostic, Reported, Sampling, Stake, Topic};
use crate::formats::text::{Head, Header, parse_json};
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::Layout;
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::{checks, inspection, positional};
use crate::formats::{limits, names};
use columns::Columns;
use roles::Role;

pub const FORMAT: Format = Format { recognise, ..Format::new("table", read) };
pub const ULTRANEST: Format = Format {
    sidecars: &["results.json"],
    claim: claim_ultranest,
    ..Format::new("ultranest", read)
};

/// UltraNest's tables, best first.
const ULTRANEST_TABLES: [&str; 4] =
    ["weighted_post.txt", "equal_weighted_post.txt", "weighted_post_untransformed.txt", "run.txt"];
/// Lines further than this above the first row are not its header.
const HEADER_REACH: usize = 200;

/// A table's header. Its line is the last that is not a row.
struct Heading {
    header: Header,
    labels: Vec<Option<String>>,
}

/// Of the lines with a name for each column: one that is not a comment, has the most names with a
/// known meaning, and is nearest to the rows.
fn heading(head: &Head) -> Option<Heading> {
    let above = &head.preamble[head.preamble.len().saturating_sub(HEADER_REACH)..];
    let lines: Vec<Header> = above.iter().map(|line| head.names_on(line)).collect();
    let is_labels = |line: &Header| line.names.first().is_some_and(|first| first == "labels");
    let known = |line: &Header| {
        line.names
            .iter()
            .filter(|name| !name.is_empty() && Role::of(name) != Role::Parameter)
            .count()
    };
    let fitting =
        lines.iter().filter(|line| !is_labels(line)).filter_map(|line| fitted(line, head));
    let mut header = fitting.max_by_key(|line| (!line.commented, known(line)))?;
    let mut labels = Vec::new();
    // anesthetic follows the names with a row of labels, and one that names the weight column.
    for line in lines.iter().filter(|line| !line.commented) {
        if is_labels(line) && line.line > header.line {
            labels = line.names.iter().map(|label| names::label(label)).collect();
            header.line = line.line;
        } else if line.line > header.line
            && line.names.len() == 2
            && line.names[1] == "weights"
            && header.names.len() > 2
        {
            header.names[..2].clone_from_slice(&[String::new(), "weights".to_owned()]);
            header.line = line.line;
        }
    }
    Some(Heading { header, labels })
}

fn fitted(line: &Header, head: &Head) -> Option<Header> {
    let mut line = line.clone();
    let numbers = line
        .names
        .iter()
        .filter(|name| head.dialect.number(name).is_some_and(|x| x.fract() != 0.0))
        .count();
    let counts_rows = head.rows.len() > 1
        && head.rows.iter().zip(1..).all(|(row, count)| row[0] == f64::from(count));
    if line.names.len() + 1 == head.cells && counts_rows && !line.commented {
        // R leaves its column of row names without a heading.
        line.names.insert(0, String::new());
    }
    let has_empty_columns =
        head.dialect.delimiter.is_some() && line.names.len() > head.cells && !line.commented;
    // A header of the wrong length is still the header, and the rows are then refused for it.
    let is_sure = |name: &String| matches!(Role::of(name), Role::Weight | Role::Score(_));
    let is_last = head.preamble.last().is_some_and(|(number, _)| *number == line.line);
    let is_header = is_last && !line.commented && line.names.iter().any(is_sure);
    let fits = line.names.len() == head.cells || has_empty_columns || is_header;
    (fits && 2 * numbers < head.cells && line.names.len() <= limits::COLUMNS).then_some(line)
}

fn recognise(head: &Head) -> Option<Kind> {
    // A table has a row for every three lines of other text, or ten rows in all.
    let is_table = head.cells > 0 && 3 * head.rows.len() >= head.prose.min(30);
    is_table.then(|| match heading(head) {
        Some(Heading { header, .. }) => Kind::table(&header.names.join("\n").to_ascii_lowercase()),
        None => Kind::Bare(head.cells),
    })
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
    let mut layout = Layout::default();
    let mut chains = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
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
            layout = Columns::new(&file.head, &header.names, has_header).resolve(job, &labels)?;
            if file.head.dialect.decimal_comma {
                job.explain("Commas in numbers are read as decimal points.");
            }
        }
        layout.check_header(&header)?;
        Ok(job.rows(file, header.line, &layout)?.0)
    })?;
    checks::fix_constant_columns(&mut job.info, &mut chains);
    // Importance weights may be those of a Markov chain, but too few rows cannot show that.
    let is_weighed = !layout.weight.logarithms.is_empty() && !inspection::shows_order(&chains);
    if job.plan.format == ULTRANEST.name || is_weighed || checks::rises_like_nested_samples(&chains)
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
    if job.plan.chains.len() > 1 {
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
    Ok(chains)
}
