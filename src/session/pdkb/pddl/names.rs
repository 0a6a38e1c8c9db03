//! Readable names for fluents, which never collide.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::pdkb::ground::{Grounding, NamedModality};
use crate::pdkb::logic::{Mode, Rml};
use crate::pdkb::model::{is_reserved, portable};

/// PDDL names begin with a letter, and are no keywords.
pub fn identifier(name: String) -> String {
    match name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        true if is_reserved(&name) => format!("{name}-2"),
        true => name,
        false => format!("x{name}"),
    }
}

pub struct Names {
    taken: FxHashSet<String>,
    names: FxHashMap<Rml, String>,
}

impl Names {
    /// Some tools keep actions and predicates in one namespace, so the actions' names are reserved.
    pub fn new(grounding: &Grounding, rmls: impl Iterator<Item = Rml>, actions: &[String]) -> Self {
        let taken = actions.iter().cloned().collect();
        let mut all = Self { taken, names: FxHashMap::default() };
        rmls.for_each(|rml| all.add(grounding, rml));
        all
    }

    /// `[a]<b>(!secret a)` is `a-believes_b-allows_not-secret_a`.
    fn add(&mut self, grounding: &Grounding, rml: Rml) {
        let mut base = String::new();
        for NamedModality { mode, kind, agent } in grounding.modalities(rml) {
            base += &portable(agent);
            base.extend(kind.map(|it| format!("-{}", portable(&it.verb))));
            base += match (mode, kind) {
                (Mode::Believes, None) => "-believes_",
                (Mode::Believes, Some(_)) => "_",
                (Mode::Possible, _) => "-allows_",
            };
        }
        base += if rml.is_positive() { "" } else { "not-" };
        base.extend(grounding.knower_name(rml).map(|it| portable(it) + "-knows-whether_"));
        base += &portable(&grounding.atom_words(rml.cell()).replace(' ', "_"));
        let name = self.fresh(identifier(base));
        self.names.insert(rml, name);
    }

    /// Takes a name that nothing else has.
    pub fn fresh(&mut self, base: String) -> String {
        let numbered = (2..).map(|number| format!("{base}-{number}"));
        let mut names = std::iter::once(base.clone()).chain(numbered);
        let name = names.find(|name| !self.taken.contains(name)).unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }

    /// `prefix`, lengthened until no name begins with it.
    pub fn unused_prefix(&self, prefix: &str) -> String {
        let mut prefix = prefix.to_string();
        while self.taken.iter().any(|name| name.starts_with(&prefix)) {
            prefix.push('-');
        }
        prefix
    }

    pub fn get(&self, rml: Rml) -> &str {
        &self.names[&rml]
    }
}
