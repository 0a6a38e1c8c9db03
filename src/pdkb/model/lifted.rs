//! Formulas, effects and actions that still have variables.

use smallvec::SmallVec;

use super::{ObjectId, PredicateId, TypeId, Vocabulary};
use crate::pdkb::logic::{KindId, Mode};
use crate::support::decimal::Decimal;
use crate::support::id::{Id, id};
use crate::support::tuning::JOINED_CASES;
use crate::syntax::Span;

id!(SchemaId);
id!(RuleId);
id!(FunctionId);
id!(
    /// A place on the stack of bound variables: parameters, then `$agent$` in an awareness
    /// condition, then each enclosing quantifier's variables.
    VariableId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    Object(ObjectId),
    Variable(VariableId),
}

impl Term {
    /// The object that it stands for, given those of the variables.
    #[inline]
    pub fn value(self, bound: &[ObjectId]) -> ObjectId {
        match self {
            Self::Object(object) => object,
            Self::Variable(variable) => bound[variable.index()],
        }
    }

    #[inline]
    pub fn values(terms: &[Self], bound: &[ObjectId]) -> SmallVec<[ObjectId; 8]> {
        // Grounding spends much of its time here, and `collect` is several times slower.
        let mut objects = [ObjectId::new(0); 8];
        if terms.len() > objects.len() {
            return terms.iter().map(|term| term.value(bound)).collect();
        }
        objects.iter_mut().zip(terms).for_each(|(object, term)| *object = term.value(bound));
        SmallVec::from_buf_and_len(objects, terms.len())
    }
}

/// `[kind, agent]` or `<kind, agent>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modality {
    pub mode: Mode,
    pub kind: KindId,
    pub agent: Term,
}

impl Modality {
    pub fn is_belief_of(self, agent: Term) -> bool {
        (self.kind, self.agent) == (KindId::BELIEF, agent)
    }
}

/// An RML with variables. Any `!` has been pushed through the modalities to the atom.
#[derive(Clone, Debug)]
pub struct Belief {
    /// Outermost first.
    pub modalities: SmallVec<[Modality; 2]>,
    pub positive: bool,
    /// With one, this is about that agent's knowing whether the atom holds.
    pub knower: Option<Term>,
    pub predicate: PredicateId,
    pub arguments: SmallVec<[Term; 4]>,
    pub span: Span,
}

impl Belief {
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let agents = self.modalities.iter().map(|it| it.agent).chain(self.knower);
        agents.chain(self.arguments.iter().copied())
    }

    /// As written: merging may lower it in an instance.
    pub fn depth(&self) -> usize {
        self.modalities.len() + usize::from(self.knower.is_some())
    }
}

/// A condition in negation normal form.
#[derive(Clone, Debug)]
pub enum Formula {
    /// A belief, and whether it must be held rather than absent.
    Test(Belief, bool),
    /// `and` where `all`, else `or`.
    Junction { all: bool, parts: Vec<Formula> },
    /// `forall` where `all`, else `exists`.
    Quantified { all: bool, types: Vec<TypeId>, body: Box<Formula>, span: Span },
}

impl Formula {
    pub const TRUE: Self = Self::Junction { all: true, parts: Vec::new() };

    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Belief, bool)) {
        match self {
            Self::Test(belief, held) => visitor(belief, *held),
            Self::Junction { parts, .. } => parts.iter().for_each(|part| part.visit(visitor)),
            Self::Quantified { body, .. } => body.visit(visitor),
        }
    }

    pub fn has_disjunction(&self) -> bool {
        match self {
            Self::Test(..) => false,
            Self::Junction { all, parts } => !all || parts.iter().any(Self::has_disjunction),
            Self::Quantified { all, body, .. } => !all || body.has_disjunction(),
        }
    }

    /// Lists of tests, such that all of some list pass wherever this has `value`. `test` may decline
    /// a belief, and a wide disjunction is left out, which only makes the lists ask less.
    pub fn cases<T: Clone>(
        &self,
        value: bool,
        test: &impl Fn(&Belief, bool) -> Option<T>,
    ) -> Vec<Vec<T>> {
        let mut cases = vec![Vec::new()];
        match self {
            Self::Test(belief, held) => cases[0].extend(test(belief, *held == value)),
            Self::Junction { all, parts } if *all == value => {
                for part in parts {
                    match &part.cases(value, test)[..] {
                        [only] => cases.iter_mut().for_each(|it| it.extend_from_slice(only)),
                        more if cases.len() * more.len() > JOINED_CASES => {}
                        more => {
                            let with = |ours: &Vec<T>| {
                                Vec::from_iter(more.iter().map(|it| [&ours[..], it].concat()))
                            };
                            cases = cases.iter().flat_map(with).collect();
                        }
                    }
                }
            }
            Self::Junction { parts, .. } => {
                let each: Vec<_> = parts.iter().flat_map(|it| it.cases(value, test)).collect();
                if (1..=JOINED_CASES).contains(&each.len()) && each.iter().all(|it| !it.is_empty())
                {
                    cases = each;
                }
            }
            Self::Quantified { .. } => {}
        }
        cases
    }

    /// Nested quantifiers of one kind become one, so that a join can bind all their variables.
    pub fn quantified(all: bool, mut types: Vec<TypeId>, mut body: Box<Self>, span: Span) -> Self {
        if let Self::Quantified { all: same, types: inner, body: rest, .. } = &mut *body
            && *same == all
        {
            types.append(inner);
            body = Box::new(std::mem::replace(rest, Self::TRUE));
        }
        Self::Quantified { all, types, body, span }
    }

    /// The parts that are joined by `and` alone.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::Junction { all: true, parts } => parts.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }
}

