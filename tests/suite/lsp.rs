//! `concvm lsp`, as an editor talks to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Desk, process};

/// Only so that a server which hangs fails the test.
const PATIENCE: Duration = Duration::from_secs(120);

struct Editor {
    server: Child,
    messages: Receiver<Value>,
    desk: Desk,
}

fn read_message(from: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    from.read_line(&mut header)
        .and_then(|_| from.read_line(&mut header))
        .ok()?;
    let mut body = vec![
        0;
        header
            .trim()
            .strip_prefix("Content-Length: ")?
            .parse()
            .ok()?
    ];
    from.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

impl Editor {
    /// One that can show everything.
    fn start(files: &[(&str, &str)]) -> Editor {
        let text_document = json!({
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "publishDiagnostics": {"relatedInformation": true},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        });
        Editor::initialised(
            files,
            json!({"capabilities": {"textDocument": text_document}}),
        )
        .0
    }

    /// With what the server offers it.
    fn initialised(files: &[(&str, &str)], params: Value) -> (Editor, Value) {
        let mut server = process("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut output, (sender, messages)) =
            (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        let mut editor = Editor {
            server,
            messages,
            desk: Desk::with(files),
        };
        let offered = editor.request("initialize", params)["result"]["capabilities"].take();
        assert_eq!(offered["hoverProvider"], true);
        (editor, offered)
    }

    fn uri(&self, name: &str) -> String {
        let path = self
            .desk
            .path()
            .join(name)
            .display()
            .to_string()
            .replace('\\', "/")
            .replace(' ', "%20");
        format!("file:///{}", path.trim_start_matches('/'))
    }

    fn send(&mut self, body: &str) {
        write!(
            self.server.stdin.as_ref().unwrap(),
            "Content-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
    }

    fn next(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.messages.recv_timeout(PATIENCE).expect("a message"))
            .find(is_wanted)
            .unwrap()
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(
            &json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).to_string(),
        );
        self.next(|message| message["id"] == 1)
    }

    fn notify(&mut self, event: &str, name: &str, text: &str) {
        self.notify_at(event, &self.uri(name), text);
    }

    fn notify_at(&mut self, event: &str, uri: &str, text: &str) {
        let document = json!({"uri": uri, "version": 1, "text": text});
        let params = json!({"textDocument": document, "contentChanges": [{"text": text}]});
        self.send(
            &json!({"jsonrpc": "2.0", "method": format!("textDocument/{event}"), "params": params})
                .to_string(),
        );
    }

    /// The next that are published for this file.
    fn diagnostics(&self, name: &str) -> Value {
        self.next(|message| message["params"]["uri"] == self.uri(name))["params"]["diagnostics"]
            .take()
    }

    fn open(&mut self, name: &str, text: &str) -> Value {
        self.notify("didOpen", name, text);
        self.diagnostics(name)
    }

    fn ask(&mut self, what: &str, name: &str, line: u32, character: u32) -> Value {
        let position = json!({"line": line, "character": character});
        let range = json!({"start": position, "end": position});
        let params =
            json!({"textDocument": {"uri": self.uri(name)}, "position": position, "range": range});
        self.request(&format!("textDocument/{what}"), params)["result"].take()
    }

    fn hover(&mut self, name: &str, line: u32, character: u32) -> String {
        self.ask("hover", name, line, character)["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    fn save(&mut self, name: &str) -> Value {
        self.notify("didSave", name, "");
        self.next(|message| message.to_string().contains("\"verdicts\""))["params"]["diagnostics"]
            .take()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // It ends when its input does.
        self.server.wait().unwrap();
    }
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": {"line": line, "character": start}, "end": {"line": line, "character": end}})
}

#[test]
fn a_mistake_is_shown_in_utf16_columns_with_its_fix_until_it_is_mended() {
    let mut editor = Editor::start(&[]);
    let text = "int turn\r\nprocess P:\r\n    /* 😀 */ turn ← trun + 1\r\n";
    let diagnostics = editor.open("my file.conc", text);
    assert_eq!(
        (&diagnostics[0]["code"], &diagnostics[0]["range"]),
        (&json!("E101"), &range(2, 20, 24))
    );
    let fixes = editor.ask("codeAction", "my file.conc", 2, 21);
    let edits = &fixes[0]["edit"]["changes"][editor.uri("my file.conc")];
    assert_eq!(
        *edits,
        json!([{"range": range(2, 20, 24), "newText": "turn"}])
    );
    assert_eq!(editor.ask("codeAction", "my file.conc", 0, 0), json!([]));
    editor.notify("didChange", "my file.conc", &text.replace("trun", "turn"));
    assert_eq!(editor.diagnostics("my file.conc"), json!([]));
}

#[test]
fn columns_are_counted_in_the_first_encoding_that_both_know() {
    for (encodings, agreed, start) in [
        (json!(["utf-8", "utf-16"]), "utf-8", 22),
        (json!(["utf-7", "utf-32", "utf-8"]), "utf-32", 17),
        (json!(["utf-7"]), "utf-16", 18),
    ] {
        let params = json!({"capabilities": {"general": {"positionEncodings": encodings}}});
        let (mut editor, offered) = Editor::initialised(&[], params);
        assert_eq!(offered["positionEncoding"], agreed);
        let diagnostics = editor.open("a.conc", "int turn\n/* 😀 */ turn ← 1+trun+turn\n");
        assert_eq!(
            diagnostics[0]["range"],
            range(1, start, start + 4),
            "{agreed}"
        );
        assert_eq!(
            editor.ask("hover", "a.conc", 1, start + 5)["range"],
            range(1, start + 5, start + 9)
        );
    }
}

const TWO_SLIPS: &str = "int turn;\nint turn;\nprocess P { turn = trun; }\n";

#[test]
fn an_editor_is_sent_nothing_that_it_did_not_ask_for() {
    // The hover's capabilities are malformed, which is as good as none.
    let params = json!({"capabilities": {"textDocument": {"hover": 7}}});
    let (mut editor, offered) = Editor::initialised(&[], params);
    assert_eq!(offered.get("codeActionProvider"), None);
    editor.notify("didOpen", "a.conc", TWO_SLIPS);
    let published = editor.next(|message| message.get("params").is_some())["params"].take();
    let twice = &published["diagnostics"][0];
    assert_eq!(
        (published.get("version"), twice.get("relatedInformation")),
        (None, None)
    );
    assert!(
        twice["message"]
            .as_str()
            .unwrap()
            .ends_with("\nline 1: first defined here"),
        "{twice}"
    );
    assert_eq!(editor.ask("codeAction", "a.conc", 2, 20), json!([]));

    editor.open("b.conc", "int n;\nprocess P { n = 1; }\n");
    let plain = "shared int n\n\n1 step under `atomicity access`: write `n`.";
    assert_eq!(
        editor.ask("hover", "b.conc", 1, 12)["contents"],
        json!({"kind": "plaintext", "value": plain})
    );
}

#[test]
fn a_client_that_states_no_capabilities_gets_markdown_links_and_fixes() {
    let (mut editor, _) = Editor::initialised(&[], json!({}));
    assert_eq!(
        editor.open("a.conc", TWO_SLIPS)[0]["relatedInformation"][0]["message"],
        "first defined here"
    );
    assert_eq!(
        editor.ask("codeAction", "a.conc", 2, 20)[0]["title"],
        "Change to `turn`"
    );
    assert_eq!(
        editor.ask("hover", "a.conc", 0, 4)["contents"]["kind"],
        "markdown"
    );
}

#[test]
fn a_fix_names_its_version_where_the_editor_can_check_it_and_comes_only_when_asked_for() {
    let actions = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}, "isPreferredSupport": true});
    let capabilities = json!({"workspace": {"workspaceEdit": {"documentChanges": true}}, "textDocument": {"codeAction": actions}});
    let (mut editor, _) = Editor::initialised(&[], json!({"capabilities": capabilities}));
    editor.open("a.conc", TWO_SLIPS);
    let (fixes, uri) = (
        editor.ask("codeAction", "a.conc", 2, 20),
        editor.uri("a.conc"),
    );
    let edits = json!([{"range": range(2, 19, 23), "newText": "turn"}]);
    let change = json!({"textDocument": {"uri": uri, "version": 1}, "edits": edits});
    assert_eq!(
        (&fixes[0]["edit"], &fixes[0]["isPreferred"]),
        (&json!({"documentChanges": [change]}), &json!(true))
    );

    let context = json!({"diagnostics": [], "only": ["source.organizeImports"]});
    let params =
        json!({"textDocument": {"uri": uri}, "range": range(2, 20, 20), "context": context});
    assert_eq!(
        editor.request("textDocument/codeAction", params)["result"],
        json!([])
    );
}

