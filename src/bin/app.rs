//! The page's wasm module: what `boot.js` calls, in the page and in its workers.

#[cfg(target_arch = "wasm32")]
mod exports {
    use chainmix::web;
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen(js_name = startPage)]
    pub fn start_page(host: web::Host) {
        web::start(host);
    }

    #[wasm_bindgen]
    pub fn serve(command: JsValue) {
        web::serve(command);
    }

    #[wasm_bindgen(js_name = openFiles)]
    pub async fn open_files(files: Vec<web_sys::File>) {
        web::open_files(files).await;
    }

    #[wasm_bindgen]
    pub async fn report() -> String {
        web::report().await
    }

    #[wasm_bindgen(js_name = memoryInUse)]
    pub async fn memory_in_use() -> f64 {
        web::memory_in_use().await
    }
}

fn main() {}
