//! One module a format. Each has `claim`, which picks its runs out of the files, and `read`.

mod cobaya;

use super::job::{Chains, Job};
use super::kind::Kind;
use super::listing::Listing;
use super::text::Head;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    Cobaya,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cobaya => "cobaya",
        }
    }
}

/// The kind of a text file whose head names its writer.
pub fn recognise(head: &Head) -> Option<Kind> {
    cobaya::header(head).map(|_| Kind::Cobaya)
}

/// Lets each format take its files, those with the surest signs first.
pub fn claim_all(listing: &mut Listing) {
    cobaya::claim(listing);
}

pub fn read(job: &mut Job) -> Chains {
    match job.plan.format {
        Format::Cobaya => cobaya::read(job),
    }
}
