//! The kinds of modality.

use crate::pdkb::logic::KindId;
use crate::support::id::IdVec;
use crate::support::limits;
use crate::syntax::{RawDiagnostic, Span};

const INTENDS: &str = "intends";

#[derive(Clone)]
pub struct Kind {
    /// As it is printed in a modality.
    pub name: String,
    /// As it is printed in a sentence.
    pub verb: String,
    aliases: &'static [&'static str],
}

/// Belief, and then the declared kinds.
#[derive(Clone)]
pub struct Kinds(IdVec<KindId, Kind>);

impl Default for Kinds {
    fn default() -> Self {
        let belief = Kind { name: "b".into(), verb: "believes".into(), aliases: &["bel"] };
        Self([belief].into_iter().collect())
    }
}

impl Kinds {
    pub fn get(&self, kind: KindId) -> &Kind {
        &self.0[kind]
    }

    pub fn all(&self) -> impl Iterator<Item = KindId> + Clone + use<> {
        self.0.ids()
    }

    /// All but belief.
    pub fn declared(&self) -> impl Iterator<Item = KindId> + Clone + use<> {
        self.all().skip(1)
    }

    pub fn named(&self, name: &str) -> Option<KindId> {
        let name = name.to_lowercase();
        let fits = |it: &Kind| it.name.to_lowercase() == name || it.aliases.contains(&&*name);
        self.all().find(|&it| fits(&self.0[it]))
    }

    pub fn intends(&self) -> Option<KindId> {
        self.named(INTENDS)
    }

    /// Those that RP-M*P's files have without declaring them.
    pub(super) fn declare_implicit(&mut self) {
        for (name, verb, aliases) in
            [("d", "desires", &["des"][..]), ("i", INTENDS, &["itn", INTENDS])]
        {
            self.0.push(Kind { name: name.into(), verb: verb.into(), aliases });
        }
    }

    pub(super) fn declare(&mut self, name: &str, span: Span) -> Result<(), RawDiagnostic> {
        match self.named(name) {
            Some(KindId::BELIEF) => {
                let message = format!("`{name}` already stands for belief");
                Err(RawDiagnostic::error("duplicate", span, message)
                    .hint("belief needs no declaration; remove this, or rename it"))
            }
            Some(_) => Ok(()),
            None if self.0.len() > limits::MODALITIES => {
                Err(RawDiagnostic::limit(span, "kinds of modality", limits::MODALITIES))
            }
            None => {
                self.0.push(Kind { name: name.into(), verb: name.into(), aliases: &[] });
                Ok(())
            }
        }
    }
}
