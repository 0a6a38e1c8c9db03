//! From the tree to a checked, lifted problem in which every name is a typed id.
//!
//! The sections are gathered first, so they may come in any order. Declarations make the
//! [`Vocabulary`]; then one reader goes through actions, axioms, `:init` and the goal, and pushes
//! every negation down to the atoms. It notes each mistake and reads on. Most diagnostics arise here.

mod action;
mod atom;
mod costs;
mod declarations;
mod derived;
mod expression;
mod init;
mod kinds;
mod lifted;
mod modality;
mod numeric;
mod plan;
mod plan_layout;
mod reserved;
mod rpmap;
mod rule;
mod sections;
mod settings;
mod typed_list;
mod vocabulary;
mod whether;

pub use costs::{Costs, too_dear};
pub use derived::Axioms;
pub use kinds::Kind;
pub use lifted::{
    Amount, Awareness, Belief, Effect, Formula, FunctionId, Modality, Rule, RuleId, Schema,
    SchemaId, Term, VariableId,
};
pub use plan::{Step, Steps, portable};
pub use reserved::is_reserved;
pub use settings::Settings;
pub use vocabulary::{ObjectId, PredicateId, TypeId, Usage, Vocabulary};

use crate::pdkb::logic::Semantics;
use crate::support::budget::Budget;
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::id::IdVec;
use crate::syntax::{self, Diagnostics, Node, RawDiagnostic, SourceMap, Span};
use expression::{Place, Reader};
use sections::{DOMAIN, Sections};
use vocabulary::fold;

/// Steps, with the warnings on how they are written.
pub type WrittenPlan = (Vec<Step>, Vec<Diagnostic>);

pub struct Model {
    pub sources: SourceMap,
    pub name: String,
    pub domain_name: String,
    /// The problem's `:domain`, where it is not the domain's name.
    pub other_domain: Option<Span>,
    pub vocabulary: Vocabulary,
    pub schemas: IdVec<SchemaId, Schema>,
    pub rules: IdVec<RuleId, Rule>,
    pub axioms: Axioms,
    pub costs: Costs,
    /// Only adds, deletes, conjunctions and quantifiers.
    pub init: Effect,
    pub goal: Formula,
    pub goal_span: Span,
    pub settings: Settings,
    /// Where `knows-whether` first stands. A problem without it gets none of its rules.
    pub knows_whether: Option<Span>,
    /// Where the first of the other additions to RP-MEP's language stands, and what it is.
    pub addition: Option<(Span, &'static str)>,
    /// Its faults count only once it is used.
    pub plan: Result<WrittenPlan>,
    /// RP-M*P's blocks of rules, the domain's sections and the problem's `:objects`, for writing the
    /// problem out again.
    pub blocks: Vec<Span>,
    pub domain_sections: Vec<Span>,
    pub object_sections: Vec<Span>,
}

/// Refuses an addition to RP-MEP's language under its semantics.
pub fn check_semantics(
    knows_whether: Option<Span>,
    addition: Option<(Span, &str)>,
    semantics: Semantics,
) -> Result<(), RawDiagnostic> {
    let addition = addition.or(knows_whether.map(|it| (it, "`knows-whether`")));
    let Some((span, what)) = addition.filter(|_| !semantics.has_ranks()) else { return Ok(()) };
    Err(RawDiagnostic::error("unsupported", span, format!("{what} has no meaning under `rpmep`"))
        .hint("RP-MEP lacks it; use the standard semantics"))
}

impl Model {
    /// Reads a domain and a problem. Warnings are left in `diagnostics`.
    pub fn read(
        sources: SourceMap,
        budget: &Budget,
        diagnostics: &mut Diagnostics,
    ) -> Result<Self> {
        let text = rpmap::with_round_brackets(sources.text());
        let tree = syntax::parse_within(&text, budget).map_err(|it| sources.error(it))?;
        budget.check()?;
        let Some(sections) = Sections::gather(&tree, sources.text(), diagnostics) else {
            return Err(diagnostics.failure(&sources));
        };
        let mut vocabulary = declarations::read(&sections, diagnostics);
        rule::declare_parameter(&mut vocabulary, &sections);
        budget.check()?;
        let mut reader = Reader::new(&mut vocabulary, diagnostics, budget);
        reader.declare_costs(&sections);
        let mut schemas = action::read_all(&mut reader, &sections);
        let axioms = derived::read_all(&mut reader, &sections);
        let mut rules = rule::read_all(&mut reader, &sections, &axioms);
        rpmap::read_all(&mut reader, (&sections, sources.text()), &mut rules, &axioms);
        let init = reader.effects(sections.items(":init"), Place::Init);
        let goal = reader.goal(sections.items(":goal"));
        budget.check()?;
        reader.check_functions();
        let Reader { deepest, knows_whether, addition, mut costs, .. } = reader;
        for schema in schemas.iter_mut() {
            diagnostics.keep(modality::discharge(&vocabulary, schema));
        }
        let effects = schemas.iter().map(|it| &it.effect).chain(rules.iter().map(|it| &it.effect));
        for effect in effects.chain([&init]) {
            derived::check_changes(&vocabulary, &axioms, effect, diagnostics);
        }
        let settings = Settings::read(&sections, &vocabulary, deepest, diagnostics);
        // A step that names a broken action would only echo that action's error.
        diagnostics.checkpoint(&sources)?;
        costs.check_metric(diagnostics);
        costs.round(diagnostics);
        let mut faults = Diagnostics::default();
        let written = sections.first(":plan").map_or(&[][..], |section| section.items);
        let steps =
            Steps::new(&vocabulary, &schemas).read_all(written, sources.text(), &mut faults);
        let plan = match sections.first(":plan") {
            None if !settings.assess => Err(Error::Usage(
                "the problem has no `:plan`; pass `--plan` or `--policy-file`".into(),
            )),
            _ => faults.checkpoint(&sources).map(|()| (steps, faults.located(&sources))),
        };
        if settings.assess {
            plan.clone()?;
        }
        let spans = |keys: &[&str]| -> Vec<Span> {
            keys.iter().flat_map(|key| sections.all(key)).map(|section| section.span).collect()
        };
        let is_other =
            |name: &&Node<'_>| name.word().is_none_or(|it| fold(it) != fold(sections.domain_name));
        let other_domain = sections.items(":domain").find(is_other).map(|name| name.span);
        Ok(Self {
            name: sections.problem_name.into(),
            domain_name: sections.domain_name.into(),
            other_domain,
            goal_span: spans(&[":goal"]).first().copied().unwrap_or_default(),
            blocks: sections.blocks.iter().map(|it| it.span).collect(),
            domain_sections: spans(&DOMAIN),
            object_sections: spans(&[":objects"]),
            knows_whether: knows_whether.or(spans(&[":knows-whether"]).first().copied()),
            addition: sections.addition().or(addition),
            vocabulary,
            schemas,
            rules,
            axioms,
            costs,
            init,
            goal,
            settings,
            plan,
            sources,
        })
    }

