//! Plan steps: `(move a l1 l2)`, and the one-word form `(move_a_l1_l2)` that exports use.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::fmt::Write;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::atom::wrong_arity;
use super::sections::{expected, unresolved};
use super::vocabulary::fold;
use super::{ObjectId, Schema, SchemaId, TypeId, Vocabulary, is_reserved, plan_layout};
use crate::support::id::IdVec;
use crate::syntax::{Diagnostics, Node, RawDiagnostic};

/// An action's schema and arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub schema: SchemaId,
    pub arguments: SmallVec<[ObjectId; 4]>,
}

impl Step {
    /// `(move a l1 l2)`, or `(move--2 a l1 l2)` for the second action of that name that the arguments fit.
    pub fn spell(&self, vocabulary: &Vocabulary, schemas: &IdVec<SchemaId, Schema>) -> String {
        let name = &schemas[self.schema].name;
        let name = match self
            .namesakes(vocabulary, schemas)
            .filter(|it| it.schema < self.schema)
            .count()
        {
            0 => Cow::Borrowed(name),
            earlier => Cow::Owned(format!("{name}--{}", earlier + 1)),
        };
        format!("({})", vocabulary.spell(&name, &self.arguments))
    }

    /// The steps of other actions that have the same name and arguments.
    pub fn namesakes(
        &self,
        vocabulary: &Vocabulary,
        schemas: &IdVec<SchemaId, Schema>,
    ) -> impl Iterator<Item = Self> {
        let others = schemas[self.schema].namesakes.iter();
        let fitting = others.filter(|&&it| fits(vocabulary, &schemas[it], &self.arguments));
        fitting.map(|&schema| Self { schema, arguments: self.arguments.clone() })
    }
}

fn fits(vocabulary: &Vocabulary, schema: &Schema, arguments: &[ObjectId]) -> bool {
    let mut pairs = schema.parameters.iter().zip(arguments);
    schema.parameters.len() == arguments.len()
        && pairs.all(|(&kind, &it)| vocabulary.types[kind].contains(it))
}

/// A name in the letters that every PDDL parser takes.
pub fn portable(name: &str) -> String {
    let mut text = String::new();
    for c in fold(name).chars() {
        if c.is_ascii_alphanumeric() || matches!(c, '-' | '_') {
            text.push(c);
        } else {
            let _ = write!(text, "u{:x}", u32::from(c));
        }
    }
    text
}

fn portable_head(schema: &Schema) -> String {
    let name = portable(&schema.name);
    let is_keyword = schema.parameters.is_empty() && is_reserved(&name);
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_keyword {
        name
    } else {
        format!("do-{name}")
    }
}

/// Bounds the search for a word's readings, which contrived names could make exponential.
const MOST_SPLITS: usize = 100_000;

/// Reads and names steps.
pub struct Steps<'m> {
    vocabulary: &'m Vocabulary,
    schemas: &'m IdVec<SchemaId, Schema>,
    by_name: FxHashMap<String, Vec<SchemaId>>,
    spellings: OnceCell<Spellings>,
}

/// Every schema and object under its own name and its portable one.
#[derive(Default)]
struct Spellings {
    schemas: FxHashMap<String, Vec<SchemaId>>,
    objects: FxHashMap<String, Vec<ObjectId>>,
}

impl<'m> Steps<'m> {
    pub(super) fn new(vocabulary: &'m Vocabulary, schemas: &'m IdVec<SchemaId, Schema>) -> Self {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        for (id, schema) in schemas.entries() {
            by_name.entry(fold(&schema.name).into_owned()).or_default().push(id);
        }
        Self { vocabulary, schemas, by_name, spellings: OnceCell::new() }
    }

    fn named(&self, name: &str) -> &[SchemaId] {
        self.by_name.get(&*fold(name)).map_or(&[], Vec::as_slice)
    }

    /// Whether an earlier action of the same name takes these arguments.
    fn is_later(&self, step: &Step) -> bool {
        step.namesakes(self.vocabulary, self.schemas).any(|it| it.schema < step.schema)
    }

