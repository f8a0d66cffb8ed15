//! A description of part of the page, and the patching that makes the document match it.
//!
//! Text only ever goes in as text nodes and attribute values, never as markup.

use super::canvas::{self, Shown};
use super::document;
use crate::figures::Figure;
use crate::tex::spelt;
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{Element, Event, HtmlElement, HtmlInputElement};

/// The attribute of a list that shows an option which has not been chosen yet.
pub const BROWSED: &str = "data-browsed";

type Handler = Rc<dyn Fn(&Event)>;

/// An element or a piece of text, with all that is inside it.
#[derive(Default)]
pub struct Node {
    /// A tag with optional classes, as in `div.card.wide`. Empty for text.
    selector: &'static str,
    /// Tells apart siblings of one selector. For text, the text.
    key: String,
    attributes: Vec<(&'static str, String)>,
    value: Option<String>,
    checked: Option<bool>,
    figure: Option<Shown>,
    handlers: Vec<(&'static str, Handler)>,
    children: Vec<Node>,
    is_held: bool,
}

/// An element, from a tag with optional classes.
pub fn el(selector: &'static str) -> Node {
    Node { selector, ..Node::default() }
}

/// Text, with the TeX of any name in it spelt in Unicode.
pub fn text(text: &str) -> Node {
    Node { key: spelt(text), ..Node::default() }
}

/// Text exactly as it is, such as LaTeX to be copied.
pub fn verbatim(text: &str) -> Node {
    Node { key: text.to_owned(), ..Node::default() }
}

impl Node {
    pub fn key(mut self, key: &str) -> Self {
        key.clone_into(&mut self.key);
        self
    }

    pub fn attr(mut self, name: &'static str, value: &str) -> Self {
        let is_read = matches!(name, "aria-label" | "title");
        self.attributes.push((name, if is_read { spelt(value) } else { value.to_owned() }));
        self
    }

    /// An attribute that is either there or not, such as `disabled`.
    pub fn flag(self, name: &'static str, present: bool) -> Self {
        if present { self.attr(name, "") } else { self }
    }

    /// An attribute that says `true` or `false`, such as `aria-pressed`.
    pub fn state(self, name: &'static str, on: bool) -> Self {
        self.attr(name, if on { "true" } else { "false" })
    }

    /// What an input or a list shows. It does not overwrite what the user is typing.
    pub fn value(mut self, value: &str) -> Self {
        self.value = Some(value.to_owned());
        self
    }

    pub fn checked(mut self, checked: bool) -> Self {
        self.checked = Some(checked);
        self
    }

    /// What a canvas shows.
    pub fn figure(mut self, figure: Rc<Figure>) -> Self {
        self.figure = Some(Shown { figure, in_motion: false });
        self
    }

    /// Says whether a canvas's figure is one frame of a drag.
    pub fn in_motion(mut self, in_motion: bool) -> Self {
        self.figure = self.figure.map(|shown| Shown { in_motion, ..shown });
        self
    }

    /// Says whether the document keeps what it has in this node's place, if it has anything.
    pub fn held(mut self, is_held: bool) -> Self {
        self.is_held = is_held;
        self
    }

    pub fn is_held(&self) -> bool {
        self.is_held
    }

    pub fn on(mut self, event: &'static str, handler: impl Fn(&Event) + 'static) -> Self {
        self.handlers.push((event, Rc::new(handler)));
        self
    }

    pub fn child(mut self, child: Node) -> Self {
        self.children.push(child);
        self
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Node>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn text(self, contents: &str) -> Self {
        self.child(text(contents))
    }
}

/// A node as it stands in the document.
pub struct Mounted {
    dom: web_sys::Node,
    /// Without its children and handlers, which are beside it.
    shown: Node,
    listeners: Vec<Listener>,
    children: Vec<Mounted>,
}

struct Listener {
    event: &'static str,
    handler: Rc<RefCell<Option<Handler>>>,
    target: web_sys::Node,
    closure: Closure<dyn Fn(Event)>,
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _ = self
            .target
            .remove_event_listener_with_callback(self.event, self.closure.as_ref().unchecked_ref());
    }
}

impl Mounted {
    /// Empties an element and takes charge of what is inside it.
    pub fn inside(element: &Element) -> Self {
        element.set_text_content(None);
        Self::around(element.clone().into())
    }

    /// Makes the element's contents match `nodes`, keeping those that are still there.
    pub fn show(&mut self, nodes: Vec<Node>) {
        let mut old: Vec<Option<Mounted>> = self.children.drain(..).map(Some).collect();
        let (mut moved, mut first_left) = (false, 0);
        for node in nodes {
            let is_same = |mounted: &Mounted| {
                mounted.shown.selector == node.selector
                    && (node.selector.is_empty() || mounted.shown.key == node.key)
            };
            let place = (first_left..old.len()).find(|&at| old[at].as_ref().is_some_and(is_same));
            moved |= place != Some(first_left);
            let mut mounted =
                place.and_then(|at| old[at].take()).unwrap_or_else(|| Self::create(node.selector));
            while old.get(first_left).is_some_and(Option::is_none) {
                first_left += 1;
            }
            if place.is_none() || !node.is_held {
                mounted.patch(node);
            }
            self.children.push(mounted);
        }
        for gone in old.into_iter().flatten() {
            let dom = gone.dom.clone();
            drop(gone);
            let _ = self.dom.remove_child(&dom);
        }
        if moved {
            self.put_in_order();
        }
    }

    fn around(dom: web_sys::Node) -> Self {
        Self { dom, shown: Node::default(), listeners: Vec::new(), children: Vec::new() }
    }

    fn create(selector: &str) -> Self {
        if selector.is_empty() {
            return Self::around(document().create_text_node("").into());
        }
        let (tag, classes) = selector.split_once('.').unwrap_or((selector, ""));
        let element = document().create_element(tag).unwrap_throw();
        if !classes.is_empty() {
            element.set_class_name(&classes.replace('.', " "));
        }
        Self::around(element.into())
    }

    fn put_in_order(&self) {
        let mut next = self.dom.first_child();
        for child in &self.children {
            if next.as_ref() == Some(&child.dom) {
                next = child.dom.next_sibling();
            } else {
                let _ = self.dom.insert_before(&child.dom, next.as_ref());
            }
        }
    }

    fn patch(&mut self, mut node: Node) {
        if node.selector.is_empty() {
            if node.key != self.shown.key {
                self.dom.set_text_content(Some(&node.key));
            }
        } else {
            self.patch_attributes(&node);
            self.patch_listeners(std::mem::take(&mut node.handlers));
            self.show(std::mem::take(&mut node.children));
            self.patch_contents(&node);
        }
        self.shown = node;
    }

    fn patch_attributes(&self, node: &Node) {
        let element: &HtmlElement = self.dom.unchecked_ref();
        for (name, _) in &self.shown.attributes {
            if node.attributes.iter().all(|(kept, _)| kept != name) {
                let _ = element.remove_attribute(name);
            }
        }
        for (name, value) in
            node.attributes.iter().filter(|pair| !self.shown.attributes.contains(pair))
        {
            // The content security policy forbids style attributes, but not the style object.
            match *name {
                "style" => element.style().set_css_text(value),
                _ => drop(element.set_attribute(name, value)),
            }
        }
    }

    fn patch_listeners(&mut self, handlers: Vec<(&'static str, Handler)>) {
        self.listeners
            .retain(|listener| handlers.iter().any(|(event, _)| *event == listener.event));
        for (event, handler) in handlers {
            if let Some(listener) = self.listeners.iter().find(|listener| listener.event == event) {
                listener.handler.replace(Some(handler));
                continue;
            }
            let handler = Rc::new(RefCell::new(Some(handler)));
            let current = Rc::clone(&handler);
            let closure = Closure::<dyn Fn(Event)>::new(move |event| {
                let handler = current.borrow().clone();
                handler.inspect(|handler| handler(&event));
            });
            let _ =
                self.dom.add_event_listener_with_callback(event, closure.as_ref().unchecked_ref());
            self.listeners.push(Listener { event, handler, target: self.dom.clone(), closure });
        }
    }

    fn patch_contents(&self, node: &Node) {
        // A list has the same `value` property as an input.
        let input: &HtmlInputElement = self.dom.unchecked_ref();
        if let Some(value) = node.value.as_ref().filter(|value| **value != input.value()) {
            let typing = (node.selector.starts_with("input") || input.has_attribute(BROWSED))
                && document().active_element().is_some_and(|active| *active == self.dom);
            if node.value != self.shown.value || !typing {
                input.set_value(value);
            }
        }
        if let Some(checked) = node.checked {
            input.set_checked(checked);
        }
        if let Some(figure) = &node.figure {
            canvas::show(self.dom.unchecked_ref(), figure, self.shown.figure.as_ref());
        }
    }
}
