//! Resolves the names in an atom and its modalities.

use smallvec::SmallVec;

use super::expression::{Context, Reader};
use super::lifted::VariableId;
use super::sections::{expected, unresolved};
use super::vocabulary::fold;
use super::whether::KNOWS_WHETHER;
use super::{Belief, PredicateId, Term, TypeId};
use crate::support::error::count;
use crate::support::id::Id;
use crate::syntax::{Kind, Node, RawDiagnostic, Span};

type Atom = (PredicateId, SmallVec<[Term; 4]>);

/// Longer atoms are not tried with their underscores moved: the ways to do so double with each.
const MOST_PIECES: usize = 12;

/// How many of the objects that a variable leaves out are named.
const MOST_NAMED: usize = 10;

pub fn wrong_arity(span: Span, name: &str, arity: usize, given: usize) -> RawDiagnostic {
    let message = format!("`{name}` takes {}, not {given}", count(arity, "argument"));
    RawDiagnostic::error("arity", span, message)
}

fn narrowed(variable: &str, span: Span, left_out: &[&str]) -> RawDiagnostic {
    let mut names =
        left_out.iter().take(MOST_NAMED).map(|it| format!("`{it}`")).collect::<Vec<_>>().join(", ");
    if left_out.len() > MOST_NAMED {
        names += &format!(" and {} more", left_out.len() - MOST_NAMED);
    }
    let message = format!(
        "`{variable}` is used as an agent, so it ranges over agents only, and leaves out {names}"
    );
    RawDiagnostic::warning("narrowed-variable", span, message)
        .hint("give it the type `agent`, and the other objects a variable of their own")
}

