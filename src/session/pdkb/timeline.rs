//! The beliefs along one run.

use crate::pdkb::ground::attitude;
use crate::pdkb::logic::{Formula, Literal, Mode, Rml};
use crate::pdkb::progression::{Event, Explainer, History};
use crate::pdkb::rules::Encoding;
use crate::report::{Timeline, TimelineRow as Row};
use crate::support::error::Result;

impl Timeline {
    /// Follows the goal, the beliefs that are listed at the start, and those in `changed`, from
    /// the time `start` on.
    pub fn new(
        encoding: &mut Encoding,
        history: &mut History,
        goal: &Formula,
        changed: &[Rml],
        start: usize,
    ) -> Result<Self> {
        let mut goals = rustc_hash::FxHashMap::<Rml, Vec<_>>::default();
        for (position, conjunct) in goal.conjuncts().iter().enumerate() {
            for Literal { rml, held } in conjunct.literals() {
                goals.entry(rml).or_default().push((position + 1, held));
            }
        }
        let grounding = &encoding.grounding;
        let beliefs = grounding.start.listed().filter(|it| !it.0.is_known());
        let mut listed: Vec<_> = beliefs.map(|(rml, span)| (span, rml)).collect();
        listed.sort_unstable();
        let mut seen = rustc_hash::FxHashSet::default();
        let wanted = goal.literals().into_iter().map(|it| it.rml).chain(changed.iter().copied());
        let wanted = wanted.chain(
            listed.iter().map(|it| it.1).filter(|it| it.modes().all(|mode| mode == Mode::Believes)),
        );
        let mut rmls: Vec<_> = wanted.filter(|&rml| seen.insert(rml)).collect();
        let omitted = rmls.len().saturating_sub(Self::MOST_ROWS);
        rmls.truncate(Self::MOST_ROWS);
        let mut cells = rmls.iter().map(|rml| rml.cell()).collect();
        grounding.sort_cells(&mut cells);
        let ranks: rustc_hash::FxHashMap<_, _> = cells.into_iter().zip(0..).collect();
        rmls.sort_by_key(|&rml| (ranks[&rml.cell()], std::cmp::Reverse(rml)));
        let step = |event: &Event| {
            event.action.map(|it| grounding.show_step(grounding.step(it))).unwrap_or_default()
        };
        let (root, steps) =
            (grounding.root_name().into(), history.events()[start..].iter().map(step).collect());
        let agents = grounding.model.vocabulary.agent_names().map(String::from).collect();
        let rows = rmls.into_iter().map(|rml| {
            Row::new(encoding, history, goal, rml, goals.remove(&rml).unwrap_or_default(), start)
        });
        Ok(Self { root, agents, steps, rows: rows.collect::<Result<_>>()?, omitted })
    }
}

impl Row {
    fn new(
        encoding: &mut Encoding,
        history: &mut History,
        goal: &Formula,
        rml: Rml,
        goals: Vec<(usize, bool)>,
        start: usize,
    ) -> Result<Self> {
        let (mut values, mut why, mut before) = (String::new(), Vec::new(), None);
        for time in start..=history.now() {
            let held = history.holds_at(encoding, Literal::held(rml), time)?;
            values.push(match held {
                false => '.',
                true if !rml.is_known()
                    && history.holds_at(encoding, Literal::held(rml.negated()), time)? =>
                {
                    'x'
                }
                true if history.is_mistaken(encoding, rml, time)? => 'f',
                true => 'h',
            });
            if before.replace(held) != Some(held) {
                why.push((time - start, Explainer { encoding, history }.rml(rml, time)?));
            }
        }
        let mut met = true;
        for &(number, _) in &goals {
            met &= history.satisfies(encoding, &goal.conjuncts()[number - 1])?;
        }
        let grounding = &encoding.grounding;
        let outer = grounding.cells.unwrap(rml);
        let agents = grounding.modalities(rml).map(|it| it.agent).chain(grounding.knower_name(rml));
        let mut names = agents.map(String::from);
        let other_kind = grounding.modalities(rml).next().and_then(|it| Some((it.agent, it.kind?)));
        let inner_words = |inner: Rml| match inner.depth() {
            0 if inner.is_positive() => grounding.atom_words(inner.cell()),
            0 => format!("not {}", grounding.atom_words(inner.cell())),
            _ => grounding.say(inner),
        };
        Ok(Self {
            belief: grounding.show(rml),
            words: grounding.say(rml),
            agent: names.next(),
            attitude: other_kind.map(|(agent, kind)| attitude(agent, &kind.verb)),
            about: names.next(),
            known: rml.is_known(),
            possibility: rml.outer_mode() == Some(Mode::Possible),
            inner: outer.map(|(.., inner)| [grounding.show(inner), inner_words(inner)]),
            goals,
            met,
            values,
            why,
        })
    }
}
