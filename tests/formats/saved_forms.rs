//! Files as editors and spreadsheets save them give the same run as clean ones.

use crate::fixtures::*;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn encodings_and_line_ends_change_nothing_in_any_format() {
    let forms: [fn(&str) -> Vec<u8>; 9] = [
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        |text| utf16(text, u16::to_le_bytes),
        |text| format!("\u{feff}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace('\n', " \n\n").into(),
        |text| text.trim_end().into(),
    ];
    for files in EVERY_FORMAT {
        let clean = contents(&run(files));
        for (index, form) in forms.iter().enumerate() {
            let saved: Vec<_> = files.iter().map(|(path, text)| (*path, form(text))).collect();
            assert_eq!(contents(&run(&saved)), clean, "form {index} of {}", files[0].0);
        }
    }
}

#[test]
fn spreadsheet_forms_of_a_table_change_nothing() {
    let quoted = |text: &str, gap: &str| {
        let line = |line: &str| format!("\"{}\"\n", line.replace(';', &format!("\"{gap}\"")));
        text.lines().map(line).collect::<String>()
    };
    let semicolons = TABLE.replace(',', ";");
    let commas = semicolons.replace('.', ",");
    let clean = run(&[("t.csv", TABLE)]);
    for form in [
        commas.replace(';', "\t"),
        commas.replace(';', " "),
        quoted(&commas, ","),
        quoted(&semicolons, ","),
        format!("sep=;\n{commas}"),
        format!("Fit of 3 March 2024,,,,\n,,,,\n{TABLE},,,,\n"),
        format!("Chain from the first fit\n{}", TABLE.replace(',', "  ")),
        format!("# {}", TABLE.replace(',', " ")),
        TABLE.replace(',', " , "),
        TABLE.replace('\n', ",\n"),
        TABLE.replace("weight,loglike", "WEIGHT,LogLike"),
        TABLE.replace('-', "−"),
        commas,
        semicolons,
    ] {
        let run = run(&[("t.csv", &form)]);
        assert_eq!((contents(&run), reports(&run)), (contents(&clean), reports(&clean)), "{form}");
    }
}

#[test]
fn a_cobaya_chain_survives_a_spreadsheet() {
    let cells =
        |line: &str| line.trim_start_matches('#').split_whitespace().collect::<Vec<_>>().join(";");
    let rows: String =
        COBAYA_CHAIN.lines().map(|line| cells(line).replace('.', ",") + "\r\n").collect();
    let saved = format!("My run\r\n{}", rows.to_uppercase());
    let run = run(&[("M.1.TXT", saved.as_str()), ("M.updated.yaml", COBAYA_YAML)]);
    assert_eq!(contents(&run), contents(&crate::fixtures::run(EVERY_FORMAT[0])));
}

#[test]
fn names_in_a_windows_code_page_are_decoded() {
    let run = run(&[("t.csv", b"\xb5,r\xe9el \x96 2\n1.5,2.5\n2.5,3.5\n")]);
    assert_eq!(names(&run), ["µ", "réel – 2"]);
}

#[test]
fn a_point_among_decimal_commas_is_not_guessed_at() {
    let run = run(&[("t.csv", "a;b\n1,5;2,5\n1.234;3,5\n2,5;4,5\n")]);
    assert_eq!((column(&run, "a"), reports(&run)), (vec![1.5, 2.5], vec![("bad-row", Some(3))]));
    assert!(run.info.diagnostics[0].message.contains("\"1.234\""));
}

#[test]
fn thousands_may_be_grouped() {
    for text in [
        "a,b\n\"1,234.5\",1.5\n\"-2,000,000\",2.5\n",
        "a;b\n1.234,5;1,5\n-2\u{a0}000\u{a0}000;2,5\n",
    ] {
        assert_eq!(column(&run(&[("t.csv", text)]), "a"), [1234.5, -2e6]);
    }
}