/// What an effect adds to a step's cost.
#[derive(Clone, Debug)]
pub enum Amount {
    Number(Decimal),
    Function(FunctionId, SmallVec<[Term; 4]>),
}

#[derive(Clone, Debug)]
pub enum Effect {
    /// A belief, and whether it is added rather than deleted.
    Change(Belief, bool),
    All(Vec<Effect>),
    Forall {
        types: Vec<TypeId>,
        body: Box<Effect>,
        span: Span,
    },
    When {
        condition: Formula,
        body: Box<Effect>,
        span: Span,
    },
    OneOf(Vec<Effect>, Span),
    Increase(Amount, Span),
}

impl Effect {
    /// Calls the visitor on this effect and on all within it.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        match self {
            Self::Change(..) | Self::Increase(..) => {}
            Self::All(parts) | Self::OneOf(parts, _) => {
                parts.iter().for_each(|it| it.visit(visitor))
            }
            Self::Forall { body, .. } | Self::When { body, .. } => body.visit(visitor),
        }
    }

    pub fn visit_changes<'a>(&'a self, visitor: &mut impl FnMut(&'a Belief, bool)) {
        self.visit(&mut |effect| {
            if let Self::Change(belief, adds) = effect {
                visitor(belief, *adds);
            }
        });
    }

    /// The `increase` effects alone, within what stands around them.
    pub fn increases(&self) -> Option<Self> {
        let some = |parts: &[Self]| {
            Some(Vec::from_iter(parts.iter().filter_map(Self::increases)))
                .filter(|it| !it.is_empty())
        };
        Some(match self {
            Self::Change(..) => return None,
            Self::Increase(..) => self.clone(),
            Self::All(parts) => Self::All(some(parts)?),
            Self::OneOf(parts, span) => {
                let each = parts.iter().map(|it| it.increases().unwrap_or(Self::All(Vec::new())));
                some(parts).map(|_| Self::OneOf(each.collect(), *span))?
            }
            Self::Forall { types, body, span } => {
                let body = Box::new(body.increases()?);
                Self::Forall { types: types.clone(), body, span: *span }
            }
            Self::When { condition, body, span } => {
                let body = Box::new(body.increases()?);
                Self::When { condition: condition.clone(), body, span: *span }
            }
        })
    }

    /// A condition without which this does nothing at all.
    pub fn sole_condition(&self) -> Option<&Formula> {
        match self {
            Self::When { condition, body, .. } if !body.branches() => Some(condition),
            Self::All(parts) if parts.len() == 1 => parts[0].sole_condition(),
            _ => None,
        }
    }

    /// If every `oneof` counts.
    pub fn outcome_count(&self, vocabulary: &Vocabulary) -> usize {
        let count = |it: &Self| it.outcome_count(vocabulary);
        match self {
            Self::Change(..) | Self::Increase(..) => 1,
            Self::All(parts) => parts.iter().map(count).fold(1, usize::saturating_mul),
            Self::OneOf(parts, _) => parts.iter().map(count).fold(0, usize::saturating_add),
            Self::When { body, .. } => count(body),
            Self::Forall { types, body, .. } => {
                let sizes = types.iter().map(|&it| vocabulary.types[it].members.len() as u32);
                count(body).saturating_pow(sizes.fold(1, u32::saturating_mul))
            }
        }
    }

    pub fn branches(&self) -> bool {
        let mut found = false;
        self.visit(&mut |effect| {
            found |= matches!(effect, Self::OneOf(parts, _) if parts.len() > 1)
        });
        found
    }
}

/// Who notices an action: its `:derive-condition`.
#[derive(Clone, Debug)]
pub enum Awareness {
    Never,
    Always,
    When(Formula, Span),
}

#[derive(Clone, Debug)]
pub struct Schema {
    pub name: String,
    pub parameters: Vec<TypeId>,
    pub precondition: Formula,
    pub awareness: Awareness,
    /// The atom that the root looks at, before the effects.
    pub observed: Option<Belief>,
    pub effect: Effect,
    /// The part of the effect that makes up the cost.
    pub cost: Option<Effect>,
    /// How many the effect has, if every `oneof` counts.
    pub outcomes: usize,
    /// The other actions of this name that some of the same arguments fit, in order.
    pub namesakes: Vec<SchemaId>,
    /// The span of the name.
    pub span: Span,
}

impl Schema {
    /// Visits the beliefs in the conditions of effects and of awareness.
    pub fn visit_effect_conditions<'a>(&'a self, visitor: &mut impl FnMut(&'a Belief, bool)) {
        if let Awareness::When(condition, _) = &self.awareness {
            condition.visit(visitor);
        }
        self.effect.visit(&mut |effect| {
            if let Effect::When { condition, .. } = effect {
                condition.visit(visitor);
            }
        });
    }

    /// Visits every belief outside the precondition.
    pub fn visit_behaviour<'a>(&'a self, visitor: &mut impl FnMut(&'a Belief, bool)) {
        self.observed.iter().for_each(|it| visitor(it, true));
        self.visit_effect_conditions(visitor);
        self.effect.visit_changes(visitor);
    }
}

/// An ancillary effect of the user's own: wherever an outcome has the trigger, it has the effect too.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    /// All but the one of type `literal`, which stands as a predicate of its own.
    pub parameters: Vec<TypeId>,
    /// A belief, and whether it is added rather than deleted.
    pub trigger: (Belief, bool),
    /// A `when`, with the rule's condition.
    pub effect: Effect,
    /// The span of the name.
    pub span: Span,
}

impl Rule {
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Belief)) {
        visitor(&self.trigger.0);
        self.effect.visit(&mut |effect| match effect {
            Effect::Change(belief, _) => visitor(belief),
            Effect::When { condition, .. } => condition.visit(&mut |belief, _| visitor(belief)),
            _ => {}
        });
    }
}
