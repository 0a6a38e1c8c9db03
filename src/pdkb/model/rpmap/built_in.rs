//! The rules that an RP-M*P file spells out, and that mep always has. The file cannot change them,
//! so the user is told where it tries to.

use super::form::{self, Anceff, Side};
use crate::pdkb::logic::Mode;
use crate::pdkb::model::kinds::Kinds;
use crate::pdkb::model::vocabulary::fold;
use crate::syntax::{Diagnostics, Kind, Node, Prefix, RawDiagnostic, Span};

const FAMILIES: [&str; 4] = ["negation-removal", "uncertain-firing", "kd45", "mutual-awareness"];

pub fn is_named(name: &str) -> bool {
    FAMILIES.iter().any(|it| fold(name).starts_with(it))
}

/// Each of mep's rules, with its family and as [`shape`] gives it.
fn expected() -> Vec<(&'static str, String)> {
    let [removal, firing, kd45, awareness] = FAMILIES;
    let seen = "{![b]x ?neg}{[b]x ?pos};";
    let mut all = vec![
        (removal, "add x -> del !x if ?pos;?neg".into()),
        (firing, "add x -> del !x if ;?neg{!x ?pos}".into()),
        (awareness, format!("noticed add x -> add [b]x if {seen}")),
        (awareness, format!("noticed del x -> add ![b]x if {seen}")),
    ];
    for kind in ["b", "d", "i"] {
        all.push((kd45, format!("add [{kind}]x -> add <{kind}>x if ?pos;?neg")));
        all.push((kd45, format!("del <{kind}>x -> del [{kind}]x if ?pos;?neg")));
    }
    all
}

/// The parts of a field in a fixed order, less the names of agents and of variables.
fn spell(nodes: &[Node<'_>], kinds: &Kinds) -> String {
    let one = |node: &Node<'_>| {
        let prefix = |&(prefix, _): &(Prefix<'_>, Span)| match prefix {
            Prefix::Modality(mode, text) => {
                let kind = kinds.named(text.split_once(',').map_or("b", |it| it.0.trim()));
                let name = kind.map_or("?", |it| &kinds.get(it).name);
                if mode == Mode::Believes { format!("[{name}]") } else { format!("<{name}>") }
            }
            _ => "!".into(),
        };
        let core = match &node.kind {
            Kind::Word(word) => fold(word).into_owned(),
            Kind::List(items) if matches!(&items[..], [only] if only.word().is_some()) => {
                "x".into()
            }
            Kind::List(_) => "?".into(),
        };
        node.prefixes.iter().map(prefix).collect::<String>() + &core
    };
    let part = |it: &form::Part<'_>| match it.each {
        Some([_, range]) => format!("{{{} {}}}", one(it.node), one(range)),
        None => one(it.node),
    };
    let mut parts: Vec<_> = form::parts(nodes).unwrap_or_default().iter().map(part).collect();
    parts.sort();
    parts.concat()
}

fn shape(anceff: &Anceff<'_>, kinds: &Kinds) -> String {
    let Anceff { antecedent, consequent, .. } = anceff;
    // `add-soft` and the wildcards only widen what RP-M*P matches to all that mep does.
    let verb = |side: &Side<'_>| {
        spell(side.kind, kinds).get(..3).map(String::from).filter(|it| it != "wil")
    };
    let result = verb(consequent).unwrap_or_default();
    let cause = verb(antecedent).unwrap_or_else(|| result.clone());
    let noticed =
        if antecedent.needs_awareness.iter().any(|it| it.is("true")) { "noticed " } else { "" };
    let [from, to, held, absent] =
        [antecedent.beliefs, consequent.beliefs, consequent.held, consequent.absent]
            .map(|it| spell(it, kinds));
    format!("{noticed}{cause} {from} -> {result} {to} if {held};{absent}")
}

/// Warns of each of these rules that differs from mep's, and of each family that they lack one of.
pub fn compare(rules: &[&Anceff<'_>], kinds: &Kinds, block: Span, diagnostics: &mut Diagnostics) {
    let expected = expected();
    let mut warn = |span, message| {
        let hint = "mep always has its own rules for belief, and passes over these; so it may find other plans than RP-M*P does";
        diagnostics.push(RawDiagnostic::warning("built-in-rule", span, message).hint(hint));
    };
    for family in FAMILIES {
        let wanted = || expected.iter().filter(|it| it.0 == family).map(|it| &it.1);
        let given: Vec<_> = rules
            .iter()
            .filter(|it| fold(it.name).starts_with(family))
            .map(|it| (it, shape(it, kinds)))
            .collect();
        let changed: Vec<_> =
            given.iter().filter(|it| wanted().all(|shape| *shape != it.1)).collect();
        for (rule, _) in &changed {
            warn(
                rule.span,
                format!(
                    "`{}` differs from the built-in rule, which applies in its place",
                    rule.name
                ),
            );
        }
        if wanted().filter(|&shape| given.iter().all(|it| it.1 != *shape)).count() > changed.len() {
            let what = if given.is_empty() { "no" } else { "not every" };
            let opener = Span::new(block.start(), block.start() + 1);
            warn(opener, format!("{what} `{family}` rule is given, but those apply all the same"));
        }
    }
}
