//! The message loop, and what it knows of the open documents.

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};

use lsp_server::{ErrorCode, Message, Notification, Request, Response, ResponseError};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::document::{Compiled, Document, Documents};
use super::transport::{self, error};
use super::{Event, verdicts};

/// The editor sends a document's whole text with each change.
const FULL_SYNC: u8 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// What has been worked out from a document's present text. It is dropped when that, or an import's, changes.
struct Knowledge {
    /// None if the compiler broke down.
    compiled: Option<Arc<Compiled>>,
    search: Option<verdicts::Search>,
    verdicts: Vec<Value>,
    is_published: bool,
}

pub struct Server {
    phase: Phase,
    documents: Documents,
    known: BTreeMap<String, Knowledge>,
    events: Sender<Event>,
}

impl Server {
    pub fn new(events: Sender<Event>) -> Server {
        Server { phase: Phase::Starting, documents: Documents::new(), known: BTreeMap::new(), events }
    }

    pub fn run(mut self, events: &Receiver<Event>) -> io::Result<bool> {
        loop {
            // Diagnostics wait until nothing else does, so a burst of keystrokes is compiled once.
            let event = match events.try_recv() {
                Ok(event) => event,
                Err(_) => self.publish().map(|()| events.recv().unwrap_or(Event::Closed))?,
            };
            match event {
                Event::Closed => break,
                Event::Message(Message::Notification(notification)) if notification.method == "exit" => break,
                Event::Message(Message::Notification(notification)) => self.take_note(&notification)?,
                Event::Message(Message::Request(request)) => {
                    transport::send(Response { response_result: self.answer(&request), id: request.id })?;
                }
                Event::Message(Message::Response(_)) => {}
                Event::Malformed(id, error) => transport::send_refusal(&id, &error)?,
                Event::Explored(found) => {
                    if let Some(known) = self.known.get_mut(&found.uri).filter(|_| !found.are_stale()) {
                        (known.verdicts, known.is_published) = (found.notices, false);
                    }
                }
            }
        }
        Ok(self.phase == Phase::ShutDown)
    }

    fn answer(&mut self, Request { method, params, .. }: &Request) -> Result<Value, ResponseError> {
        match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Serving;
                Ok(capabilities())
            }
            (Phase::Starting, _) => Err(error(ErrorCode::ServerNotInitialized, "`initialize` comes first")),
            (Phase::ShutDown, _) => Err(error(ErrorCode::InvalidRequest, "the server is shut down")),
            (_, "initialize") => Err(error(ErrorCode::InvalidRequest, "the server is initialised already")),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.clear();
                self.known.clear();
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => self.query(params, "position", Compiled::hover),
            (_, "textDocument/definition") => self.query(params, "position", Compiled::definition),
            (_, "textDocument/codeAction") => self.query(params, "range", Compiled::quick_fixes),
            _ => Err(error(ErrorCode::MethodNotFound, format!("`{method}` is not offered"))),
        }
    }

    /// Null for a document that is not open.
    fn query<T: DeserializeOwned>(
        &mut self,
        params: &Value,
        key: &str,
        ask: fn(&Compiled, T) -> Value,
    ) -> Result<Value, ResponseError> {
        let invalid = |key| error(ErrorCode::InvalidParams, format!("`{key}` is missing or malformed"));
        let uri = params["textDocument"]["uri"].as_str().ok_or_else(|| invalid("textDocument"))?;
        let place = serde_json::from_value(params[key].clone()).map_err(|_| invalid(key))?;
        let compiled = self.knowledge(uri).and_then(|known| known.compiled.as_deref());
        Ok(compiled.map(|compiled| ask(compiled, place)).into())
    }

    /// A notification cannot be answered, so one that is malformed or unknown is passed over.
    fn take_note(&mut self, Notification { method, params }: &Notification) -> io::Result<()> {
        let about = &params["textDocument"];
        let Some(uri) = about["uri"].as_str().filter(|_| self.phase == Phase::Serving) else { return Ok(()) };
        let last_change = params["contentChanges"].as_array().and_then(|changes| changes.last());
        let whole_text =
            last_change.filter(|change| change["range"].is_null()).and_then(|change| change["text"].as_str());
        match (method.as_str(), about["text"].as_str(), whole_text) {
            ("textDocument/didOpen", Some(text), _) | ("textDocument/didChange", _, Some(text)) => {
                let document = Document::new(uri, about["version"].as_i64().unwrap_or(0), text.to_owned());
                self.forget_what_rests_on(&document.name);
                self.documents.insert(uri.to_owned(), document);
            }
            ("textDocument/didSave", ..) => _ = self.explore(uri),
            ("textDocument/didClose", ..) if let Some(closed) = self.documents.remove(uri) => {
                self.forget_what_rests_on(&closed.name);
                return send_diagnostics(json!({"uri": uri, "diagnostics": []}));
            }
            _ => {}
        }
        Ok(())
    }

    /// None if the document cannot be run.
    fn explore(&mut self, uri: &str) -> Option<()> {
        // Files that are not open may have changed too.
        self.known.remove(uri);
        let compiled = self.knowledge(uri)?.compiled.clone()?;
        let program = compiled.runnable(&self.documents)?;
        self.known.get_mut(uri)?.search = verdicts::start(uri.to_owned(), compiled, program, self.events.clone());
        Some(())
    }

    /// A program with errors may be missing just this file.
    fn forget_what_rests_on(&mut self, name: &str) {
        let stands = |compiled: &Arc<Compiled>| compiled.program.is_some() && compiled.file_named(name).is_none();
        self.known.retain(|_, known| known.compiled.as_ref().is_some_and(stands));
    }

    fn knowledge(&mut self, uri: &str) -> Option<&mut Knowledge> {
        let document = self.documents.get(uri)?;
        Some(self.known.entry(uri.to_owned()).or_insert_with(|| {
            // Half-typed text is the compiler's hardest input, and a fault on it must not end the session.
            let compiled = catch_unwind(AssertUnwindSafe(|| Compiled::of(document, &self.documents)));
            Knowledge { compiled: compiled.ok().map(Arc::new), search: None, verdicts: Vec::new(), is_published: false }
        }))
    }

    fn publish(&mut self) -> io::Result<()> {
        for (uri, version) in Vec::from_iter(self.documents.iter().map(|(uri, it)| (uri.clone(), it.version))) {
            if let Some(known) = self.knowledge(&uri).filter(|known| !known.is_published) {
                known.is_published = true;
                let own = known.compiled.iter().flat_map(|compiled| compiled.notices());
                let diagnostics = Value::from_iter(own.chain(known.verdicts.iter().cloned()));
                send_diagnostics(json!({"uri": uri, "version": version, "diagnostics": diagnostics}))?;
            }
        }
        Ok(())
    }
}

fn send_diagnostics(params: Value) -> io::Result<()> {
    transport::send(Notification::new("textDocument/publishDiagnostics".to_owned(), params))
}

fn capabilities() -> Value {
    json!({
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": FULL_SYNC, "save": {"includeText": false}},
            "hoverProvider": true,
            "definitionProvider": true,
            "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        },
        "serverInfo": {"name": "concvm", "version": env!("CARGO_PKG_VERSION")},
    })
}
