//! Random rules, each as text and as all its instances. `x` and `y` stand for their variables.

use super::{Maker, joined, test_text};
use crate::testing::naive::{BELIEF_ATOMS, Condition, Effect, PRESENT, Rml, Rule, STEP, Test};

const LITERAL: &str = "?l";
const X_PRESENT: &str = "k-in ?x";

pub struct Lifted {
    pub text: String,
    pub instances: Vec<Rule>,
    pub changes: Vec<Test>,
}

struct Binding {
    agents: [char; 2],
    literal: Rml,
}

impl Binding {
    fn agent(&self, name: char) -> char {
        let agent = "xy".find(name.to_ascii_lowercase()).map_or(name, |it| self.agents[it]);
        if name.is_uppercase() { agent.to_ascii_uppercase() } else { agent }
    }

    fn test(&self, (rml, held): &Test) -> Test {
        let (atom, positive) = match rml.atom {
            LITERAL => {
                (self.literal.atom, rml.positive == (self.literal.positive || rml.knower.is_some()))
            }
            X_PRESENT => (PRESENT["abc".find(self.agents[0]).expect("an agent")], rml.positive),
            atom => (atom, rml.positive),
        };
        let bare = Rml { knower: rml.knower.map(|it| self.agent(it)), ..Rml::bare(atom, positive) };
        (rml.modalities.iter().rev().fold(bare, |rml, it| rml.under(self.agent(it.0), it.1)), *held)
    }
}

fn lifted_text(test: &Test) -> String {
    let marks = ["x]", "x>", "x (", "y]", "y>", "y ("];
    marks.iter().fold(test_text(test), |text, it| text.replace(it, &format!("?{it}")))
}

impl Maker {
    /// Up to three. Most are set off by something like what is `written`, or by each other.
    pub(super) fn rules(&mut self, written: &[Test]) -> Vec<Lifted> {
        let mut changes = written.to_vec();
        let rule = |number| {
            let rule = self.rule(number, &changes);
            changes.extend(
                rule.instances.iter().flat_map(|it| &it.effects).take(2).map(|it| it.0.clone()),
            );
            rule
        };
        let mut all: Vec<_> = (0..3).map(rule).collect();
        all.truncate(self.rng.usize(1..=3));
        all
    }

    /// Puts variables in place of some agents, and perhaps of the atom.
    fn lift(&mut self, (rml, held): Test, has_literal: bool) -> Test {
        let mut name = |own: char| {
            let name = [own, 'x', 'x', 'y'][self.rng.usize(..4)];
            if own.is_uppercase() { name.to_ascii_uppercase() } else { name }
        };
        let modalities = rml.modalities.iter().map(|it| (name(it.0), it.1)).collect::<Vec<_>>();
        let knower = rml.knower.map(name);
        let atom = match rml.atom {
            "p" | "q" if has_literal && self.rng.u8(0..4) > 0 => LITERAL,
            atom if atom.starts_with("k-in") => X_PRESENT,
            atom => atom,
        };
        let bare = Rml { knower, ..Rml::bare(atom, rml.positive) };
        (modalities.iter().rev().fold(bare, |rml, it| rml.under(it.0, it.1)), held)
    }

    fn rule(&mut self, number: usize, written: &[Test]) -> Lifted {
        let (mut rml, adds) = written[self.rng.usize(..written.len())].clone();
        if self.rng.u8(0..3) == 0 && rml.depth() < self.depth {
            rml = rml.under(self.agents[0], self.rng.bool());
        }
        let like = match self.rng.u8(0..6) {
            0 => self.test(),
            1 => (rml.negated(), !adds),
            _ => (rml, adds),
        };
        let has_literal = self.rng.bool();
        let trigger = self.lift(like, has_literal);
        let lifted = |maker: &mut Self, draw: fn(&mut Self) -> Test| {
            let test = draw(maker);
            maker.lift(test, has_literal)
        };
        let tests = self.several(0..=1, |it| lifted(it, Self::test));
        let changes = self.several(1..=2, |it| lifted(it, Self::change));
        let text = format!(
            "(:rule rule{number} :parameters (?x ?y - agent ?l - literal) :trigger {}\n :condition {} :effect {})\n",
            lifted_text(&trigger),
            joined("and", tests.iter().map(lifted_text)),
            joined("and", changes.iter().map(lifted_text)),
        );
        let steps = (self.intends && trigger.0.atom == LITERAL).then_some(STEP);
        let atoms = BELIEF_ATOMS.into_iter().chain(steps);
        let mut instances = Vec::new();
        for literal in atoms.flat_map(|atom| [true, false].map(|sign| Rml::bare(atom, sign))) {
            for agents in self.agents.iter().flat_map(|&x| self.agents.iter().map(move |&y| [x, y]))
            {
                let binding = Binding { agents, literal: literal.clone() };
                let condition: Condition = tests.iter().map(|it| binding.test(it)).collect();
                let can_stand = |(rml, _): &Test| {
                    rml.atom != STEP
                        || (rml.knower.is_none()
                            && rml.modalities.last().is_some_and(|it| it.0.is_uppercase()))
                };
                let changes = changes.iter().map(|it| binding.test(it)).filter(can_stand);
                let effects: Vec<Effect> = changes.map(|it| (it, condition.clone())).collect();
                let ground = binding.test(&trigger);
                instances.extend(
                    (ground.0.depth() == trigger.0.depth())
                        .then_some(Rule { trigger: ground, effects }),
                );
            }
        }
        Lifted { text, instances, changes }
    }
}