#[test]
fn an_address_with_one_slash_finds_its_imports_and_is_answered_as_it_was_spelt() {
    let mut editor = Editor::start(&[("lib.conc", "void work() { print(1); }\n")]);
    let uri = editor.uri("main.conc").replacen("file:///", "file:/", 1);
    editor.notify_at(
        "didOpen",
        &uri,
        "import \"lib.conc\"\nprocess P { work(); }\n",
    );
    let published = editor.next(|message| message.get("params").is_some())["params"].take();
    assert_eq!(
        (&published["uri"], &published["diagnostics"]),
        (&json!(uri), &json!([]))
    );
}

#[test]
fn hover_tells_what_is_shared_and_how_many_steps_a_statement_takes() {
    let mut editor = Editor::start(&[]);
    let text = "int n;\n\
                process P[2] {\n\
                int mine = 1;\n\
                n = n + mine;\n\
                }\n\
                monitor M { int c; void f() {\n\
                c = c + n;\n\
                } }\n\
                void g(int &r) {\n\
                <r++;>\n\
                r = 1;\n\
                }\n";
    editor.open("a.conc", text);
    let steps = "**2 steps** under `atomicity access`: read `n`, write `n`.";
    assert_eq!(
        editor.hover("a.conc", 3, 0),
        format!("```conc\nshared int n\n```\n\n{steps}")
    );
    for (line, character, words) in [
        (3, 9, "int mine, local to process P"),
        (6, 0, "**1 step** under `atomicity access`: read `n`."),
        (9, 1, "part of an atomic action"),
        (10, 0, "**Up to 1 step**"),
    ] {
        let said = editor.hover("a.conc", line, character);
        assert!(said.contains(words), "line {line}: {said}");
    }
    editor.open("b.conc", &format!("{text}option atomicity statement\n"));
    assert!(
        editor
            .hover("b.conc", 3, 0)
            .contains("**1 step** under `atomicity statement`")
    );
}

