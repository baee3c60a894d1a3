use serde_json::json;

use super::client::{Client, URI, each, list};

#[test]
fn diagnostics_follow_the_text_and_go_when_the_file_is_closed() {
    let mut client = Client::with("task \"🙂\" { cost: 1, sel: 0 }\r\n\"🙂\" before 不明");
    let found = client.diagnostics();
    assert_eq!(client.marked(&found), "task \"🙂\" { cost: 1, sel: «0» }\r\n\"🙂\" before «不明»");
    assert_eq!(each(&found, "code"), ["W201", "E202"]);
    assert_eq!([&found[0]["severity"], &found[1]["severity"]], [2, 1]);
    assert!(each(&found, "message")[1].starts_with("there is no task named `不明`\nhelp: "));

    client.edit(0..0, "task 不明 { cost: 1 }\r\n");
    assert_eq!(each(&client.diagnostics(), "code"), ["W201"]);

    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": URI } }));
    let cleared = client.receive(|message| message["params"]["diagnostics"] == json!([]));
    assert_eq!(cleared["params"]["uri"], URI);
}

#[test]
fn the_other_places_of_a_mistake_are_linked() {
    let mut client = Client::with("task a { cost: 1 }\ntask a { cost: 2 }");
    let related = client.diagnostics()[0]["relatedInformation"][0].clone();
    assert_eq!(related["message"], "first declared here");
    assert_eq!(client.marked(&json!([related["location"]])), "task «a» { cost: 1 }\ntask a { cost: 2 }");
}

#[test]
fn a_quick_fix_cures_its_mistake() {
    let mut client = Client::with("");
    for (wrong, title, right) in [
        ("task 語 { cots: 1 }", "Change to `cost`", "task 語 { cost: 1 }"),
        ("task a { cost: 1 sel: 2 }", "Insert `,`", "task a { cost: 1, sel: 2 }"),
        ("sink a }", "Remove `}`", "sink a "),
        ("source \"a b\"; sink c; a_b before c", "Change to `\"a b\"`", "source \"a b\"; sink c; \"a b\" before c"),
    ] {
        client.retype(wrong);
        let actions = client.ask("codeAction");
        assert_eq!(each(&actions, "title"), [title]);
        assert_eq!(client.applied(&actions[0]["edit"]["changes"][URI]), right);
        client.retype(right);
        assert_eq!(client.diagnostics(), json!([]));
    }
}

#[test]
fn only_the_fixes_that_were_asked_for_are_offered() {
    let mut client = Client::with("task a { cots: 1 }\n‸task b { cost: 1, sell: 1 }");
    let at_cursor = json!({ "range": { "start": client.cursor, "end": client.cursor } });
    assert_eq!(each(&client.ask_with("codeAction", at_cursor), "title"), ["Change to `sel`"]);
    let other_kind = json!({ "context": { "diagnostics": [], "only": ["source.organizeImports"] } });
    assert!(list(&client.ask_with("codeAction", other_kind)).is_empty());
}
