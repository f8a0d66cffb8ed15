//! How values cross between the page and a worker.

use crate::chain::Diagnostic;
use js_sys::{Array, Float64Array};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_bytes::ByteBuf;
use std::cell::RefCell;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, DedicatedWorkerGlobalScope};

pub fn encode(message: &impl Serialize) -> Result<JsValue, Diagnostic> {
    serde_wasm_bindgen::to_value(message).map_err(unreadable)
}

pub fn decode<T: DeserializeOwned>(message: JsValue) -> Result<T, Diagnostic> {
    serde_wasm_bindgen::from_value(message).map_err(unreadable)
}

fn unreadable(cause: serde_wasm_bindgen::Error) -> Diagnostic {
    Diagnostic::error(
        "worker-message",
        format!("A worker's message could not be passed on ({cause})."),
    )
}

pub fn post(message: &JsValue) {
    let scope: DedicatedWorkerGlobalScope = js_sys::global().unchecked_into();
    let _ = scope.post_message_with_transfer(message, &buffers_to_move());
}

thread_local! {
    static TO_MOVE: RefCell<Array> = RefCell::default();
}

/// The buffers of the [`Moved`] values in the message last encoded.
pub fn buffers_to_move() -> Array {
    TO_MOVE.take()
}

/// Numbers that leave their sender when they are posted, and so are never copied.
#[derive(Deserialize)]
pub struct Moved(#[serde(with = "serde_wasm_bindgen::preserve")] pub Float64Array);

impl Serialize for Moved {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        TO_MOVE.with_borrow(|buffers| buffers.push(&self.0.buffer()));
        serde_wasm_bindgen::preserve::serialize(&self.0, serializer)
    }
}

/// Bytes that pass between workers without being copied.
#[derive(Clone, Serialize, Deserialize)]
pub struct Shared(#[serde(with = "serde_wasm_bindgen::preserve")] pub Blob);

/// A value that crosses as one buffer of JSON. For the large types that are saved as JSON anyway,
/// this spares the page thousands of small objects.
#[derive(Clone)]
pub struct AsJson<T>(pub T);

impl<T: Serialize> Serialize for AsJson<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&serde_json::to_vec(&self.0).map_err(serde::ser::Error::custom)?)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for AsJson<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        serde_json::from_slice(&ByteBuf::deserialize(deserializer)?)
            .map(Self)
            .map_err(serde::de::Error::custom)
    }
}
