//! A worker's side: one command in, one result out.

use super::messages::{decode, encode, post};
use super::warm_up::WarmUp;
use super::{
    Ask, Assemble, Bundle, Checksums, Command, Discover, MemoryInUse, OpenSaved, Pack, Read,
    ReadHdf5, ReadPart, ReadSaved, Release, Slot, Study,
};
use crate::analysis::Holder;
use js_sys::Array;
use std::cell::RefCell;
use std::collections::BTreeMap;
use wasm_bindgen::prelude::*;

thread_local! {
    static HOLDERS: RefCell<BTreeMap<Slot, Option<Holder>>> = RefCell::default();
}

/// Carries out a message of the form `[name, command, slot]`, and posts its result.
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
        Release::NAME => carry_out::<Release>,
        WarmUp::NAME => carry_out::<WarmUp>,
        Study::NAME => carry_out::<Study>,
        _ => wasm_bindgen::throw_str("unknown command"),
    };
    carry_out(&message);
}

/// As [`serve`], in the module that only reads HDF5.
pub fn serve_hdf5(message: JsValue) {
    carry_out::<ReadHdf5>(&message.unchecked_into());
}

fn carry_out<C: Command>(message: &Array) {
    let slot = message.get(2).as_f64().unwrap_or(0.0) as Slot;
    let result = decode::<C>(message.get(1)).and_then(|command| {
        HOLDERS.with_borrow_mut(|all| command.run(all.entry(slot).or_default()))
    });
    post(&encode(&result).ok().unwrap_throw());
}
