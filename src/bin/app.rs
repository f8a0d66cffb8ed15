//! The wasm module's two entry points, both called by `boot.js`: the page, and its workers.

#[cfg(target_arch = "wasm32")]
mod exports {
    use wasm_bindgen::prelude::*;

    /// Takes over the document.
    #[wasm_bindgen(js_name = startPage)]
    pub fn start_page(host: chainmix::web::Host) {
        chainmix::web::start(host);
    }

    /// Carries out one command in a worker.
    #[wasm_bindgen]
    pub fn serve(command: JsValue) {
        chainmix::web::serve(command);
    }
}

fn main() {}