    /// The name in `move` or `move--2`, and how many actions of that name it passes over.
    fn numbered<'n>(&self, word: &'n str) -> (&'n str, usize) {
        let (name, number) = word.rsplit_once("--").unwrap_or_default();
        match number.parse::<usize>() {
            Ok(number @ 1..) if self.named(word).is_empty() && self.named(name).len() >= number => {
                (name, number - 1)
            }
            _ => (word, 0),
        }
    }

    /// `text` is what the nodes were parsed from.
    pub(super) fn read_all(
        &self,
        nodes: &[Node<'_>],
        text: &str,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Step> {
        let steps =
            plan_layout::steps(nodes, text, |name| !self.named(name).is_empty(), diagnostics);
        steps.iter().filter_map(|node| diagnostics.keep(self.read(node))).collect()
    }

    fn read(&self, node: &Node<'_>) -> Result<Step, RawDiagnostic> {
        let wrong = || expected(node, "a step, such as `(move a l1 l2)`");
        let items = node.list().ok_or_else(wrong)?;
        let words: Vec<_> =
            items.iter().map(Node::word).collect::<Option<_>>().ok_or_else(wrong)?;
        let name = words[0];
        if words.len() == 1 {
            let mut meanings = self.meanings(&fold(name));
            if meanings.len() > 1 {
                meanings.retain(|it| !self.is_later(it));
            }
            match &meanings[..] {
                [] => {}
                [only] => return Ok(only.clone()),
                several => {
                    let bare = several.iter().find(|step| step.arguments.is_empty());
                    return bare.cloned().ok_or_else(|| {
                        let [first, second] =
                            [0, 1].map(|it| several[it].spell(self.vocabulary, self.schemas));
                        let message = format!("`{name}` could be `{first}` or `{second}`");
                        RawDiagnostic::error("ambiguous-step", node.span, message)
                            .hint("write the step with spaces")
                    });
                }
            }
        }
        let (name, passed) = self.numbered(name);
        let Some(&first) = self.named(name).first() else {
            let names = self.schemas.iter().map(|schema| schema.name.as_str());
            let hint = "a step is an action's name and then its arguments";
            return Err(
                unresolved("unknown-action", items[0].span, name).suggest(name, names, hint)
            );
        };
        let object = |(word, node): (&&str, &Node<'_>)| {
            self.vocabulary.object_named(word).ok_or_else(|| {
                let names = self.vocabulary.object_names();
                let hint = "a step's arguments are declared objects";
                unresolved("undeclared-object", node.span, word).suggest(word, names, hint)
            })
        };
        let arguments: SmallVec<_> =
            words.iter().zip(items).skip(1).map(object).collect::<Result<_, _>>()?;
        let mut fitting = self
            .named(name)
            .iter()
            .filter(|&&it| fits(self.vocabulary, &self.schemas[it], &arguments));
        if let Some(&schema) = fitting.nth(passed) {
            return Ok(Step { schema, arguments });
        }
        let parameters = &self.schemas[first].parameters;
        let shape: String =
            parameters.iter().map(|&it| format!(" <{}>", self.vocabulary.types[it].name)).collect();
        let diagnostic = if parameters.len() == arguments.len() {
            let message = format!("these arguments do not have the types that `{name}` takes");
            RawDiagnostic::error("wrong-type", node.span, message)
        } else {
            wrong_arity(node.span, name, parameters.len(), arguments.len())
        };
        Err(diagnostic.hint(format!("it is declared as `({name}{shape})`")))
    }

    /// A portable word that reads back as this step and no other: `move_a_l1_l2`, or where that
    /// has several readings, `move_a_l1_l2--2` for the second.
    pub fn one_word(&self, step: &Step) -> String {
        let mut word = portable_head(&self.schemas[step.schema]);
        for &object in &step.arguments {
            word.push('_');
            word.push_str(&portable(&self.vocabulary.objects[object].name));
        }
        let readings = self.readings(&word);
        let Some(position) =
            readings.iter().position(|it| it == step).filter(|_| readings.len() > 1)
        else {
            return word;
        };
        word.push_str("--");
        while !self.readings(&format!("{word}{}", position + 1)).is_empty() {
            word.push('-');
        }
        format!("{word}{}", position + 1)
    }

    fn meanings(&self, word: &str) -> Vec<Step> {
        let readings = self.readings(word);
        let numbered = word
            .rsplit_once("--")
            .and_then(|(base, number)| Some((base, number.parse::<usize>().ok()?)));
        let Some((mut base, number)) = numbered.filter(|_| readings.is_empty()) else {
            return readings;
        };
        loop {
            let readings = self.readings(base);
            match base.strip_suffix('-') {
                Some(shorter) if readings.len() < 2 => base = shorter,
                _ => {
                    let reading = number.checked_sub(1).and_then(|it| readings.get(it));
                    return reading.into_iter().cloned().collect();
                }
            }
        }
    }

    /// Every step whose words, joined by underscores, make this one.
    fn readings(&self, word: &str) -> Vec<Step> {
        let spellings = self.spellings.get_or_init(|| self.spellings());
        let (mut found, mut fuel) = (Vec::new(), MOST_SPLITS);
        for (head, rest) in splits(word) {
            for &schema in spellings.schemas.get(head).into_iter().flatten() {
                let mut step = Step { schema, arguments: SmallVec::new() };
                let parameters = &self.schemas[schema].parameters;
                self.complete(&mut step, parameters, rest, &mut found, &mut fuel);
            }
        }
        // Released exports number the first actions of each name alone, so those go first.
        found.sort_by_key(|step| self.is_later(step));
        found
    }

    fn complete(
        &self,
        step: &mut Step,
        left: &[TypeId],
        rest: Option<&str>,
        found: &mut Vec<Step>,
        fuel: &mut usize,
    ) {
        let (Some((&kind, left)), Some(rest)) = (left.split_first(), rest) else {
            found.extend((left.is_empty() && rest.is_none()).then(|| step.clone()));
            return;
        };
        let spellings = self.spellings.get_or_init(|| self.spellings());
        for (name, rest) in splits(rest).take(*fuel) {
            *fuel = fuel.saturating_sub(1);
            for &object in spellings.objects.get(name).into_iter().flatten() {
                if self.vocabulary.types[kind].contains(object) {
                    step.arguments.push(object);
                    self.complete(step, left, rest, found, fuel);
                    step.arguments.pop();
                }
            }
        }
    }

    fn spellings(&self) -> Spellings {
        fn file<I: Copy>(
            table: &mut FxHashMap<String, Vec<I>>,
            id: I,
            name: &str,
            portable: String,
        ) {
            if portable != fold(name) {
                table.entry(fold(name).into_owned()).or_default().push(id);
            }
            table.entry(portable).or_default().push(id);
        }
        let mut all = Spellings::default();
        for (id, schema) in self.schemas.entries() {
            file(&mut all.schemas, id, &schema.name, portable_head(schema));
        }
        for (id, object) in self.vocabulary.objects.entries() {
            file(&mut all.objects, id, &object.name, portable(&object.name));
        }
        all
    }
}

/// The word cut at each underscore, and then whole.
fn splits(word: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    word.match_indices('_')
        .map(|(at, _)| (&word[..at], Some(&word[at + 1..])))
        .chain([(word, None)])
}