    /// Reads a formula that stands apart from the problem, such as a question. Its spans belong
    /// to `text`. The vocabulary comes back with any types that its quantifiers made up.
    pub fn read_formula(
        &self,
        text: &SourceMap,
        semantics: Semantics,
    ) -> Result<(Formula, Vocabulary)> {
        let (mut vocabulary, mut diagnostics) = (self.vocabulary.clone(), Diagnostics::default());
        let tree = syntax::parse(text.text()).map_err(|diagnostic| text.error(diagnostic))?;
        let unlimited = Budget::unlimited();
        let mut reader = Reader::new(&mut vocabulary, &mut diagnostics, &unlimited);
        reader.is_apart = true;
        let formula = reader.goal(&tree);
        let allowed = check_semantics(reader.knows_whether, reader.addition, semantics);
        diagnostics.keep(allowed);
        diagnostics.checkpoint(text)?;
        Ok((formula, vocabulary))
    }

    /// Reads a plan file.
    pub fn read_plan(&self, source: &SourceMap) -> Result<WrittenPlan> {
        let text = syntax::plan::plain(source.text()).map_err(|it| source.error(it))?;
        let mut diagnostics = Diagnostics::default();
        let tree = syntax::parse(&text).map_err(|diagnostic| source.error(diagnostic))?;
        let steps = self.steps().read_all(&tree, &text, &mut diagnostics);
        diagnostics.checkpoint(source)?;
        Ok((steps, diagnostics.located(source)))
    }

    /// Whether steps cost what their effects say, rather than 1 each.
    pub fn has_costs(&self) -> bool {
        self.costs.metric.is_some()
    }

    /// The effect of each action, and of each rule.
    pub fn effects(&self) -> impl Iterator<Item = &Effect> {
        self.schemas.iter().map(|it| &it.effect).chain(self.rules.iter().map(|it| &it.effect))
    }

    pub fn branches(&self) -> bool {
        self.schemas.iter().any(|it| it.observed.is_some() || it.effect.branches())
    }

    pub fn steps(&self) -> Steps<'_> {
        Steps::new(&self.vocabulary, &self.schemas)
    }
}
