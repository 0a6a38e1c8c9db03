//! The worlds of a Kripke state, or a sample of them, to be listed or drawn.

use indexmap::IndexMap;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Worlds {
    /// How many worlds there are, and how many are listed, in a sentence.
    pub summary: String,
    /// Rounded where it is large.
    pub count: f64,
    /// The atoms that are true in every listed world.
    pub common: Vec<String>,
    pub worlds: Vec<WorldView>,
}

#[derive(Clone, Debug, Serialize)]
pub struct WorldView {
    /// The true atoms that some other listed world lacks.
    pub atoms: Vec<String>,
    pub designated: bool,
    /// The listed worlds that each agent thinks possible here.
    pub possible: IndexMap<String, Vec<usize>>,
}

impl Worlds {
    pub fn lines(&self) -> Vec<String> {
        let atoms = |all: &[String]| if all.is_empty() { "nothing".into() } else { all.join(" ") };
        let mut lines =
            vec![self.summary.clone(), format!("true in each: {}", atoms(&self.common))];
        for (number, world) in self.worlds.iter().enumerate() {
            let mark = if world.designated { " (actual)" } else { "" };
            let more = if world.atoms.is_empty() { " more" } else { "" };
            lines.push(format!("w{number}{mark}: {}{more}", atoms(&world.atoms)));
            // Agents who think alike share a line.
            let mut groups = IndexMap::<_, Vec<&str>>::new();
            world
                .possible
                .iter()
                .for_each(|(agent, all)| groups.entry(all).or_default().push(agent));
            for (all, agents) in groups {
                let worlds: Vec<_> = all.iter().map(|it| format!("w{it}")).collect();
                let none =
                    if self.count > self.worlds.len() as f64 { "none of these" } else { "none" };
                let worlds = if all.is_empty() { none.into() } else { worlds.join(" ") };
                lines.push(format!("    possible for {}: {worlds}", agents.join(", ")));
            }
        }
        lines
    }
}
