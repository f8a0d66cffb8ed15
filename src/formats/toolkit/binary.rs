//! What binary formats share: the whole file in memory, and numbers of a fixed width.

use super::job::Job;
use crate::chain::Diagnostic;
use crate::formats::files::{Entry, explain};
use crate::formats::limits;
use std::io::{self, Read};

/// All the bytes of a file.
pub fn contents(job: &mut Job, entry: &Entry) -> Result<Vec<u8>, Diagnostic> {
    let too_large = || limits::exceeded(limits::HDF5_BYTES, "bytes in this binary file");
    if entry.bytes > limits::HDF5_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(entry.bytes as usize).map_err(|_| limits::out_of_memory())?;
    job.open(entry)?
        .reader
        .take(limits::HDF5_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(explain)?;
    if bytes.len() > limits::HDF5_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// The refusal of a file that has fewer bytes than its header calls for.
pub fn cut_short() -> Diagnostic {
    explain(io::ErrorKind::UnexpectedEof.into())
}

/// The number of elements in an array. It stops at the largest number, which every limit refuses.
pub fn count(shape: &[usize]) -> usize {
    shape.iter().fold(1, |product, &length| product.saturating_mul(length))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Float,
    Signed,
    Unsigned,
}

/// How one number is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Element {
    class: Class,
    size: usize,
    is_big_endian: bool,
}

impl Element {
    /// `None` for a width that is not read, such as half or extended precision.
    pub fn new(class: Class, size: usize, is_big_endian: bool) -> Option<Self> {
        let is_read =
            matches!((class, size), (_, 4 | 8) | (Class::Signed | Class::Unsigned, 1 | 2));
        is_read.then_some(Self { class, size, is_big_endian })
    }

    /// The numbers that fill `bytes`.
    pub fn values(self, bytes: &[u8]) -> impl Iterator<Item = f64> {
        bytes.chunks_exact(self.size).map(move |bytes| {
            let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
            let bits = match self.is_big_endian {
                true => bytes.iter().fold(0, append),
                false => bytes.iter().rev().fold(0, append),
            };
            let unused = 64 - 8 * self.size;
            match (self.class, self.size) {
                (Class::Float, 4) => f32::from_bits(bits as u32).into(),
                (Class::Float, _) => f64::from_bits(bits),
                (Class::Signed, _) => ((bits << unused) as i64 >> unused) as f64,
                (Class::Unsigned, _) => bits as f64,
            }
        })
    }
}
