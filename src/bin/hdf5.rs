//! The HDF5 reader as a wasm module of its own, so that only those who drop such a file fetch it.

#[cfg(target_arch = "wasm32")]
mod exports {
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen]
    pub fn serve(command: JsValue) {
        chainmix::web::serve_hdf5(command);
    }
}

fn main() {}
