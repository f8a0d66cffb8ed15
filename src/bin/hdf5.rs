//! The HDF5 and Parquet readers as a wasm module of their own, fetched only for such a file.

#[cfg(target_arch = "wasm32")]
mod exports {
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen]
    pub fn serve(command: JsValue) {
        chainmix::web::serve_hdf5(command);
    }
}

fn main() {}
