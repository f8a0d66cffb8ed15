//! One run, written in each format that can hold it, gives one ln Z and one set of limits, or a mark.

use crate::analysed::Analysed;
use crate::other_fields::with_groups;
use crate::support::assert_near;
use crate::toy::*;
use chainmix::formats::MemoryFile;
use chainmix::numeric::Random;

/// A toy run. Its prior is flat in `b`, and in `a` flat or a Gaussian of this width.
struct Toy {
    walkers: Vec<Vec<Point>>,
    prior_sd: Option<f64>,
    ln_z: f64,
}

/// Files, the flags that their user would give, and whether they say enough to need no mark.
type Saved = (Vec<(String, Vec<u8>)>, &'static str, bool);

impl Toy {
    fn prior(&self, x: Point) -> f64 {
        self.prior_sd.map_or(LN_Z / 2.0, |sd| ln_normal(x[0], sd)) + LN_Z / 2.0
    }

    fn post(&self, x: Point) -> f64 {
        self.ln_z + ln_like(x)
    }

    fn like(&self, x: Point) -> f64 {
        self.post(x) - self.prior(x)
    }

    /// A file for each walker, and the sidecars.
    fn chains(
        &self,
        name: &str,
        header: &str,
        cells: impl Fn(Point) -> Vec<f64>,
        sidecars: &[(&str, &str)],
    ) -> Vec<(String, Vec<u8>)> {
        let chain = |(k, walker): (usize, &Vec<Point>)| {
            (name.replace('N', &(k + 1).to_string()), written(header, walker, &cells).into())
        };
        let sidecars = sidecars.iter().map(|(name, text)| ((*name).to_owned(), (*text).into()));
        self.walkers.iter().enumerate().map(chain).chain(sidecars).collect()
    }

    fn by_cosmologists(&self) -> Vec<Saved> {
        let flat = "{min: -5, max: 5}";
        let prior = self
            .prior_sd
            .map_or(flat.to_owned(), |sd| format!("{{dist: norm, loc: 0, scale: {sd}}}"));
        let yaml = format!(
            "likelihood: {{toy: {{}}}}\nsampler: {{mcmc: {{}}}}\nparams:\n  a: {{prior: {prior}}}\n  b: {{prior: {flat}}}\n"
        );
        let cobaya =
            |x: Point| vec![1.0, -self.post(x), x[0], x[1], -self.prior(x), -2.0 * self.like(x)];
        let getdist = [("m.paramnames", "a\nb\n"), ("m.ranges", "a -5 5\nb -5 5\n")];
        let with_score = |score: &dyn Fn(Point) -> f64| {
            self.chains("m_N.txt", "", |x| vec![1.0, score(x), x[0], x[1]], &getdist)
        };
        let header = format!(
            "#p--a\tp--b\tprior\tpost\n#sampler=emcee\n#n_varied=2\n#walkers={}\n\
             ## START_OF_VALUES_INI\n## [p]\n## a = -5 0 5\n## b = -5 0 5\n## END_OF_VALUES_INI\n{}",
            self.walkers.len(),
            self.prior_sd.map_or("#".to_owned(), |sd| format!(
                "## START_OF_PRIORS_INI\n## [p]\n## a = gaussian 0 {sd}\n## END_OF_PRIORS_INI"
            ))
        );
        let cosmosis = written(&header, &interleaved(&self.walkers), |x| {
            vec![x[0], x[1], self.prior(x), self.post(x)]
        });
        let mut saved = vec![
            (
                self.chains(
                    "m.N.txt",
                    "# weight minuslogpost a b minuslogprior chi2",
                    cobaya,
                    &[("m.updated.yaml", &yaml)],
                ),
                "",
                true,
            ),
            (with_score(&|x| -self.post(x)), "", false),
            (with_score(&|x| -self.post(x)), "--score-is minus-lnpost", true),
            (with_score(&|x| -self.like(x)), "", false),
            (with_score(&|x| -2.0 * self.like(x)), "", false),
            (vec![("m.txt".to_owned(), cosmosis.replace(" \n", "\n").into())], "", true),
        ];
        if self.prior_sd.is_none() {
            let entry = |name| format!("data.parameters['{name}'] = [0, -5, 5, 0.1, 1, 'cosmo']\n");
            let cells = |x: Point| vec![1.0, -self.like(x), x[0], x[1]];
            let log_param = entry("a") + &entry("b");
            saved.push((
                self.chains("m/2024-01-01_9__N.txt", "", cells, &[("m/log.param", &log_param)]),
                "",
                false,
            ));
        }
        saved
    }

    fn as_tables(&self) -> Vec<Saved> {
        let one = |header: &str, rows: &[Point], cells: &dyn Fn(Point) -> Vec<f64>| {
            vec![("m.txt".to_owned(), written(header, rows, cells).into_bytes())]
        };
        let own = |x: Point| vec![x[0], x[1], self.like(x), self.prior(x)];
        let (flat, header) = (interleaved(&self.walkers), "a b loglike logprior");
        let derived = |x: Point| [own(x), vec![(1.0 + x[0]) * (2.0 + x[1]).sqrt()]].concat();
        let stan = |x: Point| vec![ln_like(x), x[0], x[1], self.post(x)];
        let stan = self.chains("m_N.csv", "# stan_version_major = 2\nlp__ a b density", stan, &[]);
        vec![
            (self.chains("m_N.txt", header, own, &[]), "", true),
            (one(header, &flat, &own), "", true),
            (one(header, &self.walkers.concat(), &own), "", true),
            (one("a b loglike logprior c", &flat, &derived), "", false),
            (one("a b loglike logprior c", &flat, &derived), "--answer derived=c", true),
            (one("a b log_prob", &flat, &|x| vec![x[0], x[1], self.post(x)]), BOX, false),
            (
                one("a b log_prob", &flat, &|x| vec![x[0], x[1], self.post(x)]),
                "--score-is lnpost",
                true,
            ),
            (
                one("a b chi2 logpost", &flat, &|x| {
                    vec![x[0], x[1], -2.0 * self.like(x), self.post(x)]
                }),
                "",
                true,
            ),
            (stan, "--score density --score-is lnpost --answer derived=none", true),
        ]
    }

    fn as_arrays(&self) -> Vec<Saved> {
        let (count, steps) = (self.walkers.len() as u64, self.walkers[0].len() as u64);
        let flat = interleaved(&self.walkers);
        let scores: Vec<f64> = flat.iter().map(|&x| self.post(x)).collect();
        let arrays = [
            ("chain", &[steps, count, 2][..], &flat.concat()[..]),
            ("log_prob", &[steps, count], &scores),
        ];
        let mut emcee = hdf5_pure::FileBuilder::new();
        let mut group = emcee.create_group("mcmc");
        for (name, shape, values) in arrays {
            group.create_dataset(name).with_f64_data(values).with_shape(shape);
        }
        emcee.add_group(group.finish());
        let emcee = vec![("m.h5".to_owned(), emcee.finish().unwrap())];

        let column = |rows: &[Point], value: &dyn Fn(Point) -> f64| {
            rows.iter().map(|&x| value(x)).collect::<Vec<_>>()
        };
        let (rows, shape) = (self.walkers.concat(), &[count, steps][..]);
        let [a, b] = [0, 1].map(|k| column(&rows, &|x| x[k]));
        let (like, in_a) =
            (column(&rows, &|x| self.like(x)), column(&rows, &|x| self.prior(x) - LN_Z / 2.0));
        // PyMC samples the logit of each uniform variable.
        let jacobian = |x: f64| libm::log((5.0 + x) * (5.0 - x) / 10.0);
        let lp = column(&rows, &|x| {
            self.post(x) + jacobian(x[1]) + self.prior_sd.map_or(jacobian(x[0]), |_| 0.0)
        });
        let arviz = with_groups(&[
            ("posterior", &[("a", shape, &a), ("b", shape, &b)]),
            ("log_likelihood", &[("y", shape, &like)]),
            ("log_prior", &[("a", shape, &in_a), ("b", shape, &vec![LN_Z / 2.0; rows.len()])]),
            ("sample_stats", &[("lp", shape, &lp)]),
        ]);

        let kept: Vec<Point> =
            self.walkers.iter().flat_map(|own| own[own.len() * 3 / 10..].to_vec()).collect();
        let bilby = serde_json::json!({"label": "m", "sampler": "emcee", "search_parameter_keys": ["a", "b"],
            "posterior": {"content": {"a": column(&kept, &|x| x[0]), "b": column(&kept, &|x| x[1]),
                "log_likelihood": column(&kept, &|x| self.like(x)), "log_prior": column(&kept, &|x| self.prior(x))}}});
        vec![
            (emcee.clone(), "--match p1=a --range p1=-5:5 --range p2=-5:5", false),
            (emcee, "--match p1=a --score-is lnpost", true),
            (vec![("m.nc".to_owned(), arviz.finish().unwrap())], "", true),
            (vec![("m_result.json".to_owned(), bilby.to_string().into())], "", true),
        ]
    }
}

#[test]
fn every_format_gives_the_same_evidence_and_limits_or_a_mark() {
    for seed in 0..4 {
        let mut random = Random::new(seed);
        let toy = Toy {
            walkers: walkers(3 + random.below(6), 1000, seed),
            prior_sd: (seed % 2 == 1).then(|| 0.12 + random.uniform()),
            ln_z: -100.0 * random.uniform(),
        };
        let mut first: Option<Analysed> = None;
        for (files, flags, is_explicit) in
            [toy.by_cosmologists(), toy.as_tables(), toy.as_arrays()].concat()
        {
            println!("seed {seed}: {} {flags}", files[0].0);
            let found = Analysed::of(
                files.into_iter().map(|(path, bytes)| MemoryFile::new(&path, bytes)),
                flags,
            );
            if is_explicit {
                found.assert_trusted();
            }
            if found.is_trusted() {
                let limits = &found.assert_ln_z(&[toy.ln_z]).summary("a")["limits"][0];
                let expected = &first.as_ref().unwrap_or(&found).summary("a")["limits"][0];
                for side in ["lower", "upper"] {
                    assert_near(
                        limits[side].as_f64().unwrap(),
                        expected[side].as_f64().unwrap(),
                        0.02 * SD[0],
                    );
                }
            }
            first.get_or_insert(found);
        }
    }
}
