//! Finds the handler of a method, and turns whatever it does, a panic included, into one answer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Request as Call, Response};
use lsp_types::notification::Notification;
use lsp_types::request::Request;
use rustc_hash::FxHashMap;
use scheme_analysis::CancelToken;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::{Context, Session, queue};

pub type Outcome<T> = Result<T, Failure>;

/// Why a message was not carried out.
#[derive(Debug)]
pub struct Failure {
    pub code: ErrorCode,
    pub message: String,
}

/// The methods that the server knows, and the capabilities that announce them.
#[derive(Default)]
pub struct Table {
    requests: FxHashMap<&'static str, RequestHandler>,
    notifications: FxHashMap<&'static str, NotificationHandler>,
    offers: Map<String, Value>,
}

type RequestHandler = Box<dyn Fn(&Session, Value, CancelToken) -> Outcome<Value> + Send>;
type NotificationHandler = Box<dyn Fn(&mut Session, Value) -> Outcome<()> + Send>;

impl Table {
    /// Registers a request. Its handler reads the workspace as it is after every earlier edit.
    pub fn request<R: Request + 'static>(
        &mut self,
        handle: fn(&Context<'_>, R::Params) -> R::Result,
    ) -> &mut Self {
        self.fallible::<R>(move |context, params| Ok(handle(context, params)))
    }

    /// Registers a request that may be answered with an error.
    pub fn fallible<R: Request + 'static>(
        &mut self,
        handle: impl Fn(&Context<'_>, R::Params) -> Outcome<R::Result> + Send + 'static,
    ) -> &mut Self {
        let handler = move |session: &Session, params, token| {
            let params = parse(params)?;
            let result = session.read(token, |context| handle(context, params))?;
            serde_json::to_value(result).map_err(|error| Failure::new(ErrorCode::InternalError, error))
        };
        self.requests.insert(R::METHOD, Box::new(handler));
        self
    }

    pub fn notification<N: Notification + 'static>(
        &mut self,
        handle: fn(&mut Session, N::Params),
    ) -> &mut Self {
        let handler =
            move |session: &mut Session, params| parse(params).map(|params| handle(session, params));
        self.notifications.insert(N::METHOD, Box::new(handler));
        self
    }

    /// Announces a capability. A name such as `workspace.fileOperations` reaches into nested objects.
    pub fn offer(&mut self, name: &str, value: impl Into<Value>) -> &mut Self {
        let mut keys = name.split('.');
        let first = self.offers.entry(keys.next().unwrap_or(name)).or_insert(Value::Null);
        *keys.fold(first, |object, key| &mut object[key]) = value.into();
        self
    }

    pub(super) fn offers(&self) -> &Map<String, Value> {
        &self.offers
    }

    pub(super) fn answer(&self, session: &Session, request: Call, token: &CancelToken) -> Response {
        let Call { id, method, params } = request;
        let outcome = match self.requests.get(method.as_str()) {
            Some(handle) => {
                shielded(&method, || handle(session, params, token.clone())).and_then(|outcome| outcome)
            }
            None => Err(Failure::new(ErrorCode::MethodNotFound, format_args!("unknown method `{method}`"))),
        };
        match outcome {
            // What a cancelled analysis gives is incomplete.
            _ if token.is_cancelled() => queue::cancelled(id),
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(Failure { code, message }) => Response::new_err(id, code as i32, message),
        }
    }

    pub(super) fn apply(&self, session: &mut Session, notification: lsp_server::Notification) {
        let lsp_server::Notification { method, params } = notification;
        match self.notifications.get(method.as_str()).map(|handle| handle(session, params)) {
            Some(Ok(())) => {}
            Some(Err(failure)) => log::warn!("ignored {method}: {}", failure.message),
            None => log::debug!("ignored {method}"),
        }
    }
}

impl Failure {
    pub fn new(code: ErrorCode, message: impl ToString) -> Failure {
        Failure { code, message: message.to_string() }
    }
}

/// Runs `body`, and describes its panic if it has one.
pub(super) fn shielded<T>(task: &str, body: impl FnOnce() -> T) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(body)).map_err(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let cause = cause.unwrap_or("a panic");
        Failure::new(
            ErrorCode::InternalError,
            format_args!("a bug in scheme-analyzer stopped {task}: {cause}"),
        )
    })
}

fn parse<P: DeserializeOwned>(params: Value) -> Outcome<P> {
    serde_json::from_value(params)
        .map_err(|error| Failure::new(ErrorCode::InvalidParams, format_args!("bad parameters: {error}")))
}

#[cfg(test)]
mod tests;
