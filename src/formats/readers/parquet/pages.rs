//! The pages of one column in one row group, unpacked here and not by the Parquet library.
//!
//! The library would need C for Zstandard, and would allocate whatever size a page claims.

use super::damaged;
use crate::chain::Diagnostic;
use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::Result as Outcome;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;
use std::collections::VecDeque;
use std::io::Read;
use std::sync::Arc;

/// A number with its levels takes fewer bytes than this in any encoding, beyond a page's overhead.
const VALUE_BYTES: usize = 16;
const OVERHEAD_BYTES: usize = 4096;
/// The values that a dictionary may have, however few its row group uses.
const SHARED_DICTIONARY: usize = 1 << 20;
/// The window of Zstandard's highest level.
const WINDOW_BYTES: u64 = 128 << 20;

pub struct Pages {
    pages: VecDeque<Page>,
    /// The number of values, with nulls.
    pub levels: usize,
}

impl Pages {
    pub fn of(file: &Bytes, chunk: &ColumnChunkMetaData) -> Result<Self, Diagnostic> {
        let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
        let size = chunk.compressed_size();
        if start < 0 || size < 0 || start.saturating_add(size) > file.len() as i64 {
            return Err(damaged("a column lies outside the file"));
        }
        let levels = usize::try_from(chunk.num_values()).map_err(damaged)?;
        let stored = chunk.clone().into_builder().set_compression(Compression::UNCOMPRESSED);
        let stored = stored.build().map_err(damaged)?;
        let reader = SerializedPageReader::new(Arc::new(file.clone()), &stored, levels, None);
        let (mut pages, mut left) = (VecDeque::new(), levels);
        for page in reader.map_err(damaged)? {
            let mut page = page.map_err(damaged)?;
            let values = page.num_values() as usize;
            // A dictionary comes first, and may be shared with the other row groups.
            let is_possible = match page.is_dictionary_page() {
                true => pages.is_empty() && values <= levels.max(SHARED_DICTIONARY),
                false => left.checked_sub(values).map(|rest| left = rest).is_some(),
            };
            // Writers use no others unless told to, and the library panics where those are damaged.
            let is_read = match page.encoding() {
                Encoding::PLAIN => true,
                Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY => {
                    pages.front().unwrap_or(&page).is_dictionary_page()
                }
                _ => false,
            };
            if !is_read {
                return Err(damaged(format!("a page is encoded as {}", page.encoding())));
            } else if !is_possible {
                return Err(damaged("a page has more values than its column"));
            } else if values > 0 || page.is_dictionary_page() {
                unpack(&mut page, chunk.compression())?;
                pages.push_back(page);
            }
        }
        Ok(Self { pages, levels })
    }
}

fn unpack(page: &mut Page, compression: Compression) -> Result<(), Diagnostic> {
    let most = OVERHEAD_BYTES + VALUE_BYTES * page.num_values() as usize;
    let (buffer, plain) = match page {
        Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
        Page::DataPageV2 {
            buf, def_levels_byte_len, rep_levels_byte_len, is_compressed, ..
        } => {
            let levels = def_levels_byte_len.saturating_add(*rep_levels_byte_len) as usize;
            let plain = if *is_compressed { levels } else { levels.max(buf.len()) };
            (buf, plain)
        }
    };
    let (levels, packed) =
        buffer.split_at_checked(plain).ok_or_else(|| damaged("a page is too short"))?;
    let mut bytes = levels.to_vec();
    let mut drain =
        |reader: &mut dyn Read| reader.take(most as u64).read_to_end(&mut bytes).map_err(damaged);
    match compression {
        _ if packed.is_empty() => return Ok(()),
        Compression::UNCOMPRESSED => return Ok(()),
        Compression::GZIP(_) => drain(&mut flate2::read::MultiGzDecoder::new(packed))?,
        Compression::ZSTD(_) => {
            let decoder =
                ruzstd::decoding::StreamingDecoder::new_with_max_window_size(packed, WINDOW_BYTES);
            drain(&mut decoder.map_err(damaged)?)?
        }
        Compression::SNAPPY if snap::raw::decompress_len(packed).map_err(damaged)? > most => {
            return Err(damaged("a page is larger than its values"));
        }
        Compression::SNAPPY => {
            drain(&mut &snap::raw::Decoder::new().decompress_vec(packed).map_err(damaged)?[..])?
        }
        _ => return Err(damaged("its compression is not Snappy, Zstandard or gzip")),
    };
    *buffer = bytes.into();
    Ok(())
}

impl Iterator for Pages {
    type Item = Outcome<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.pages.pop_front().map(Ok)
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Outcome<Option<Page>> {
        Ok(self.pages.pop_front())
    }

    fn peek_next_page(&mut self) -> Outcome<Option<PageMetadata>> {
        Ok(self.pages.front().map(|page| PageMetadata {
            num_rows: None,
            num_levels: Some(page.num_values() as usize),
            is_dict: page.is_dictionary_page(),
        }))
    }

    fn skip_next_page(&mut self) -> Outcome<()> {
        self.pages.pop_front();
        Ok(())
    }
}
