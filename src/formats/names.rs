//! Taking '/'-separated paths and chain names apart.

pub use crate::chain::file_name;

/// The folder with its closing slash, and the file's name.
pub fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// The name of the folder that holds `path`, less any archive extension.
pub fn folder_name(path: &str) -> Option<&str> {
    let name = file_name(split(path).0.trim_end_matches('/'));
    let name = without_any(name, &[".zip", ".tar", ".tgz", ".txz"]).unwrap_or(name);
    (!matches!(name, "" | "." | "..")).then_some(name)
}

/// `text` less its `ending`, which may be in any letter case.
pub fn without<'a>(text: &'a str, ending: &str) -> Option<&'a str> {
    let (start, end) = text.split_at_checked(text.len().checked_sub(ending.len())?)?;
    end.eq_ignore_ascii_case(ending).then_some(start)
}

pub fn without_any<'a>(text: &'a str, endings: &[&str]) -> Option<&'a str> {
    endings.iter().find_map(|ending| without(text, ending))
}

/// The path less its last extension. A chain's number is not an extension.
pub fn stem(path: &str) -> &str {
    match file_name(path).rsplit_once('.') {
        Some((start, extension)) if !start.is_empty() && extension.parse::<u64>().is_err() => {
            &path[..path.len() - extension.len() - 1]
        }
        _ => path,
    }
}

/// The folder and root of `root.3.txt`, `root_3.txt` or `root.txt`. For `3.txt` it is the folder.
pub fn root(path: &str) -> &str {
    let stem = stem(path);
    let start = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    match start.strip_suffix(['.', '_']) {
        _ if start.len() == stem.len() => stem,
        // A longer number after an underscore is a year or a date.
        Some(_) if start.ends_with('_') && stem.len() - start.len() > 3 => stem,
        Some(root) => root,
        None if file_name(start).is_empty() => start,
        None => stem,
    }
}

/// A key that puts `a.2.txt` before `a.10.txt`.
pub fn natural_key(text: &str) -> String {
    let mut key = String::new();
    let mut rest = text;
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let digits = rest[start..].bytes().take_while(u8::is_ascii_digit).count();
        key.push_str(&rest[..start]);
        key.push_str(&format!("{:0>12}", &rest[start..start + digits]));
        rest = &rest[start + digits..];
    }
    format!("{key}{rest}\0{text}")
}

/// Text from a file, cut short enough for a message.
pub fn excerpt(text: &str) -> String {
    const LENGTH: usize = 40;
    let mut characters = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = characters.by_ref().take(LENGTH).collect();
    format!("\"{start}{}\"", if characters.next().is_some() { "…" } else { "" })
}

/// A TeX label without its dollar signs, unless that leaves nothing.
pub fn label(text: &str) -> Option<String> {
    Some(text.replace('$', "").trim().to_owned()).filter(|label| !label.is_empty())
}
