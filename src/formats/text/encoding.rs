//! Byte-order marks, UTF-16, UTF-32 and Windows-1252.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

/// Windows-1252 from 0x80 to 0x9f. Its other bytes are their own code points.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The bytes as UTF-8 if they are that, and otherwise as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |&byte: &u8| match byte {
        0x80..=0x9f => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or('?'),
        _ => char::from(byte),
    };
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(legacy).collect(), Cow::Borrowed)
}

/// Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8.
pub fn narrowed<'a>(mut reader: Box<dyn Read + 'a>) -> io::Result<Box<dyn Read + 'a>> {
    let mut start = Vec::new();
    reader.by_ref().take(4).read_to_end(&mut start)?;
    let (mark, width, big_endian) = match start[..] {
        [0xef, 0xbb, 0xbf, ..] => (3, 1, false),
        [0xff, 0xfe, 0, 0] => (4, 4, false),
        [0, 0, 0xfe, 0xff] => (4, 4, true),
        [0xff, 0xfe, ..] => (2, 2, false),
        [0xfe, 0xff, ..] => (2, 2, true),
        [9..=126, 0, 9..=126, 0] => (0, 2, false),
        [0, 9..=126, 0, 9..=126] => (0, 2, true),
        _ => (0, 1, false),
    };
    let inner = Box::new(Cursor::new(start.split_off(mark)).chain(reader));
    if width == 1 {
        return Ok(inner);
    }
    Ok(Box::new(Wide { inner, width, big_endian, high_surrogate: None, ready: Cursor::default() }))
}

struct Wide<'a> {
    inner: Box<dyn Read + 'a>,
    width: usize,
    big_endian: bool,
    high_surrogate: Option<u32>,
    ready: Cursor<Vec<u8>>,
}

impl Wide<'_> {
    fn convert_more(&mut self) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.inner.by_ref().take(1 << 14).read_to_end(&mut bytes)?;
        let mut text = String::new();
        for unit in bytes.chunks_exact_mut(self.width) {
            if !self.big_endian {
                unit.reverse();
            }
            let unit = unit.iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
            let code = match (self.high_surrogate.take(), unit) {
                (_, 0xd800..0xdc00) => {
                    self.high_surrogate = Some(unit);
                    continue;
                }
                (Some(high), 0xdc00..0xe000) => 0x10000 + ((high & 0x3ff) << 10 | unit & 0x3ff),
                _ => unit,
            };
            text.push(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
        }
        self.ready = Cursor::new(text.into_bytes());
        Ok(())
    }
}

impl Read for Wide<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            self.convert_more()?;
        }
        self.ready.read(buffer)
    }
}
