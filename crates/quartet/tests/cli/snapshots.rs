//! What users see, beside the program that made it. Each file in `tests/seen` is a list of
//! entries, and has one snapshot. An entry is a line `$ quartet WORD...`, then the text of the file
//! that those words name as `a.EXTENSION`. An entry with no text uses that of the one before.
//!
//! After a change, `INSTA_UPDATE=always cargo test` rewrites the snapshots.

use std::path::Path;

use crate::run_with;

#[test]
fn users_see_what_the_snapshots_hold() {
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/seen").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let mut seen = String::new();
        let mut source = "";
        let entries = std::fs::read_to_string(&path).unwrap();
        for entry in entries.split("$ quartet ").skip(1) {
            let (command, text) = entry.split_once('\n').unwrap();
            let words: Vec<&str> = command.split(' ').collect();
            let name = words.iter().find(|word| word.starts_with("a.")).unwrap();
            if !text.trim().is_empty() {
                source = text.trim_end();
                seen += &format!("──── {name}\n{source}\n\n");
            }
            let ran = run_with(&[(name, source.as_bytes())], &words, b"");
            let output = ran.stdout + &ran.stderr;
            seen += &format!(
                "$ quartet {command}\n{}\n[exit {}]\n\n",
                output.trim_end(),
                ran.exit.unwrap()
            );
        }
        insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str(), seen);
        });
    }
}