#[test]
fn imports_are_followed_and_unsaved_text_wins_over_the_disk() {
    let mut editor = Editor::start(&[("lib.conc", "\nvoid work() { print(1); }\n")]);
    assert_eq!(
        editor.open("main.conc", "process P { work(); }\nimport \"lib.conc\"\n"),
        json!([])
    );
    let definition = editor.ask("definition", "main.conc", 0, 13);
    assert!(definition["uri"].as_str().unwrap().ends_with("/lib.conc"));
    assert_eq!(definition["range"], range(1, 5, 9));

    editor.notify("didOpen", "lib.conc", "void work() { print(total); }\n");
    let diagnostics = editor.diagnostics("main.conc");
    assert!(
        diagnostics[0]["message"]
            .as_str()
            .unwrap()
            .starts_with("in lib.conc, line 1: "),
        "{diagnostics}"
    );
    assert_eq!(diagnostics[0]["range"], range(1, 0, 17));
    editor.notify("didClose", "lib.conc", "");
    assert_eq!(editor.diagnostics("main.conc"), json!([]));
    assert_eq!(
        editor.open("lib.conc", "void work() { print(1); }\n"),
        json!([])
    );
}

#[test]
fn saving_gives_verdicts_and_typing_takes_them_away() {
    let mut editor = Editor::start(&[]);
    let text = "int n;\nprocess P[2] { n++; }\nassert(n == 2);\n";
    editor.open("a.conc", text);
    let diagnostics = editor.save("a.conc");
    assert!(
        diagnostics[0]["message"]
            .as_str()
            .unwrap()
            .starts_with("Violated: assertions"),
        "{diagnostics}"
    );
    assert_eq!(
        (&diagnostics[1]["code"], &diagnostics[1]["range"]),
        (&json!("assertions"), &range(2, 0, 15))
    );
    assert_eq!(
        diagnostics[1]["relatedInformation"]
            .as_array()
            .unwrap()
            .len(),
        5
    );
    editor.notify("didChange", "a.conc", &text.replace("n++;", "<n++;>"));
    assert_eq!(editor.diagnostics("a.conc"), json!([]));
    assert!(
        editor.save("a.conc")[0]["message"]
            .as_str()
            .unwrap()
            .starts_with("Every property")
    );
}

