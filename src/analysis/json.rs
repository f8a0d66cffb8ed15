//! Between types and JSON values, by way of JSON text.
//!
//! serde makes a reader and a writer of each type for every source. With text as the only one, the
//! page downloads one of each, where it would otherwise have three.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// A number that is not finite becomes null.
pub(super) fn to_value(value: &impl Serialize) -> Value {
    serde_json::to_vec(value).and_then(|text| serde_json::from_slice(&text)).unwrap_or_default()
}

pub(super) fn from_value<T: DeserializeOwned>(value: &Value) -> Result<T, String> {
    let read = serde_json::to_vec(value).and_then(|text| serde_json::from_slice(&text));
    // A place in this text would mean nothing to the user.
    read.map_err(|error| error.to_string().split(" at line ").take(1).collect())
}
