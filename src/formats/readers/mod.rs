//! One module a format. Each recognises or claims its files, and reads them into a run.

mod bilby;
mod cmdstan;
pub mod cobaya;
mod coda;
pub mod cosmomc;
mod cosmosis;
mod fits;
pub mod hdf5;
pub mod minimum;
pub mod montepython;
mod nested;
pub mod numpy;
pub mod parquet;
mod ptmcmc;
mod simplemc;
pub mod table;

use super::toolkit::format::Format;

/// Every format, in the order in which they recognise and claim files: the surest signs first.
pub const FORMATS: &[Format] = &[
    cobaya::FORMAT,
    montepython::FORMAT,
    simplemc::FORMAT,
    nested::MULTINEST,
    nested::POLYCHORD,
    cosmomc::FORMAT,
    cosmosis::FORMAT,
    cmdstan::FORMAT,
    hdf5::FORMAT,
    numpy::FORMAT,
    fits::FORMAT,
    parquet::FORMAT,
    bilby::FORMAT,
    ptmcmc::FORMAT,
    coda::FORMAT,
    table::ULTRANEST,
    table::FORMAT,
];

pub fn named(name: &str) -> Option<&'static Format> {
    FORMATS.iter().find(|format| format.name == name)
}

#[cfg(test)]
mod tests {
    use crate::chain::{Answers, Facts, Interval, Topic};
    use crate::formats::{MemoryFile, Reader, as_sources, discover};

    fn facts(files: &[(&str, &str)]) -> Facts {
        let files: Vec<_> =
            files.iter().map(|(p, text)| MemoryFile::new(p, (*text).into())).collect();
        let sources = as_sources(&files);
        let plan = &discover(&sources).plans[0];
        let facts = Reader::TEXT.load(plan, &sources, &Answers::new(), &mut |_| {}).unwrap().facts;
        for topic in [Topic::Score, Topic::Prior, Topic::Sampled, Topic::Rows] {
            assert!(facts.on(topic).next().is_some(), "{topic:?}");
        }
        facts
    }

    #[test]
    fn periodic_and_log_uniform_parameters_are_recorded() {
        let yaml = "params: {x: {prior: [0, 6], periodic: true}, y: {prior: {dist: loguniform, a: 1, b: 9}}}";
        let cobaya =
            facts(&[("m.1.txt", "# weight minuslogpost x y\n1 2 3 4\n"), ("m.updated.yaml", yaml)]);
        let getdist = facts(&[
            ("m.txt", "1 2 3 4\n"),
            ("m.paramnames", "x\ny\n"),
            ("m.ranges", "x 0 6 periodic\ny 1 9 F\n"),
        ]);
        let header = "#s--y\tprior\tpost\n#n_varied=1\n## START_OF_PRIORS_INI\n## [s]\n## y = oneoverx 1 9\n";
        let cosmosis = facts(&[("m.txt", &format!("{header}4\t-1\t-2\n"))]);
        let turns = [("x".to_owned(), Interval { lower: 0.0, upper: 6.0 })].into();
        assert_eq!((&cobaya.periodic, &getdist.periodic), (&turns, &turns));
        assert_eq!(cobaya.log_uniform, ["y".to_owned()].into());
        assert_eq!(cosmosis.log_uniform, ["s--y".to_owned()].into());
    }
}
