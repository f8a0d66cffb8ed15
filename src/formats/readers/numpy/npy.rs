//! One array in NumPy's `.npy` format: a Python dictionary that describes it, then its bytes.

use crate::chain::Diagnostic;
use crate::formats::limits;
use crate::formats::text::{Tree, decode, parse_yaml};
use crate::formats::toolkit::arrays::Arrays;
use crate::formats::toolkit::binary::{Class, Element, count, cut_short};

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// What a field of a record, or a whole element, holds.
enum Content {
    Number(Element),
    /// Text, with so many bytes for each character.
    Text(Element),
    Pickle,
    Other,
}

struct Field {
    name: String,
    content: Content,
    /// The field's own axes, after those of the records.
    shape: Vec<usize>,
    bytes: usize,
}

fn damaged() -> Diagnostic {
    Diagnostic::error("bad-numpy", "The header of this NumPy array is damaged. Save it again.")
}

/// Adds the array under `name`, or each of its fields. False if it is a pickle, which is not read.
pub fn read(bytes: &[u8], name: &str, arrays: &mut Arrays) -> Result<bool, Diagnostic> {
    let (header, data) = split(bytes)?;
    let shape = lengths(header.get("shape")).ok_or_else(damaged)?;
    let (fields, is_structured) = match header.get("descr") {
        Tree::Text(code) => (field(name, code, Vec::new()).map(|field| vec![field]), false),
        Tree::List(items) => (items.iter().map(listed_field).collect(), true),
        _ => (None, false),
    };
    let fields: Vec<Field> = fields.ok_or_else(damaged)?;
    if fields.iter().any(|field| matches!(field.content, Content::Pickle)) {
        arrays.others.push(name.to_owned());
        return Ok(false);
    }
    let record = fields.iter().fold(0, |sum: usize, field| sum.saturating_add(field.bytes));
    let data = data.get(..record.saturating_mul(count(&shape))).ok_or_else(cut_short)?;
    if data.is_empty() {
        arrays.others.push(name.to_owned());
        return Ok(true);
    }
    let is_fortran = header.get("fortran_order").text() == Some("True");
    let mut offset = 0;
    for field in &fields {
        let stored = |index| if is_fortran { fortran_place(index, &shape) } else { index };
        let cells =
            (0..count(&shape)).map(|index| &data[stored(index) * record + offset..][..field.bytes]);
        match field.content {
            Content::Number(element) => {
                let whole = [&shape[..], &field.shape].concat();
                let mut values = arrays.room(&whole)?;
                cells.for_each(|cell| values.extend(element.values(cell)));
                arrays.add(&field.name, whole, values);
            }
            Content::Text(element) if !is_structured && count(&shape) <= limits::COLUMNS => {
                let text = |cell| {
                    let codes = element.values(cell).take_while(|&code| code != 0.0);
                    codes.filter_map(|code| char::from_u32(code as u32)).collect()
                };
                arrays.texts.push((field.name.clone(), cells.map(text).collect()));
            }
            // Padding between fields has no name.
            _ if field.name.is_empty() => {}
            _ => arrays.others.push(field.name.clone()),
        }
        offset += field.bytes;
    }
    if is_structured && name.is_empty() && matches!(shape.len(), 1 | 2) {
        arrays.records = Some(shape);
    }
    Ok(true)
}

/// The header, and the bytes after it.
fn split(bytes: &[u8]) -> Result<(Tree, &[u8]), Diagnostic> {
    let (length, rest) = match bytes.strip_prefix(MAGIC).ok_or_else(damaged)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return Err(damaged()),
    };
    if length as usize > limits::HEADER_BYTES {
        return Err(limits::exceeded(limits::HEADER_BYTES, "bytes before the first row"));
    }
    let (text, data) = rest.split_at_checked(length as usize).ok_or_else(cut_short)?;
    // With brackets for its parentheses, the dictionary is YAML.
    let mut quote = None;
    let bracket = |character: char| {
        match (character, quote) {
            ('(', None) => return '[',
            (')', None) => return ']',
            ('\'' | '"', None) => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            _ => {}
        }
        character
    };
    let yaml: String = decode(text).chars().map(bracket).collect();
    Ok((parse_yaml(&yaml).map_err(|_| damaged())?, data))
}

fn lengths(shape: &Tree) -> Option<Vec<usize>> {
    let Tree::List(items) = shape else { return None };
    // Python 2 writes a long integer as `3L`.
    let length = |item: &Tree| item.text()?.trim_end_matches('L').parse().ok();
    items
        .iter()
        .map(length)
        .collect::<Option<Vec<usize>>>()
        .filter(|all| all.len() <= limits::NESTING)
}

/// A field from `(name, type)` or `(name, type, shape)`.
fn listed_field(item: &Tree) -> Option<Field> {
    let Tree::List(parts) = item else { return None };
    // A field with a title has `(title, name)` for its name.
    let name = parts.first()?.names().pop()?.replace(r"\\", r"\");
    let shape = parts.get(2).map_or(Some(Vec::new()), lengths)?;
    match parts.get(1)? {
        Tree::List(inner) => {
            let size = |sum: usize, item| Some(sum.saturating_add(listed_field(item)?.bytes));
            let bytes = inner.iter().try_fold(0, size)?.saturating_mul(count(&shape));
            Some(Field { name, content: Content::Other, shape, bytes })
        }
        code => field(&name, code.text()?, shape),
    }
}

/// A field from a code such as `<f8`, `|S12` or `<M8[ns]`.
fn field(name: &str, code: &str, shape: Vec<usize>) -> Option<Field> {
    let (order, rest) = code.split_at_checked(1)?;
    let (class, size) = rest.split_at_checked(1)?;
    let element = |class, size| Element::new(class, size, order == ">");
    let size: usize = if class == "O" { 0 } else { size.split('[').next()?.parse().ok()? };
    let number = |class| element(class, size).map_or(Content::Other, Content::Number);
    let (content, size) = match class {
        "f" => (number(Class::Float), size),
        "i" => (number(Class::Signed), size),
        "u" => (number(Class::Unsigned), size),
        "S" => (Content::Text(element(Class::Unsigned, 1)?), size),
        "U" => (Content::Text(element(Class::Unsigned, 4)?), size.saturating_mul(4)),
        "O" => (Content::Pickle, size),
        _ => (Content::Other, size),
    };
    Some(Field { name: name.to_owned(), content, bytes: size.saturating_mul(count(&shape)), shape })
}

/// Where an element is stored when the first axis varies fastest, given its place when the last does.
fn fortran_place(mut index: usize, shape: &[usize]) -> usize {
    shape.iter().rev().fold(0, |place, &length| {
        let along = index % length;
        index /= length;
        place * length + along
    })
}
