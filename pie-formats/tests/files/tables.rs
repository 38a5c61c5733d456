use pie_formats::{Input, TableOptions};

/// Rows on lines, with XML Schema's namespace left out, or else the error.
fn read(content: impl AsRef<[u8]>, options: &str) -> String {
    let mut chosen = TableOptions::default();
    for (key, value) in options.split(';').filter_map(|pair| pair.split_once('=')) {
        if let Err(error) = chosen.set(key, value) {
            return error.to_string();
        }
    }
    let mut rows = Vec::new();
    let read = Input::reader("t.csv", content.as_ref()).table(&chosen, |row| {
        let cells =
            row.iter().map(|cell| cell.as_ref().map_or("-".to_owned(), ToString::to_string));
        rows.push(cells.collect::<Vec<_>>().join(" "));
        Ok(())
    });
    match read {
        Ok(_) => rows.join("\n").replace("http://www.w3.org/2001/XMLSchema#", ""),
        Err(error) => error.to_string(),
    }
}

#[test]
fn columns_are_typed_from_all_their_values() {
    for (cells, expected) in [
        ("7\n-12", r#""7"^^<integer> "-12"^^<integer>"#),
        ("7\n007", r#""7" "007""#),
        ("+4420\n1", r#""+4420" "1""#),
        ("7\n0.50", r#""7"^^<decimal> "0.50"^^<decimal>"#),
        ("7\n1E-3", r#""7"^^<double> "1E-3"^^<double>"#),
        ("TRUE\nfalse", r#""true"^^<boolean> "false"^^<boolean>"#),
        ("2024-02-29", r#""2024-02-29"^^<date>"#),
        ("2023-02-29", r#""2023-02-29""#),
        ("2024-02-29 10:00:00", r#""2024-02-29T10:00:00"^^<dateTime>"#),
        ("2024-02-29 10:30", r#""2024-02-29T10:30:00"^^<dateTime>"#),
        ("7\nn/a", r#""7" "n/a""#),
        ("10.100.200.250", r#""10.100.200.250""#),
    ] {
        assert_eq!(read(format!("a\n{cells}"), "").replace('\n', " "), expected);
    }
}

#[test]
fn a_spreadsheets_file_gives_the_clean_files_rows() {
    let clean = "name,size,note\nZoë,1.5,\"a, \"\"b\"\";\nc\"\nAl,2,\n";
    let expected = "\"Zoë\" \"1.5\"^^<decimal> \"a, \\\"b\\\";\\nc\"\n\"Al\" \"2\"^^<decimal> -";
    let semicolons = "name;size;note\nZoë;1,5;\"a, \"\"b\"\";\nc\"\n;;\nAl;2;\n\n";
    for text in [
        clean.to_owned(),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(",1.5,", " , 1.5 , ").replace("Al,2,", "\"Al\",\"2\",\"\""),
        format!("Staff list\n\n{clean}"),
        format!("Staff list,,\n,,\n{clean}"),
        ",name,size,note,\n,Zoë,1.5,\"a, \"\"b\"\";\nc\",\n,Al,2,,".to_owned(),
        "name\tsize\tnote\nZoë\t1.5\t\"a, \"\"b\"\";\nc\"\nAl\t2\t".to_owned(),
        semicolons.to_owned(),
        format!("sep=;\nStaff, by name;;\n{semicolons}"),
    ] {
        assert_eq!(read(&text, ""), expected, "{text}");
        let marked = format!("\u{FEFF}{text}");
        assert_eq!(read(&marked, ""), expected, "{text}");
        let wide: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(wide, ""), expected, "{text}");
    }
}

#[test]
fn options_choose_types_templates_and_layout() {
    let staff = "id,name,pay\n7,Al B/é,\n";
    for (text, options, expected) in [
        (staff, "1=http://e/{1}_{NAME};columns=1", "<http://e/7_Al%20B%2Fé>"),
        (
            staff,
            "1.datatype=string;2.language=EN;3.default=0;3.datatype=xsd:int",
            r#""7" "Al B/é"@en "0"^^<int>"#,
        ),
        (
            staff,
            "1=http://e/{pay};2={id};3.if-empty=leave;4=#{id}",
            r##"- "7"^^<integer> "" "#7""##,
        ),
        ("http://e/a#b", "header=off;1.datatype=iri", "<http://e/a#b>"),
        ("a,b\nx:y\n1:2", "skip=1;delimiter=:", r#""1"^^<integer> "2"^^<integer>"#),
        ("a;b\n1,500;x", "decimal=comma", r#""1.500"^^<decimal> "x""#),
        ("a;b\n1,500;x", "decimal=point", r#""1500"^^<integer> "x""#),
        ("a;b\n1.500;0,5", "", r#""1500"^^<integer> "0.5"^^<decimal>"#),
        ("a\n72000.0\n-3.00", "1.datatype=integer", "\"72000\"^^<integer>\n\"-3\"^^<integer>"),
        ("", "", ""),
    ] {
        assert_eq!(read(text, options), expected, "{options}");
    }
    assert_eq!(read(b"a\nZo\xEB", "encoding=windows-1252"), "\"Zoë\"");
}

#[test]
fn faults_and_doubts_are_refused_at_their_line() {
    for (text, options, start) in [
        (
            "a,b\n\"1\n\",2\n1,2,3\n4,5",
            "",
            "t.csv:4:1: does not parse: a ragged row: it has 3 cells",
        ),
        ("a,b\n1,2\n3\n", "", "t.csv:3:1: does not parse: a ragged row: it has 1 cell,"),
        ("a,b\n1,2\né,\"3\n4,5\n", "", "t.csv:3:3: does not parse: this quote is never closed"),
        ("a,b\n1,\"2\"x\n", "", "t.csv:2:6: does not parse: text follows a closing quote"),
        ("a;b\n1,500;x", "", "t.csv:2:1: does not parse: `1,500` in column 1 can be read in"),
        ("a,b;c\n1,2;3", "", "t.csv:1:1: does not parse: both `,` and `;`"),
        ("On,Monday,\na,b,c\n1,2,3", "", "t.csv:1:1: does not parse: the header has no name"),
        ("Title\n\na\n1", "", "t.csv:1:1: does not parse: this line may be the header or a title"),
        ("a,b\n1,2\na,b", "", "t.csv:3:1: does not parse: this row repeats the header"),
        ("a\n1\nx", "1.datatype=integer", "t.csv:3:1: does not parse: `x` is not a valid"),
        ("a\n1.50", "1.datatype=integer", "t.csv:2:1: does not parse: `1.50` is not a valid"),
        ("a\nx", "1={b}", "t.csv: there is no column `b`"),
        ("a\nx", "colour=red", "the table option `colour` does not exist"),
    ] {
        let message = read(text, options);
        assert!(message.starts_with(start), "{message}");
    }
    assert!(read(b"a\nZo\xEB", "").starts_with("t.csv:2:3: is not UTF-8"));
}

#[test]
fn a_column_that_looks_like_another_type_gets_a_note() {
    let notes = |cells| {
        let text = format!("a\n{cells}");
        Input::reader("t", text.as_bytes())
            .table(&TableOptions::default(), |_| Ok(()))
            .unwrap()
            .notes
            .concat()
    };
    assert_eq!(
        notes("1\nn/a"),
        "t:3: column 1 is read as strings, since \"n/a\" is unlike the others"
    );
    for date in ["01/03/2019", "3/1/19", "01.03.2019", "1 Mar 2019", "2019/03/01 10:00"] {
        assert!(notes(date).ends_with("is not a date of the form 2019-03-01"), "{date}");
    }
    for amount in ["$72000", "15%", "3.5 kg"] {
        assert!(notes(amount).ends_with("is not a plain number"), "{amount}");
    }
    assert!(
        notes("7\n72000.0").starts_with("t:3: column 1 is read as decimals, since \"72000.0\"")
    );
    assert!(
        notes("7\n1.23E+11").starts_with("t:3: column 1 is read as doubles, since \"1.23E+11\"")
    );
    for clean in ["007\n12", "Ines\n1.2.3", "1.0\n1.5", "1e-3\n2", "0.5\n6.02e23"] {
        assert_eq!(notes(clean), "", "{clean}");
    }
}

#[test]
fn the_columns_are_limited() {
    let row = |columns| read(vec!["1"; columns].join(","), "header=off;columns=1");
    assert_eq!(row(16_384), "\"1\"^^<integer>");
    assert_eq!(row(16_385), "t.csv: a table is limited to 16384 columns");
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    std::io::Write::write_all(&mut file, "a,b\n".repeat(50_000).as_bytes()).unwrap();
    file.as_file().set_len(1_000_000_001).unwrap();
    let error = Input::path(file.path()).table(&TableOptions::default(), |_| Ok(())).unwrap_err();
    assert!(error.to_string().contains("limited to 1000000000 bytes"), "{error}");
}
