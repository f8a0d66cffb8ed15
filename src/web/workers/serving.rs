//! A worker's side: one command in, one result out.

use super::messages::{decode, encode, post};
use super::warm_up::WarmUp;
use super::{
    Ask, Assemble, Bundle, Checksums, Command, Discover, MemoryInUse, OpenSaved, Pack, Read,
    ReadHdf5, ReadPart, ReadSaved, Study,
};
use crate::analysis::Holder;
use js_sys::Array;
use std::cell::RefCell;
use wasm_bindgen::prelude::*;

thread_local! {
    static HOLDER: RefCell<Option<Holder>> = const { RefCell::new(None) };
}

/// Carries out a message of the form `[name, command]`, and posts its result.
pub fn serve(message: JsValue) {
    let message: Array = message.unchecked_into();
    let carry_out = match message.get(0).as_string().unwrap_or_default().as_str() {
        Assemble::NAME => carry_out::<Assemble>,
        Ask::NAME => carry_out::<Ask>,
        Bundle::NAME => carry_out::<Bundle>,
        Checksums::NAME => carry_out::<Checksums>,
        Discover::NAME => carry_out::<Discover>,
        MemoryInUse::NAME => carry_out::<MemoryInUse>,
        OpenSaved::NAME => carry_out::<OpenSaved>,
        Pack::NAME => carry_out::<Pack>,
        Read::NAME => carry_out::<Read>,
        ReadPart::NAME => carry_out::<ReadPart>,
        ReadSaved::NAME => carry_out::<ReadSaved>,
        WarmUp::NAME => carry_out::<WarmUp>,
        Study::NAME => carry_out::<Study>,
        _ => wasm_bindgen::throw_str("unknown command"),
    };
    carry_out(message.get(1));
}

/// As [`serve`], in the module that only reads HDF5.
pub fn serve_hdf5(message: JsValue) {
    carry_out::<ReadHdf5>(message.unchecked_into::<Array>().get(1));
}

fn carry_out<C: Command>(command: JsValue) {
    let result = decode::<C>(command)
        .and_then(|command| HOLDER.with_borrow_mut(|holder| command.run(holder)));
    post(&encode(&result).ok().unwrap_throw());
}
