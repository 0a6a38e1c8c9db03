//! Derived predicates that are made up while the domain is written, so that other planners need not
//! multiply conditions out.

use rustc_hash::FxHashMap;

pub struct DerivedPredicates {
    /// No other name begins with it.
    prefix: String,
    numbers: FxHashMap<Vec<String>, usize>,
    count: usize,
    /// Axioms that have yet to be written, each a name and a body.
    pub pending: Vec<(String, String)>,
}

impl DerivedPredicates {
    pub fn new(prefix: String) -> Self {
        Self { prefix, numbers: FxHashMap::default(), count: 0, pending: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn name(&self, number: usize) -> String {
        format!("{}{number}", self.prefix)
    }

    /// The name of a predicate that holds just where one of some conditions does.
    pub fn any(&mut self, bodies: Vec<String>) -> String {
        if let Some(&number) = self.numbers.get(&bodies) {
            return self.name(number);
        }
        let name = self.fresh();
        self.pending.extend(bodies.iter().map(|body| (name.clone(), body.clone())));
        self.numbers.insert(bodies, self.count);
        name
    }

    /// The name of a predicate that has no axioms yet.
    pub fn fresh(&mut self) -> String {
        self.count += 1;
        self.name(self.count)
    }
}