impl<'t> Reader<'_, 't> {
    /// With `wildcards`, as in `:init`, each `$type$` is left in scope as a variable.
    pub(super) fn belief(
        &mut self,
        words: &'t [Node<'t>],
        context: Context,
        span: Span,
        wildcards: bool,
    ) -> Result<Belief, RawDiagnostic> {
        let belief = if self.is_knows_whether(words) {
            self.knows_whether(words, context, span, wildcards)?
        } else {
            self.plain_belief(words, context, span, wildcards)?
        };
        if !self.vocabulary.predicates[belief.predicate].known {
            self.deepest = self.deepest.max(belief.depth());
        }
        Ok(belief)
    }

    pub(super) fn plain_belief(
        &mut self,
        words: &'t [Node<'t>],
        mut context: Context,
        span: Span,
        wildcards: bool,
    ) -> Result<Belief, RawDiagnostic> {
        let (predicate, arguments) = match self.atom(words, &context, span, wildcards) {
            Ok(atom) => atom,
            Err(diagnostic) => self.respelled(words, span).ok_or(diagnostic)?,
        };
        let predicate = self.under(&mut context, predicate, span)?;
        self.check_types(predicate, &arguments, span);
        let (modalities, positive) = (context.modalities, !context.negated);
        Ok(Belief { modalities, positive, knower: None, predicate, arguments, span })
    }

    fn atom(
        &mut self,
        words: &'t [Node<'t>],
        context: &Context,
        span: Span,
        wildcards: bool,
    ) -> Result<Atom, RawDiagnostic> {
        let (head, arguments) = (&words[0], &words[1..]);
        let Kind::Word(name) = head.kind else { return Err(expected(head, "a predicate")) };
        if let Some(parameter) = self.vocabulary.parameter.filter(|_| self.is_literal(name)) {
            return match arguments.first() {
                None => Ok((parameter, SmallVec::new())),
                Some(first) => Err(expected(first, &format!("nothing after the literal `{name}`"))),
            };
        }
        if name.starts_with('?') {
            let message = format!("`{name}` is no literal, so it cannot stand as an atom");
            return Err(RawDiagnostic::error("undeclared-predicate", head.span, message).hint(
                format!("only a rule's parameter can, as in `:parameters ({name} - literal)`"),
            ));
        }
        let predicates = &self.vocabulary.predicates;
        let mut namesakes = self.vocabulary.predicates_named(name);
        if namesakes.is_empty() && self.is_under_intends(context) {
            namesakes = self.vocabulary.steps_named(name);
        }
        let Some(&first) = namesakes.first() else {
            if !self.vocabulary.steps_named(name).is_empty() {
                return Err(unresolved("undeclared-predicate", head.span, name)
                    .hint("an action stands as an atom only directly under `intends`"));
            }
            let names = self.vocabulary.predicate_names();
            let names =
                names.chain(["and", "forall", "exists", "imply", "when", "oneof", KNOWS_WHETHER]);
            let names = names.take_while(|_| !self.diagnostics.is_full());
            let diagnostic = unresolved("undeclared-predicate", head.span, name);
            return Err(diagnostic.suggest(name, names, "declare it in `:predicates`"));
        };
        if let Some(odd) = arguments.iter().find(|node| node.word().is_none()) {
            return Err(expected(odd, "an object or a variable"));
        }
        let Some(&predicate) =
            namesakes.iter().find(|&&id| predicates[id].arity() == arguments.len())
        else {
            let declared = &predicates[first];
            let diagnostic = wrong_arity(span, name, declared.arity(), arguments.len());
            let types = declared.signatures[0].iter().map(|&it| &self.vocabulary.types[it].name);
            let shape: String = types.map(|name| format!(" <{name}>")).collect();
            return Err(diagnostic.hint(format!("it is declared as `({}{shape})`", declared.name)));
        };
        let terms = arguments.iter().map(|node| {
            let word = node.word().unwrap_or_default();
            let wildcard = wildcards.then(|| self.wildcard(word, node.span)).flatten();
            wildcard.map_or_else(|| self.term(word, node.span), Ok)
        });
        Ok((predicate, terms.collect::<Result<_, _>>()?))
    }

    /// A new variable, if the word is `$type$`.
    pub(super) fn wildcard(&mut self, word: &'t str, span: Span) -> Option<Term> {
        let kind = word.strip_prefix('$')?.strip_suffix('$')?;
        let name = super::typed_list::Name { text: kind, span };
        let range = self.vocabulary.range(&[name], self.diagnostics);
        self.scope.push(("", range));
        Some(Term::Variable(VariableId::new(self.scope.len() - 1)))
    }

    pub(super) fn is_literal(&self, word: &str) -> bool {
        self.literal.is_some_and(|name| fold(name) == fold(word))
    }

    fn lookup(&self, word: &str) -> Option<Term> {
        if !word.starts_with(['?', '$']) {
            return self.vocabulary.object_named(word).map(Term::Object);
        }
        let word = fold(word);
        let position = self.scope.iter().rposition(|(name, _)| fold(name) == word)?;
        Some(Term::Variable(VariableId::new(position)))
    }

    pub(super) fn term(&self, word: &str, span: Span) -> Result<Term, RawDiagnostic> {
        self.lookup(word).ok_or_else(|| {
            if word.starts_with('$') {
                let message = format!("`{word}` has no meaning here");
                return RawDiagnostic::error("undeclared-variable", span, message)
                    .hint("`$agent$` is for `:derive-condition`, and `$type$` for `:init`");
            }
            if self.is_literal(word) {
                let message = format!("`{word}` is a literal, not an object");
                return RawDiagnostic::error("rule", span, message)
                    .hint(format!("it stands where an atom does, as in `[?a]({word})`"));
            }
            let variables = self.scope.iter().map(|&(name, _)| name);
            if word.starts_with('?') {
                let hint = "add it to `:parameters`, or bind it with `forall`";
                return unresolved("undeclared-variable", span, word)
                    .suggest(word, variables, hint);
            }
            let objects =
                self.vocabulary.object_names().take_while(|_| !self.diagnostics.is_full());
            let hint = "declare it in `:objects`, `:constants` or `:agents`";
            unresolved("undeclared-object", span, word).suggest(
                word,
                variables.chain(objects),
                hint,
            )
        })
    }

    /// The agent of a modality.
    pub(super) fn agent(&mut self, word: &str, span: Span) -> Result<Term, RawDiagnostic> {
        self.as_agent(self.lookup(word), word, span)
    }

    /// Checks what `word` stands for. A variable of a wider type narrows to the agents in it.
    pub(super) fn as_agent(
        &mut self,
        term: Option<Term>,
        word: &str,
        span: Span,
    ) -> Result<Term, RawDiagnostic> {
        let not_agent = |code, message| {
            let (names, hint) = (self.vocabulary.agent_names(), "agents are declared in `:agents`");
            RawDiagnostic::error(code, span, message).suggest(word, names, hint)
        };
        match term {
            None if word.starts_with(['?', '$']) => self.term(word, span),
            None => Err(not_agent("undeclared-agent", format!("undeclared agent `{word}`"))),
            Some(Term::Object(object)) if self.vocabulary.objects[object].agent.is_some() => {
                Ok(Term::Object(object))
            }
            Some(Term::Object(_)) => {
                Err(not_agent("not-an-agent", format!("`{word}` is not an agent")))
            }
            Some(Term::Variable(variable)) => {
                let range = &self.vocabulary.types[self.scope[variable.index()].1];
                let is_agent = |object: &_| self.vocabulary.objects[*object].agent.is_some();
                let agents: Vec<_> = range.members.iter().copied().filter(is_agent).collect();
                if agents.is_empty() && !range.members.is_empty() {
                    let message =
                        format!("`{word}` has type `{}`, which holds no agent", range.name);
                    return Err(RawDiagnostic::error("not-an-agent", span, message)
                        .hint("give it the type `agent`"));
                }
                if agents.len() < range.members.len() {
                    if variable.index() >= self.parameters {
                        let others = range.members.iter().filter(|it| !is_agent(it));
                        let names = others.map(|&it| self.vocabulary.objects[it].name.as_str());
                        self.diagnostics.push(narrowed(word, span, &names.collect::<Vec<_>>()));
                    }
                    let name = format!("{} that is an agent", range.name);
                    self.scope[variable.index()].1 = self.vocabulary.intern_type(name, |_| agents);
                }
                Ok(Term::Variable(variable))
            }
        }
    }

    /// The one declared atom, if any, that these words spell once joined by underscores.
    fn respelled(&mut self, words: &[Node<'_>], span: Span) -> Option<Atom> {
        let mut pieces = Vec::new();
        for (position, node) in words.iter().enumerate() {
            match node.kind {
                Kind::Word(word) if word.starts_with('?') && node.word().is_some() => {
                    pieces.push(word)
                }
                Kind::Word(word) if position == 0 || node.word().is_some() => {
                    pieces.extend(word.split('_'))
                }
                _ => return None,
            }
        }
        if pieces.len() > MOST_PIECES {
            return None;
        }
        let mut readings = Vec::new();
        for cut in 1..=pieces.len() {
            for &predicate in self.vocabulary.predicates_named(&pieces[..cut].join("_")) {
                let arity = self.vocabulary.predicates[predicate].arity();
                let lists = self.argument_lists(&pieces[cut..], arity);
                readings.extend(lists.into_iter().map(|arguments| (predicate, arguments)));
            }
        }
        let [(predicate, arguments)] = <[Atom; 1]>::try_from(readings).ok()?;
        let names = arguments.iter().map(|term| match *term {
            Term::Object(object) => format!(" {}", self.vocabulary.objects[object].name),
            Term::Variable(variable) => format!(" {}", self.scope[variable.index()].0),
        });
        let head = &self.vocabulary.predicates[predicate].name;
        let atom = format!("({head}{})", names.collect::<String>());
        let message = format!("this undeclared atom is read as `{atom}`");
        let diagnostic = RawDiagnostic::warning("respelled-atom", span, message);
        self.diagnostics.push(diagnostic.hint(format!("write `{atom}`")));
        Some((predicate, arguments))
    }

    fn argument_lists(&self, pieces: &[&str], arity: usize) -> Vec<SmallVec<[Term; 4]>> {
        if arity == 0 {
            return if pieces.is_empty() { vec![SmallVec::new()] } else { Vec::new() };
        }
        let mut lists = Vec::new();
        for cut in 0..pieces.len() {
            if let Some(last) = self.lookup(&pieces[cut..].join("_")) {
                for mut list in self.argument_lists(&pieces[..cut], arity - 1) {
                    list.push(last);
                    lists.push(list);
                }
            }
        }
        lists
    }

    fn check_types(&mut self, id: PredicateId, arguments: &[Term], span: Span) {
        let types = &self.vocabulary.types;
        let within = |term: &Term, wanted: TypeId, lenient: bool| match *term {
            Term::Object(object) => types[wanted].contains(object),
            Term::Variable(variable) => {
                let range = self.scope[variable.index()].1;
                range == wanted
                    || (lenient && range == TypeId::OBJECT)
                    || types[range].is_within(&types[wanted])
            }
        };
        let misfit = |signature: &[TypeId], lenient| {
            let mut pairs = arguments.iter().zip(signature);
            pairs.position(|(term, &wanted)| !within(term, wanted, lenient))
        };
        let predicate = &self.vocabulary.predicates[id];
        let fits = |lenient| predicate.signatures.iter().any(|it| misfit(it, lenient).is_none());
        if fits(false) {
            return;
        }
        if let Some(position) = misfit(&predicate.signatures[0], true).filter(|_| !fits(true)) {
            let wanted = &types[predicate.signatures[0][position]].name;
            let (number, name) = (position + 1, &predicate.name);
            let message = format!("argument {number} of `{name}` is not of type `{wanted}`");
            let hint = "the atom is kept; correct the type here or in `:predicates`";
            self.diagnostics.push(RawDiagnostic::warning("wrong-type", span, message).hint(hint));
        }
        // Always-known atoms are false by default, so there is no need to know them all.
        if predicate.known {
            return;
        }
        let stray = arguments.iter().map(|term| match *term {
            Term::Variable(variable) => self.scope[variable.index()].1,
            Term::Object(object) => {
                let name = format!("(just {})", self.vocabulary.objects[object].name);
                self.vocabulary.intern_type(name, |_| vec![object])
            }
        });
        let stray = stray.collect();
        self.vocabulary.predicates[id].stray_signatures.push(stray);
    }
}
