//! The rules for `knows-whether`, clause by clause.

use super::{BELIEF_ATOMS, Condition, Effect, Problem, Ranked, Rml, SENSED, State, Test, WRITTEN};

type Modalities = [(char, bool)];

fn knows(chain: &Modalities, knower: char, atom: &'static str, positive: bool) -> Rml {
    let modalities = chain.iter().map(|it| (it.0, true)).collect();
    Rml { modalities, knower: Some(knower), atom, positive }
}

fn then(rml: &Rml, agent: char, is_box: bool) -> Rml {
    Rml { modalities: [&rml.modalities[..], &[(agent, is_box)]].concat(), ..rml.clone() }
}

fn with(condition: &Condition, more: impl IntoIterator<Item = Test>) -> Condition {
    condition.iter().cloned().chain(more).collect()
}

pub fn read(state: &State) -> State {
    let mut settled = State::new();
    let beliefs =
        || state.iter().filter(|it| it.knower.is_none() && BELIEF_ATOMS.contains(&it.atom));
    for opinion in beliefs() {
        let Some((&(knower, is_box), outer)) =
            opinion.modalities.split_last().filter(|it| it.0.0.is_lowercase())
        else {
            continue;
        };
        for other in beliefs().filter(|it| it.atom == opinion.atom) {
            let agrees = other.positive == opinion.positive;
            let theirs = match other.modalities.split_last() {
                Some((last, rest)) if last.0 == knower && !agrees => rest,
                _ => &other.modalities[..],
            };
            let pairs = || outer.iter().zip(theirs);
            if (is_box || !agrees)
                && theirs.len() == outer.len()
                && pairs().all(|(a, b)| a.0 == b.0 && (a.1 || b.1))
            {
                let modalities = pairs().map(|(a, b)| (a.0, a.1 && b.1)).collect();
                settled.extend(Rml { modalities, ..knows(&[], knower, opinion.atom, agrees) }.up());
            }
        }
    }
    state.iter().filter(|it| !settled.contains(&it.negated())).chain(&settled).cloned().collect()
}

pub fn consequences(mut listed: State) -> State {
    loop {
        let before = listed.clone();
        for rml in before.iter().filter(|it| it.positive && it.modalities.iter().all(|it| it.1)) {
            for (knower, positive) in
                rml.knower.into_iter().flat_map(|it| [(it, true), (it, false)])
            {
                let fact = Rml { knower: None, positive, ..rml.clone() };
                if before.contains(&fact) || before.contains(&then(&fact, knower, false)) {
                    listed.extend(fact.up().into_iter().chain(then(&fact, knower, true).up()));
                }
            }
        }
        if listed == before {
            return listed;
        }
    }
}

/// Whether completion leaves this `<b>l` out.
pub fn is_withheld(listed: &State, rml: &Rml) -> bool {
    matches!((&rml.modalities[..], rml.knower), (&[(agent, _)], None)
        if listed.contains(&knows(&[], agent, rml.atom, true))
            && !listed.contains(&Rml::bare(rml.atom, rml.positive)))
}

/// Written effects with their ranks, and all that knowing whether adds. An effect is no news if one
/// of `changes` is on its atom.
pub fn ranked(
    problem: &Problem,
    written: &[Effect],
    changes: &[Effect],
    awareness: &[Vec<Condition>],
) -> Vec<Ranked> {
    let (mut all, mut plain) = (Vec::new(), Vec::new());
    for effect @ ((rml, _), condition) in written {
        let facts = [true, false].map(|positive| Rml { knower: None, positive, ..rml.clone() });
        match rml.knower {
            None => plain.push((effect.clone(), WRITTEN)),
            Some(knower) if !rml.positive => plain.extend(
                facts.map(|it| (((then(&it, knower, false), true), condition.clone()), WRITTEN)),
            ),
            Some(knower) => {
                all.push((effect.clone(), (1, WRITTEN, true)));
                plain.extend(facts.iter().flat_map(Rml::up).map(|seen| {
                    (((then(&seen, knower, true), true), with(condition, [(seen, true)])), SENSED)
                }));
            }
        }
    }
    for (effect @ ((rml, adds), _), source) in &plain {
        all.push((effect.clone(), (rml.modalities.len() as i32, *source, *adds)));
        if problem.whether && BELIEF_ATOMS.contains(&rml.atom) {
            let changed = changes.iter().any(|((it, _), condition)| {
                it.depth() == 0 && it.atom == rml.atom && problem.is_statically_possible(condition)
            });
            all.extend(bearing(problem, effect, *source, changed, awareness));
        }
    }
    all.retain(|it| it.0.0.0.depth() <= problem.depth);
    all
}

fn bearing(
    problem: &Problem,
    ((rml, adds), condition): &Effect,
    source: u8,
    changed: bool,
    awareness: &[Vec<Condition>],
) -> Vec<Ranked> {
    let (mut all, chain, atom) = (Vec::new(), &rml.modalities[..], rml.atom);
    let doubt = |chain: &Modalities, knower, condition: Condition, level| {
        [true, false].map(|sign| {
            (
                ((knows(chain, knower, atom, sign), false), condition.clone()),
                (level, WRITTEN, false),
            )
        })
    };
    let is_held_belief = |(rml, held): &Test| *held && !rml.is_known();
    let open =
        |test: &Test| if is_held_belief(test) { (test.0.negated(), false) } else { test.clone() };
    let mut maybe: Condition = condition.iter().map(open).collect();
    match chain.split_last() {
        Some((last, outer)) if source == SENSED => {
            maybe.extend([(knows(outer, last.0, atom, true), false)])
        }
        Some((last, outer)) if last.0.is_lowercase() => {
            all.extend(doubt(outer, last.0, maybe.clone(), 0))
        }
        _ => {}
    }
    let news = chain.split_last().filter(|_| *adds && !changed && chain.iter().all(|it| it.1));
    let open = news.map(|(last, outer)| {
        then(&Rml { modalities: outer.to_vec(), ..rml.clone() }, last.0, false)
    });
    for (&agent, noticing) in problem.agents.iter().zip(awareness) {
        if chain.last().is_none_or(|it| it.0 != agent) {
            all.extend(doubt(chain, agent, with(&maybe, open.clone().map(|it| (it, false))), 2));
            all.extend(open.clone().map(|open| {
                let needs = [(open, true), (knows(chain, agent, atom, true), true)];
                (((then(rml, agent, true), true), with(condition, needs)), (-1, source, true))
            }));
        }
        let is_watched = matches!(chain, [] | [_]) && chain.iter().all(|it| it.0 == agent);
        if source != SENSED && is_watched && condition.iter().any(|it| !it.0.is_known()) {
            let held =
                condition.iter().filter(|it| is_held_belief(it) && it.0.depth() < problem.depth);
            let imagined: Condition =
                held.map(|it| (it.0.negated().under(agent, true), false)).collect();
            for noticed in noticing {
                let known = condition.iter().chain(noticed).filter(|it| it.0.is_known()).cloned();
                all.extend(doubt(&[], agent, with(&imagined, known), 0));
            }
        }
    }
    all
}
