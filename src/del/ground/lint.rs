//! What shows only once a task is ground: where plank differs, and what nothing uses.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::del::Task;
use crate::del::formula::Formula;
use crate::del::model::{Model, PredicateId};
use crate::syntax::epddl::ground_name;
use crate::syntax::{Diagnostics, RawDiagnostic, Span};

pub fn only_added(event: Span) -> RawDiagnostic {
    let message = "plank makes an atom false where none of the `when`s that add it fires";
    let hint = "mep leaves it alone; add `(when (p) (p))` for such an atom, and they agree";
    RawDiagnostic::warning("plank-differs", event, message).hint(hint)
}

/// Atoms, and actions, that have one name once their words are joined by `_`.
pub fn joined_names(model: &Model, task: &Task, diagnostics: &mut Diagnostics) {
    let signature = &model.signature;
    let fact = |(predicate, arguments): &(PredicateId, Vec<_>)| {
        format!(
            "{} {}",
            signature.predicates[*predicate].name,
            signature.names(arguments).join(" ")
        )
    };
    let mut facts: Vec<_> = signature.facts.iter().map(fact).collect();
    facts.sort_unstable();
    let atoms = namesakes(task.names.atoms.iter().chain(&facts).map(|it| it.trim_end()));
    let actions = namesakes(task.actions.iter().map(|it| it.name.trim_matches(['(', ')'])));
    let head = |name: &str| name.split(' ').next().unwrap_or_default().to_string();
    let predicate = |it| signature.predicates[signature.predicate_ids[&head(it)]].span;
    let action = |it| model.actions.iter().find(|schema| schema.name == head(it)).map(|it| it.span);
    let atoms = atoms.map(|it| (it, predicate(it[1])));
    for ([first, second], span) in
        atoms.into_iter().chain(actions.map(|it| (it, action(it[1]).unwrap_or_default())))
    {
        let message =
            format!("plank takes ({first}) and ({second}) for one, `{}`", ground_name(first));
        let hint = "mep keeps them apart; rename one, and they agree";
        diagnostics.push(RawDiagnostic::warning("plank-differs", span, message).hint(hint));
    }
}

fn namesakes<'n>(mut names: impl Iterator<Item = &'n str> + Clone) -> Option<[&'n str; 2]> {
    names.clone().find(|it| it.contains('_'))?;
    let mut seen = FxHashMap::default();
    names.find_map(|it| Some([seen.insert(it.replace(' ', "_"), it)?, it]))
}

/// The events that no action uses, and the predicates that only the start speaks of.
pub fn unused(model: &Model, task: &Task) -> Vec<RawDiagnostic> {
    let used: FxHashSet<_> =
        model.actions.iter().flat_map(|it| &it.events).map(|it| it.0).collect();
    let events = model.events.iter().enumerate().filter(|it| !used.contains(&it.0));
    let events = events.map(|(_, it)| (it.span, format!("no action uses the event `{}`", it.name)));
    // An atom that the theory ties to others bears on them.
    let ties = || {
        let theory = task.theory.iter();
        let all = theory.flat_map(|it| {
            it.known.iter().flatten().chain(it.common.conjuncts()).chain(it.actual.conjuncts())
        });
        let atoms = all.filter(|it| it.leaves().len() > 1).flat_map(Formula::atoms);
        atoms.filter_map(|it| task.names.atoms[it].split(' ').next()).collect::<FxHashSet<_>>()
    };
    let ties = std::cell::LazyCell::new(ties);
    let predicates = model.signature.predicates.entries();
    let predicates =
        predicates.filter(|(id, it)| !model.used.contains(id) && !ties.contains(&*it.name));
    let predicates =
        predicates.map(|(_, it)| (it.span, format!("no event, action or goal uses `{}`", it.name)));
    let warning = |(span, message)| {
        RawDiagnostic::warning("unused", span, message).hint("use it, or remove it")
    };
    events.chain(predicates).map(warning).collect()
}
