//! The Learn view.

use crate::web::app::App;
use crate::web::dom::{Node, el};

pub fn view(_: &App, _: &str) -> Node {
    el("section")
}
