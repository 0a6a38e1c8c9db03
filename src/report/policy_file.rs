//! Stored policies. Every version that a release wrote must keep opening.

use serde::{Deserialize, Serialize};

use super::PolicyView;
use super::answer::NodeView;
use crate::support::error::{Error, Result};
use crate::support::id::Id;
use crate::syntax::{RawDiagnostic, SourceMap, Span};
use crate::task::policy::{Controller, Node, NodeId, PolicyKind};

const VERSION: u64 = 1;

#[derive(Serialize)]
struct Written<'a> {
    format_version: u64,
    policy: &'a PolicyView,
}

pub fn write(policy: &PolicyView) -> String {
    let text = serde_json::to_string_pretty(&Written { format_version: VERSION, policy });
    text.expect("views have only strings for keys") + "\n"
}

#[derive(Deserialize)]
struct Versioned {
    format_version: Option<u64>,
}

/// A policy file, the JSON that `solve` prints, or just the `policy` object of either.
#[derive(Deserialize)]
struct Stored {
    policy: Option<Box<Stored>>,
    kind: Option<String>,
    nodes: Option<Vec<NodeView>>,
}

/// The policy, and the kind that it claims to be.
pub fn read(source: &SourceMap) -> Result<(Controller<String>, Option<PolicyKind>)> {
    let text = source.text();
    let hint = "a policy is `{\"policy\": {\"nodes\": [{\"action\": ..., \"next\": [...]}, ...]}}`";
    let refuse = |at: usize, message: String| {
        source.error(RawDiagnostic::error("policy-file", Span::new(at, at + 1), message).hint(hint))
    };
    let at_key = |key: &str| text.find(&format!("\"{key}\"")).unwrap_or(0);
    let malformed = |error: serde_json::Error| {
        let line: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let byte = (line + error.column().saturating_sub(1)).min(text.trim_end().len());
        let at = (0..=byte).rfind(|&it| text.is_char_boundary(it)).unwrap_or(0);
        let cause = error.to_string();
        refuse(
            at,
            format!(
                "this is not a policy: {}",
                cause.split(" at line ").next().unwrap_or_default()
            ),
        )
    };
    let version = serde_json::from_str::<Versioned>(text).map_err(malformed)?.format_version;
    if let Some(version) = version.filter(|&it| it != VERSION) {
        let message = format!(
            "this policy has format version {version}, and this mep reads version {VERSION}"
        );
        let at = at_key("format_version");
        return Err(source.error(
            RawDiagnostic::error("policy-file", Span::new(at, at + 16), message)
                .hint("use a newer mep"),
        ));
    }
    let mut stored: Stored = serde_json::from_str(text).map_err(malformed)?;
    let Stored { kind, nodes, .. } = stored.policy.take().map_or(stored, |inner| *inner);
    let nodes = nodes
        .filter(|it| !it.is_empty())
        .ok_or_else(|| refuse(at_key("nodes"), "this policy has no nodes".into()))?;
    for (number, node) in nodes.iter().enumerate() {
        if let Some(next) = node.next.iter().flatten().find(|&&next| next >= nodes.len()) {
            let at = text.match_indices("\"action\"").nth(number).map_or(0, |it| it.0);
            return Err(refuse(
                at,
                format!("node {number} leads to node {next}, which does not exist"),
            ));
        }
    }
    let known = |name: String| {
        let kind = PolicyKind::ALL.into_iter().find(|kind| kind.name() == name);
        kind.ok_or_else(|| refuse(at_key("kind"), format!("unknown kind of policy `{name}`")))
    };
    let node = |it: NodeView| Node {
        action: it.action,
        next: it.next.iter().map(|next| next.map(NodeId::new)).collect(),
    };
    Ok((Controller { nodes: nodes.into_iter().map(node).collect() }, kind.map(known).transpose()?))
}

/// Moves an error about one action's text to where that text stands in the policy file.
pub fn relocate(source: &SourceMap, action: &str, error: Error) -> Error {
    let Error::Input(mut diagnostics) = error else { return error };
    let at = source.text().find(action).unwrap_or(0);
    let location = source.locate(Span::new(at, at + action.len()));
    diagnostics.iter_mut().for_each(|diagnostic| diagnostic.location = Some(location.clone()));
    Error::Input(diagnostics)
}
