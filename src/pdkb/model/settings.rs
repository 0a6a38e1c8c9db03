//! Reads the one-word sections of a problem, and supplies their defaults.

use super::Vocabulary;
use super::sections::{Sections, malformed, unresolved};
use crate::pdkb::logic::AgentId;
use crate::support::limits;
use crate::syntax::{Diagnostics, RawDiagnostic, Span};

#[derive(Clone)]
pub struct Settings {
    pub depth: usize,
    /// Whether agents start without every belief that `:init` does not give them.
    pub complete: bool,
    /// As written: the last agent is the outermost.
    pub projection: Vec<AgentId>,
    /// The only agents who may act. No file sets it.
    pub actors: Option<Vec<AgentId>>,
    /// Whether the task is to check `:plan`.
    pub assess: bool,
    /// Whether `:init` may hold a belief and its negation, as a saved state can.
    pub contradictions: bool,
    /// Whether `:init` is a saved state's, from whose `knows-whether` facts nothing is inferred.
    pub stored: bool,
}

impl Settings {
    pub(super) fn read(
        sections: &Sections<'_>,
        vocabulary: &Vocabulary,
        deepest: usize,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut setting = |key| diagnostics.keep(word(sections, key)).flatten();
        let [depth, init_type, task, contradictions, whether] =
            [":depth", ":init-type", ":task", ":contradictions", ":knows-whether"]
                .map(&mut setting);
        let has_steps =
            sections.items(":plan").any(|step| step.list().is_none_or(|it| !it.is_empty()));
        let complete = init_type.is_none_or(|(word, _)| word.eq_ignore_ascii_case("complete"));
        if let Some((word, span)) =
            init_type.filter(|it| strsim::osa_distance(&it.0.to_lowercase(), "complete") == 1)
        {
            let message =
                format!("`{word}` is not `complete`, so the initial state is only what is listed");
            let diagnostic = RawDiagnostic::warning("init-type", span, message);
            diagnostics.push(diagnostic.hint("write `complete` or `partial`"));
        }
        let agents = sections.items(":projection").filter_map(|node| {
            let name = node.word().unwrap_or("(");
            diagnostics.keep(vocabulary.agent_named(name).ok_or_else(|| {
                let (names, hint) = (vocabulary.agent_names(), "agents are declared in `:agents`");
                unresolved("undeclared-agent", node.span, name).suggest(name, names, hint)
            }))
        });
        Self {
            actors: None,
            projection: agents.collect(),
            depth: depth.and_then(|it| diagnostics.keep(read_depth(it))).unwrap_or(deepest),
            assess: task.and_then(|it| diagnostics.keep(read_task(it))).unwrap_or(has_steps),
            contradictions: contradictions
                .is_some_and(|(word, _)| word.eq_ignore_ascii_case("allowed")),
            stored: whether.is_some_and(|(word, _)| word.eq_ignore_ascii_case("stored")),
            complete,
        }
    }
}

fn word<'t>(sections: &Sections<'t>, key: &str) -> Result<Option<(&'t str, Span)>, RawDiagnostic> {
    let Some(section) = sections.first(key) else { return Ok(None) };
    match section.items {
        [] => Ok(None),
        [only] if only.word().is_some() => Ok(only.word().map(|word| (word, only.span))),
        _ => Err(malformed(
            section.span,
            format!("`{key}` takes one word"),
            "a comment begins with `;`",
        )),
    }
}

fn read_depth((word, span): (&str, Span)) -> Result<usize, RawDiagnostic> {
    if !word.bytes().all(|byte| byte.is_ascii_digit()) {
        let message = format!("the depth `{word}` is not a whole number");
        return Err(malformed(span, message, "write, say, `(:depth 2)`"));
    }
    let depth = word.parse().ok().filter(|&depth| depth <= limits::DEPTH);
    depth.ok_or_else(|| RawDiagnostic::limit(span, "levels of depth", limits::DEPTH))
}

fn read_task((word, span): (&str, Span)) -> Result<bool, RawDiagnostic> {
    let hint = "write `valid_generation` to find a plan, or `valid_assessment` to check one";
    match word.to_lowercase().as_str() {
        "valid_generation" => Ok(false),
        "valid_assessment" => Ok(true),
        "plausible_generation" | "plausible_assessment" => {
            let message = format!("`{word}` is not supported: it has no published meaning");
            Err(RawDiagnostic::error("unsupported", span, message).hint(hint))
        }
        _ => Err(RawDiagnostic::error("malformed", span, format!("unknown task `{word}`"))
            .suggest(word, ["valid_generation", "valid_assessment"], hint)),
    }
}
