//! Decimal text to the nearest `f64`.

use wide::bytemuck::cast;
use wide::{i8x16, i16x8, i32x4, u16x8};

/// Every power of ten that an `f64` holds exactly.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// Puts 10,000 times a word's low half, plus its high half, into the high half.
const JOIN_FOURS: u64 = 10_000 << 32 | 1;

/// Sixteen clear bytes, then sixteen set: the window that starts at n has its last n lanes set.
const LAST_LANES: [u8; 32] = {
    let mut lanes = [0; 32];
    lanes.split_at_mut(16).1.copy_from_slice(&[0xff; 16]);
    lanes
};

#[inline(always)]
pub(super) fn lanes(bytes: &[u8], start: usize) -> Option<i8x16> {
    let window: [u8; 16] = bytes.get(start..start.wrapping_add(16))?.try_into().ok()?;
    Some(cast(window))
}

/// The number in `padded[start..end]`, if it is in a form that C or Python would print.
#[inline(always)]
pub(super) fn plain_number(padded: &[u8], start: usize, end: usize) -> Option<f64> {
    match short_number(padded, start, end) {
        None => any_length(&padded[start..end]),
        short => short,
    }
}

#[inline(never)]
fn any_length(bytes: &[u8]) -> Option<f64> {
    fast_float2::parse(bytes).ok()
}

/// Converts up to 15 digits, with any point, sign and two-digit exponent, all at once.
///
/// The digits make an integer below 2⁵³ and the power of ten is exact, so the one multiplication
/// or division rounds correctly (Clinger 1990). Any other text gives `None`.
#[inline(always)]
fn short_number(padded: &[u8], start: usize, mut end: usize) -> Option<f64> {
    let negative = *padded.get(start)? == b'-';
    let mut exponent = 0;
    if let &[letter, sign, tens, units] = padded.get(end.wrapping_sub(4)..end)?
        && letter | 0x20 == b'e'
    {
        if !(matches!(sign, b'+' | b'-') && tens.is_ascii_digit() && units.is_ascii_digit()) {
            return None;
        }
        let size = i32::from(tens - b'0') * 10 + i32::from(units - b'0');
        exponent = if sign == b'-' { -size } else { size };
        end -= 4;
    }
    let length = end.wrapping_sub(start + usize::from(negative));
    if !(1..=16).contains(&length) {
        return None;
    }

    // The text is right-aligned in the vector, so each lane has a fixed place value.
    let window = padded.get(end.wrapping_sub(17)..end)?;
    let (text, shifted) = (lanes(window, 1)?, lanes(window, 0)?);
    let in_number = lanes(&LAST_LANES, length)?;
    let points = (text.simd_eq(i8x16::splat(b'.' as i8)) & in_number).to_bitmask();
    let has_point = points != 0;
    let after_point = ((points as u16).leading_zeros() as usize).min(16);
    let count = length - usize::from(has_point);

    // Lanes left of the last point move one place right, over it.
    let stays = lanes(&LAST_LANES, after_point)?;
    let joined = (text & stays) | (shifted & !stays);
    let digits = (joined - i8x16::splat(b'0' as i8)) & lanes(&LAST_LANES, count)?;
    let strays = (digits | digits.simd_gt(i8x16::splat(9))).to_bitmask();
    if strays != 0 || !(1..=15).contains(&count) {
        return None;
    }

    let pairs: u16x8 = (cast::<_, u16x8>(digits) * u16x8::splat(10 * 256 + 1)) >> 8;
    let fours: i32x4 = cast::<_, i16x8>(pairs).dot(cast([100_i16, 1, 100, 1, 100, 1, 100, 1]));
    let [high, low] = cast::<_, [u64; 2]>(fours);
    let (high, low) = (high.wrapping_mul(JOIN_FOURS) >> 32, low.wrapping_mul(JOIN_FOURS) >> 32);
    let integer = (high * 100_000_000 + low) as i64 as f64;

    exponent -= (after_point % 16) as i32;
    let power = *POWERS_OF_TEN.get(exponent.unsigned_abs() as usize)?;
    let size = if exponent > 0 { integer * power } else { integer / power };
    Some(f64::from_bits(size.to_bits() | u64::from(negative) << 63))
}

/// A number as people and programs write it: also with a Fortran exponent (`1.5D+03`, or
/// `0.12-100` where three digits leave no room for the letter) or a typographic minus.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    any_length(text.as_bytes()).or_else(|| {
        let mut plain = text.replace('−', "-").replace(['D', 'd'], "e");
        if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = plain.as_bytes()
            && plain.contains('.')
        {
            plain.insert(plain.len() - 4, 'e');
        }
        any_length(plain.as_bytes())
    })
}