#[test]
fn an_endless_search_holds_up_no_request_and_proves_nothing() {
    let mut editor = Editor::start(&[]);
    editor.open(
        "a.conc",
        "int n;\nprocess P { while (true) assert(++n > 0); }\n",
    );
    editor.notify("didSave", "a.conc", "");
    assert!(editor.hover("a.conc", 0, 4).contains("shared int n"));
    // Had they come before the hover's answer, they would have been passed over.
    let verdicts = editor
        .next(|message| message.to_string().contains("\"verdicts\""))
        .to_string();
    assert!(
        verdicts.contains("No verdict") && !verdicts.contains("Holds"),
        "{verdicts}"
    );
}

#[test]
fn an_answer_is_joined_to_the_harness_beside_it() {
    let harness = "const N = 2;\nprocess P[N] { add(); }\nassert(n == N);\n";
    let mut editor = Editor::start(&[("harness.conc", harness)]);
    assert_eq!(
        editor.open("mine.conc", "int n, spare[N];\nvoid add() {\nn++;\n}\n"),
        json!([])
    );
    assert_eq!(editor.save("mine.conc")[1]["range"], range(2, 0, 4));
}

#[test]
fn malformed_messages_are_refused_and_the_server_goes_on() {
    let mut editor = Editor::start(&[]);
    editor.open("a.conc", "int n; process P { n++; }");
    for (body, code) in [
        ("{not json", -32700),
        ("[1, 2]", -32600),
        (r#"{"id": 1.5, "method": "shutdown"}"#, -32600),
    ] {
        editor.send(body);
        assert_eq!(
            editor.next(|message| message.get("error").is_some())["error"]["code"],
            code,
            "{body}"
        );
    }
    editor.send(r#"{"method": "textDocument/didChange", "params": 7}"#);
    assert_eq!(
        editor.request("textDocument/hover", json!({"position": -1}))["error"]["code"],
        -32602
    );
    assert_eq!(
        editor.request("no/such", Value::Null)["error"]["code"],
        -32601
    );
    assert_eq!(editor.ask("hover", "never opened.conc", 0, 0), Value::Null);
    assert_eq!(
        editor.ask("hover", "a.conc", u32::MAX, u32::MAX),
        Value::Null
    );
    assert!(editor.hover("a.conc", 0, 4).contains("shared int n"));

    assert_eq!(
        editor.request("shutdown", Value::Null).get("result"),
        Some(&Value::Null)
    );
    editor.send(r#"{"jsonrpc": "2.0", "method": "exit"}"#);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}
