//! What `flowc fmt` does to files.

use std::fs;

use crate::common::Sandbox;
use crate::fmt_layout::fmt;

const UNTIDY: &str = "task café{cost=1}\n";
const TIDY: &str = "task café { cost: 1 }\n";

#[test]
fn a_file_with_a_syntax_error_is_untouched_and_hides_no_other() {
    let broken = "task a{cost:1,5}";
    let sandbox = Sandbox::with_flow(UNTIDY).file("broken.flow", broken);
    sandbox.run("fmt broken.flow test.flow").fails(1, "decimal comma");
    assert_eq!([sandbox.read("broken.flow"), sandbox.read("test.flow")], [broken, TIDY]);
    sandbox.run("fmt missing.flow broken.flow").fails(2, "no such file");
}

#[test]
fn check_shows_the_difference_and_changes_nothing() {
    let sandbox = Sandbox::with_flow(UNTIDY).file("tidy.flow", TIDY);
    let outcome = sandbox.run("fmt --check tidy.flow test.flow");
    assert_eq!(outcome.status, 1);
    assert_eq!(outcome.stdout, format!("--- test.flow\n+++ test.flow\n@@ -1 +1 @@\n-{UNTIDY}+{TIDY}"));
    assert_eq!(sandbox.read("test.flow"), UNTIDY);
    assert_eq!(sandbox.run("fmt --check tidy.flow").success(), "");
    sandbox.command("fmt --check -").write_stdin(TIDY).assert().success().stdout("");
}

#[test]
fn a_formatted_file_is_not_written_again() {
    let sandbox = Sandbox::with_flow(TIDY);
    let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    fs::File::options().write(true).open(sandbox.path("test.flow")).unwrap().set_modified(long_ago).unwrap();
    sandbox.run("fmt test.flow").success();
    assert_eq!(fs::metadata(sandbox.path("test.flow")).unwrap().modified().unwrap(), long_ago);
}

#[test]
fn the_encoding_and_the_byte_order_mark_are_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{FEFF}{text}").into_bytes(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for encode in encodings {
        let sandbox = Sandbox::with_flow(encode(UNTIDY));
        sandbox.run("fmt test.flow").success();
        assert_eq!(fs::read(sandbox.path("test.flow")).unwrap(), encode(TIDY));
    }
}

#[test]
fn a_comment_in_another_code_page_keeps_its_bytes() {
    let shift_jis = |code: &str| [code.as_bytes(), b" // \x95\x5C\x82\xA0\n"].concat();
    let sandbox = Sandbox::with_flow(shift_jis("SINK a"));
    assert!(sandbox.run("fmt test.flow").stderr.contains("read as Windows-1252"));
    assert_eq!(fs::read(sandbox.path("test.flow")).unwrap(), shift_jis("sink a"));
}

#[test]
fn line_ends_are_kept_and_mixed_ones_follow_the_majority() {
    for end in ["\n", "\r\n", "\r"] {
        let formatted = fmt(&"sink a; // x\n\n\ntask b {\ncost: 1}".replace('\n', end)).success();
        assert_eq!(formatted, "sink a // x\n\ntask b {\n  cost: 1\n}\n".replace('\n', end));
    }
    assert_eq!(fmt("sink a\nsink b\r\nsink c\r\n").success(), "sink a\r\nsink b\r\nsink c\r\n");
}
