//! YAML into a [`Tree`], with tags ignored and aliases bounded.

use super::Tree;
use crate::chain::Diagnostic;
use crate::formats::limits;
use std::collections::BTreeMap;
use std::str::Chars;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

/// Text counts as one more node for each so many bytes, so that aliases cannot multiply it freely.
const BYTES_PER_NODE: usize = 64;

/// The first document in `text`.
pub fn parse_yaml(text: &str) -> Result<Tree, Diagnostic> {
    let parser = Parser::new_from_str(text);
    let mut loader = Loader { parser, anchors: BTreeMap::new(), nodes: 0, line: 1 };
    Ok(loader.node(0).map_err(|failure| failure.at_line(loader.line))?.unwrap_or_default())
}

struct Loader<'a> {
    parser: Parser<Chars<'a>>,
    anchors: BTreeMap<usize, Tree>,
    nodes: usize,
    line: u64,
}

impl Loader<'_> {
    /// The next node, or `None` at the end of its parent.
    fn node(&mut self, depth: usize) -> Result<Option<Tree>, Diagnostic> {
        self.spend(1, depth)?;
        let (tree, anchor) = match self.event()? {
            Event::StreamStart | Event::DocumentStart | Event::Nothing => return self.node(depth),
            Event::StreamEnd | Event::DocumentEnd | Event::SequenceEnd | Event::MappingEnd => {
                return Ok(None);
            }
            Event::Alias(anchor) => {
                let tree = self.anchors.get(&anchor).cloned().unwrap_or_default();
                self.spend_on(&tree, depth)?;
                (tree, 0)
            }
            Event::Scalar(text, style, anchor, tag) => {
                let is_null = style == TScalarStyle::Plain
                    && matches!(text.as_str(), "" | "~" | "null" | "Null" | "NULL");
                (if is_null && tag.is_none() { Tree::Null } else { Tree::Text(text) }, anchor)
            }
            Event::SequenceStart(anchor, _) => {
                let mut items = Vec::new();
                while let Some(item) = self.node(depth + 1)? {
                    items.push(item);
                }
                (Tree::List(items), anchor)
            }
            Event::MappingStart(anchor, _) => (self.map(depth + 1)?, anchor),
        };
        if anchor > 0 {
            self.spend_on(&tree, depth)?;
            self.anchors.insert(anchor, tree.clone());
        }
        Ok(Some(tree))
    }

    fn map(&mut self, depth: usize) -> Result<Tree, Diagnostic> {
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        while let Some(key) = self.node(depth)? {
            match (key.text().unwrap_or_default(), self.node(depth)?.unwrap_or_default()) {
                ("<<", Tree::Map(defaults)) => merged.extend(defaults),
                (key, value) => entries.push((key.to_owned(), value)),
            }
        }
        entries.append(&mut merged);
        Ok(Tree::Map(entries))
    }

    fn event(&mut self) -> Result<Event, Diagnostic> {
        let (result, marker) = match self.parser.next_token() {
            Ok((event, marker)) => (Ok(event), marker),
            Err(error) => {
                let message = format!("This is not valid YAML: {}.", error.info());
                (Err(Diagnostic::error("bad-yaml", message)), *error.marker())
            }
        };
        self.line = marker.line() as u64;
        result
    }

    fn spend(&mut self, nodes: usize, depth: usize) -> Result<(), Diagnostic> {
        self.nodes += nodes;
        if self.nodes > limits::NODES {
            return Err(limits::exceeded(limits::NODES, "YAML nodes, with aliases expanded"));
        } else if depth > limits::NESTING {
            return Err(limits::exceeded(limits::NESTING, "levels of nesting"));
        }
        Ok(())
    }

    /// Counts a copy of `tree`.
    fn spend_on(&mut self, tree: &Tree, depth: usize) -> Result<(), Diagnostic> {
        self.spend(1 + tree.text().map_or(0, str::len) / BYTES_PER_NODE, depth)?;
        if let Tree::List(items) = tree {
            items.iter().try_for_each(|item| self.spend_on(item, depth + 1))?;
        }
        tree.entries().iter().try_for_each(|(key, value)| {
            self.spend(key.len() / BYTES_PER_NODE, depth)?;
            self.spend_on(value, depth + 1)
        })
    }
}
