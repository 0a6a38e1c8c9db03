//! PDKBDDL and PDDL, as a [`Language`].

mod check;
mod differences;
mod lint;
mod nearest;
mod no_policy;
pub mod pddl;
mod saved;
mod search;
mod simulate;
mod stepping;
mod timeline;
mod unsolvable;
mod views;

use std::sync::Arc;

use super::language::{Language, Outline, Record, Session, Sink};
use super::request::{Overrides, Request};
use super::step::unknown_agent;
use crate::pdkb::ground::Grounding;
use crate::pdkb::logic::{AgentId, Semantics};
use crate::pdkb::model::{Model, Settings, TypeId, Vocabulary};
use crate::pdkb::progression::History;
use crate::pdkb::rules::Encoding;
use crate::report::{Answer, Statistics};
use crate::support::budget::{Budget, Phase};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::options::{Representation, Solver};
use crate::support::texts::Texts;
use crate::syntax::{Diagnostics, SourceMap};

#[derive(Clone)]
pub struct Pdkbddl {
    pub encoding: Encoding,
    pub history: History,
    record: Record,
}

impl Pdkbddl {
    pub fn read(text: SourceMap, overrides: &Overrides, budget: Budget) -> Result<Self> {
        if overrides.depth.is_some_and(|depth| depth > limits::DEPTH) {
            return Err(Error::input(
                "limit",
                format!("too many levels of depth: the limit is {}", limits::DEPTH),
            ));
        }
        if overrides.representation != Representation::Auto {
            return Err(Error::Usage("`--representation` is only for EPDDL".into()));
        }
        let mut diagnostics = Diagnostics::default();
        let model = Model::read(text, &budget, &mut diagnostics)?;
        // Otherwise no step leaves a contradiction, and there is nothing to forbid.
        if overrides.consistent
            && (overrides.semantics == Semantics::Rpmep || model.settings.contradictions)
        {
            let message = "where a PDKBDDL state can hold a contradiction, `--consistent` applies only to solving";
            return Err(Error::Usage(message.into()));
        }
        let mut settings = model.settings.clone();
        settings.depth = overrides.depth.unwrap_or(settings.depth);
        if let Some(names) = &overrides.projection {
            settings.projection =
                names.iter().map(|name| agent(&model.vocabulary, name)).collect::<Result<_>>()?;
        }
        let agents =
            |names: &Vec<String>| names.iter().map(|it| agent(&model.vocabulary, it)).collect();
        settings.actors = overrides.actors.as_ref().map(agents).transpose()?;
        Self::start(Arc::new(model), &settings, overrides.semantics, budget, diagnostics)
    }

    fn start(
        model: Arc<Model>,
        settings: &Settings,
        semantics: Semantics,
        budget: Budget,
        mut diagnostics: Diagnostics,
    ) -> Result<Self> {
        let grounding = Grounding::new(model, settings, semantics, budget, &mut diagnostics)?;
        let model = &grounding.model;
        let mut texts = Texts::default();
        model.sources.keep_in(&mut texts);
        let record = Record {
            texts: Arc::new(texts),
            name: model.name.clone(),
            files: model.sources.paths().map(Into::into).collect(),
            warnings: diagnostics.located(&model.sources),
            statistics: Statistics::default(),
            branches: model.branches(),
            assesses: model.settings.assess,
            exports: true,
            actors: settings
                .actors
                .as_ref()
                .map(|all| all.iter().map(|&it| model.vocabulary.agent_name(it).into()).collect()),
        };
        Ok(Self { encoding: Encoding::new(grounding), history: History::default(), record })
    }

    pub fn grounding(&self) -> &Grounding {
        &self.encoding.grounding
    }

    pub fn viewed_by(&mut self, name: &str) -> Result<Self> {
        let agent = agent(&self.grounding().model.vocabulary, name)?;
        let encoding = self.history.projected(&mut self.encoding, agent)?;
        let record = Record { warnings: Vec::new(), ..self.record.clone() };
        Ok(Self { encoding, history: History::default(), record })
    }

    /// Runs a job that may take steps, and then takes them back.
    fn tentatively<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let now = self.history.now();
        let result = job(self);
        self.history.rewind(now);
        result
    }
}

impl Language for Pdkbddl {
    fn boxed(&self) -> Session {
        Box::new(self.clone())
    }

    fn record(&self) -> &Record {
        &self.record
    }

    fn record_mut(&mut self) -> &mut Record {
        &mut self.record
    }

    fn budget(&self) -> &Budget {
        &self.grounding().budget
    }

    fn set_budget(&mut self, budget: Budget) {
        self.encoding.grounding.budget = budget;
    }

    fn outline(&self) -> Outline<'_> {
        let Model { vocabulary, schemas, .. } = &*self.grounding().model;
        let Vocabulary { objects, kinds, types, .. } = vocabulary;
        let range =
            |&kind: &TypeId| types[kind].members.iter().map(|&it| &*objects[it].name).collect();
        Outline {
            agents: vocabulary.agent_names().collect(),
            objects: objects.iter().filter(|it| it.agent.is_none()).map(|it| &*it.name).collect(),
            modalities: kinds.declared().map(|it| &*kinds.get(it).name).collect(),
            predicates: vocabulary.predicate_names().chain(["knows-whether"]).collect(),
            actions: schemas
                .iter()
                .map(|it| (&*it.name, it.parameters.iter().map(range).collect()))
                .collect(),
        }
    }

    fn accept(&self, request: &Request) -> Result<()> {
        let refusal = || Error::Usage("`--solver` is only for EPDDL".into());
        (request.solver == Solver::Auto).then_some(()).ok_or_else(refusal)
    }

    fn lint(&mut self) -> Result<Answer> {
        self.survey()
    }

    fn saved(&mut self) -> Result<String> {
        let init = self.history.as_init(&mut self.encoding)?;
        let grounding = &mut self.encoding.grounding;
        if let Some(&rml) = init.facts.iter().find(|it| grounding.unprojected(it.cell()).is_none())
        {
            let shown = grounding.show(rml);
            return Err(Error::Usage(format!(
                "{shown} cannot be saved: `:init` has no way to say it under this projection and depth"
            )));
        }
        let text = saved::write(self.grounding(), &init);
        super::step::check_saved(&text).map(|()| text)
    }

    fn export(&mut self, full: bool, annotate: bool, mut domain: &mut dyn Sink) -> Result<String> {
        if !full {
            let compiled = self.compile(&self.grounding().goal.clone(), false)?;
            return pddl::write_relevant(&mut self.encoding, &compiled, annotate, &mut domain);
        }
        self.budget().enter(Phase::Compiling);
        let (clock, statistics) = (self.budget().stopwatch(), &mut self.record.statistics);
        let (problem, size) = pddl::write_full(&mut self.encoding, annotate, &mut domain)?;
        *statistics = Statistics { seconds: statistics.seconds, ..size };
        statistics.seconds.compile = clock.seconds();
        Ok(problem)
    }

    fn projected(&mut self, agent: &str) -> Result<Session> {
        Ok(Box::new(self.viewed_by(agent)?))
    }
}

fn agent(vocabulary: &Vocabulary, name: &str) -> Result<AgentId> {
    vocabulary.agent_named(name.trim()).ok_or_else(|| unknown_agent(name, vocabulary.agent_names()))
}
