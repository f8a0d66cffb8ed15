//! Small conveniences over the browser's interfaces.

pub mod canvas;
pub mod dom;
pub mod focus;
pub mod painter;

use crate::chain::Diagnostic;
use crate::figures::tex;
use js_sys::{Array, Function, Promise, Uint8Array};
use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Blob, Document, Event, EventTarget, FontFace, HtmlElement, Response, Url, Window, Worker,
};

#[wasm_bindgen]
extern "C" {
    /// What `boot.js` provides.
    #[derive(Clone)]
    pub type Host;

    /// The analysis that a saved page carries.
    #[wasm_bindgen(method, getter)]
    pub fn saved(this: &Host) -> Option<Blob>;

    /// A new worker that runs this module.
    #[wasm_bindgen(method, js_name = newWorker)]
    pub fn new_worker(this: &Host) -> Worker;

    /// A promise of a new worker that runs the HDF5 reader's module.
    #[wasm_bindgen(method, js_name = newHdf5Worker)]
    pub fn new_hdf5_worker(this: &Host) -> Promise;

    /// A promise of the one-file page with this analysis in it.
    #[wasm_bindgen(method, js_name = pageWith)]
    pub fn page_with(this: &Host, analysis: &Blob) -> Promise;

    /// Throws where the page has no clipboard, as on a site without HTTPS.
    #[wasm_bindgen(catch, js_namespace = ["navigator", "clipboard"], js_name = writeText)]
    pub fn write_to_clipboard(text: &str) -> Result<Promise, JsValue>;

    #[wasm_bindgen(js_name = String)]
    fn as_text(value: &JsValue) -> String;
}

thread_local! {
    static HOST: OnceCell<Host> = const { OnceCell::new() };
}

pub fn keep_host(host: Host) {
    HOST.with(|slot| drop(slot.set(host)));
}

pub fn host() -> Host {
    HOST.with(|slot| slot.get().cloned()).unwrap_throw()
}

pub fn window() -> Window {
    web_sys::window().unwrap_throw()
}

pub fn document() -> Document {
    window().document().unwrap_throw()
}

pub fn by_id(id: &str) -> Option<HtmlElement> {
    document().get_element_by_id(id).map(JsCast::unchecked_into)
}

/// Milliseconds from some fixed time.
pub fn now() -> f64 {
    js_sys::Date::now()
}

/// A thrown value as a message.
pub fn failure(code: &str, what: &str, thrown: &JsValue) -> Diagnostic {
    Diagnostic::error(code, format!("{what} ({}).", as_text(thrown)))
}

/// Listens for as long as the page lives.
pub fn listen(target: &EventTarget, event: &str, handler: impl Fn(&Event) + 'static) {
    add_listener(target, event, Box::new(move |event| handler(&event)), false);
}

/// As [`listen`], but before the elements inside `target` hear of the event.
pub fn listen_first(target: &EventTarget, event: &str, handler: impl Fn(&Event) + 'static) {
    add_listener(target, event, Box::new(move |event| handler(&event)), true);
}

fn add_listener(target: &EventTarget, event: &str, handler: Box<dyn Fn(Event)>, capture: bool) {
    let handler = Closure::wrap(handler).into_js_value();
    let _ =
        target.add_event_listener_with_callback_and_bool(event, handler.unchecked_ref(), capture);
}

/// Runs a task in the background.
pub fn spawn(task: impl Future<Output = ()> + 'static) {
    wasm_bindgen_futures::spawn_local(task);
}

/// The value that an interface passes to the first of two callbacks, or the error to the second.
pub fn callback(mut start: impl FnMut(Function, Function)) -> JsFuture {
    Promise::new(&mut start).into()
}

pub async fn sleep(milliseconds: f64) {
    let _ = callback(|done, _| {
        let _ = window()
            .set_timeout_with_callback_and_timeout_and_arguments_0(&done, milliseconds as i32);
    })
    .await;
}

/// Calls `step` until it gives `false`, in tasks short enough for the page to answer between them.
pub async fn in_slices(step: fn() -> bool) {
    const SLICE: f64 = 20.0;
    loop {
        sleep(0.0).await;
        // A hidden tab has nobody to answer, and may be given only one timer a second.
        let end = if document().hidden() { f64::INFINITY } else { now() + SLICE };
        while now() < end {
            if !step() {
                return;
            }
        }
    }
}

/// Lets only the last of a quick series of events take effect.
#[derive(Default)]
pub struct Debounce(Rc<Cell<u32>>);

impl Debounce {
    /// Calls `act` after `pause` milliseconds, unless this is called again before then.
    pub fn after(&self, pause: f64, act: impl FnOnce() + 'static) {
        let (calls, own) = (Rc::clone(&self.0), self.0.get().wrapping_add(1));
        calls.set(own);
        spawn(async move {
            sleep(pause).await;
            if calls.get() == own {
                act();
            }
        });
    }
}

pub fn blob(bytes: &[u8]) -> Blob {
    Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(bytes))).unwrap_throw()
}

/// A file from the page's own origin. No other is ever asked.
pub async fn fetch(address: &str) -> Result<Blob, JsValue> {
    let location = window().location();
    let url = Url::new_with_base(address, &location.href()?)?;
    if url.protocol() == "file:" {
        return Err("a page opened from a file cannot fetch others".into());
    }
    if url.origin() != location.origin()? {
        return Err("it is on another site, and chainmix asks only its own".into());
    }
    let response: Response =
        JsFuture::from(window().fetch_with_str(&url.href())).await?.unchecked_into();
    if !response.ok() {
        return Err(format!("the server answered {}", response.status()).into());
    }
    Ok(JsFuture::from(response.blob()?).await?.unchecked_into())
}

/// Hands a file to the user.
pub fn download(name: &str, contents: &Blob) -> Result<(), Diagnostic> {
    start_download(name, contents)
        .map_err(|thrown| failure("export-failed", "The download could not start", &thrown))
}

fn start_download(name: &str, contents: &Blob) -> Result<(), JsValue> {
    let url = Url::create_object_url_with_blob(contents)?;
    let link: HtmlElement = document().create_element("a")?.unchecked_into();
    link.set_attribute("href", &url)?;
    link.set_attribute("download", name)?;
    link.click();
    spawn(async move {
        sleep(60_000.0).await;
        let _ = Url::revoke_object_url(&url);
    });
    Ok(())
}

/// Makes the figures' fonts available to the page's text.
pub fn install_fonts() {
    for (family, font) in
        [("chainmix-roman", tex::ROMAN_FONT), ("chainmix-italic", tex::ITALIC_FONT)]
    {
        if let Ok(face) = FontFace::new_with_array_buffer(family, &Uint8Array::from(font).buffer())
        {
            let _ = document().fonts().add(&face);
        }
    }
}
