//! Follows the links in a tar archive to the files that it holds.

use super::tar::{Member, normal};
use crate::formats::limits;
use std::collections::BTreeMap;

/// A longer series of links is taken to be a loop.
const MOST_HOPS: usize = 8;

/// Each link among `members` as a file with its target's bytes, and a link to a folder as that
/// folder's files. One that leads to no file keeps its `target`.
pub fn resolved(members: &[Member]) -> Vec<Member> {
    let by_name: BTreeMap<String, &Member> =
        members.iter().map(|member| (normal(&member.name), member)).collect();
    let links = members.iter().filter(|member| member.target.is_some());
    let mut pending: Vec<(Member, usize)> = links.rev().map(|link| (link.clone(), 0)).collect();
    let mut found = Vec::new();
    while let Some((link, hops)) = pending.pop() {
        let is_within_limits = hops < MOST_HOPS && found.len() + pending.len() <= limits::FILES;
        let Some(target) = link.target.as_ref().filter(|_| is_within_limits) else {
            found.push(link);
            continue;
        };
        let folder = format!("{target}/");
        let within =
            by_name.range(folder.clone()..).take_while(|(name, _)| name.starts_with(&folder));
        let before = pending.len();
        for (name, member) in by_name.get_key_value(target).into_iter().chain(within) {
            let name = format!("{}{}", link.name, &name[target.len()..]);
            pending.push((Member { name, ..(*member).clone() }, hops + 1));
        }
        if pending.len() == before {
            found.push(link);
        }
    }
    found.sort_by_key(|member| member.offset);
    found
}
