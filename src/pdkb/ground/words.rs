//! RMLs in plain words. A declared kind of modality is worded by the look of its name.

use super::Grounding;
use super::names::NamedModality;
use crate::pdkb::logic::{Mode, Rml};

const AUXILIARIES: [&str; 6] = ["must", "should", "shall", "will", "may", "can"];

enum PartOfSpeech {
    /// `wants`, with `want`.
    Verb(String),
    /// `must`
    Auxiliary,
    /// `duty`
    Noun,
}

impl PartOfSpeech {
    fn of(word: &str) -> Self {
        let word = word.to_lowercase();
        let hisses = |stem: &&str| ["sh", "ch", "ss", "x"].iter().any(|it| stem.ends_with(it));
        if AUXILIARIES.contains(&&*word) {
            Self::Auxiliary
        } else if let Some(stem) = word.strip_suffix("ies").filter(|it| it.len() > 1) {
            Self::Verb(format!("{stem}y"))
        } else if let Some(stem) = word.strip_suffix("es").filter(hisses) {
            Self::Verb(stem.into())
        } else {
            let stem = word.strip_suffix('s').filter(|it| !it.is_empty() && !it.ends_with('s'));
            stem.map_or(Self::Noun, |it| Self::Verb(it.into()))
        }
    }
}

/// `what ann wants`
pub fn attitude(agent: &str, verb: &str) -> String {
    match PartOfSpeech::of(verb) {
        PartOfSpeech::Verb(_) => format!("what {agent} {verb}"),
        PartOfSpeech::Auxiliary => format!("what {agent} {verb} see to"),
        PartOfSpeech::Noun => format!("{agent}'s {verb}"),
    }
}

/// Adds a modality's words. After "ann wants" it takes the `infinitive`: "bob to believe". Says
/// whether the next one does.
fn add(text: &mut String, modality: NamedModality<'_>, infinitive: bool) -> bool {
    let NamedModality { mode, kind, agent } = modality;
    let Some(verb) = kind.map(|it| it.verb.as_str()) else {
        let verb = match (mode, infinitive) {
            (Mode::Believes, false) => " believes ",
            (Mode::Believes, true) => " to believe ",
            (Mode::Possible, false) => " thinks it possible that ",
            (Mode::Possible, true) => " to think it possible that ",
        };
        text.extend([agent, verb]);
        return false;
    };
    let that = if infinitive { "that " } else { "" };
    match PartOfSpeech::of(verb) {
        _ if mode == Mode::Possible => text.extend([that, &attitude(agent, verb), " allows that "]),
        PartOfSpeech::Verb(stem) => {
            text.extend(if infinitive {
                [agent, " to ", &stem, " "]
            } else {
                [agent, " ", verb, " "]
            });
            return true;
        }
        PartOfSpeech::Auxiliary => text.extend([that, agent, " ", verb, " see to it that "]),
        PartOfSpeech::Noun => text.extend([that, agent, " has the ", verb, " that "]),
    }
    false
}

impl Grounding {
    /// `a believes b thinks it possible that not secret a`, or `a wants b to believe secret a`
    pub fn say(&self, rml: Rml) -> String {
        let mut text = String::with_capacity(48);
        if rml.depth() == 0 && !rml.is_known() {
            text.extend([self.root_name(), " believes "]);
        }
        let infinitive = self.modalities(rml).fold(false, |before, it| add(&mut text, it, before));
        match self.knower_name(rml) {
            Some(knower) => {
                let verb = match (rml.is_positive(), infinitive) {
                    (true, false) => " knows whether ",
                    (true, true) => " to know whether ",
                    (false, false) => " does not know whether ",
                    (false, true) => " not to know whether ",
                };
                text.extend([knower, verb]);
            }
            None => text.push_str(if rml.is_positive() { "" } else { "not " }),
        }
        text + &self.atom_words(rml.cell())
    }
}
