//! From a goal to a checked plan or policy.

use super::language::{Formula, Found, Language};
use super::request::{Request, Show};
use super::validate::describe;
use crate::report::{Answer, Status};
use crate::support::budget::Phase;
use crate::support::decimal::Decimal;
use crate::support::error::{Error, Result, count};
use crate::support::options::Solver;
use crate::task::policy::PolicyKind;

/// Told of each answer that `--anytime` finds, once it is checked.
type OnGain<'a> = &'a mut dyn FnMut(&Answer) -> Result<()>;

impl dyn Language + '_ {
    /// Does what the problem asks for.
    #[cfg(feature = "cli")]
    pub fn solve_problem(&mut self, request: &Request, on_gain: OnGain<'_>) -> Result<Answer> {
        let goal = self.read_formula(None)?;
        match self.record().assesses {
            true => self.validate(&super::Claim::Own, &goal, request),
            false => self.solve(&goal, request, on_gain),
        }
    }

    /// Solves from the present state, which it leaves as it is.
    pub fn solve(
        &mut self,
        goal: &Formula,
        request: &Request,
        on_gain: OnGain<'_>,
    ) -> Result<Answer> {
        self.accept(request)?;
        let request = &Request { policy: self.kind_of_solution(request)?, ..request.clone() };
        let (budget, mut best) = (self.budget().clone(), None);
        let (clock, seconds) = (budget.stopwatch(), &mut self.record_mut().statistics.seconds);
        (seconds.compile, seconds.check) = (0.0, 0.0);
        budget.enter(Phase::Searching);
        let found = self.search(goal, request, &mut |this, found| {
            let answer = this.checked(goal, found, Show::default())?;
            budget.enter(Phase::Searching);
            on_gain(best.insert(this.signed(answer)))
        });
        let seconds = &mut self.record_mut().statistics.seconds;
        seconds.search = clock.seconds() - seconds.compile - seconds.check;
        // A plan in hand is not given up because a limit passes while it is being checked. If even
        // the grace runs out, the best that was checked before will do.
        if matches!(found, Ok(Found::Plan { .. } | Found::Policy(..))) {
            self.set_budget(budget.with_grace());
        }
        let answer = found.and_then(|it| self.checked(goal, it, request.show));
        self.set_budget(budget.clone());
        let mut answer = match (answer, best) {
            (Err(error), Some(best)) if error.is_stop() => best,
            (Err(error), None) if error.is_stop() => budget.check().and(Err(error))?,
            (answer, _) => answer?,
        };
        if answer.status == Status::Unsolvable {
            let actors = self.record().actors.as_ref().map(|it| it.join(", "));
            answer
                .notes
                .extend(actors.map(|it| format!("`--actor` allowed only the steps of {it}")));
            let quiet = Request {
                policy: request.policy,
                consistent: request.consistent,
                ..Request::default()
            };
            let again = &mut |other: &mut dyn Language| {
                other.read_formula(None).and_then(|it| other.solve(&it, &quiet, &mut |_| Ok(())))
            };
            answer
                .notes
                .extend(request.show.second_opinion.then(|| self.second_opinion(again)).flatten());
        }
        Ok(self.signed(answer))
    }

    fn kind_of_solution(
        &self,
        Request { config, policy, .. }: &Request,
    ) -> Result<Option<PolicyKind>> {
        config.check()?;
        let branches = self.record().branches;
        let kind = policy.or(branches.then_some(PolicyKind::StrongCyclic));
        if branches && kind != Some(PolicyKind::Weak) && (config.optimal || config.anytime) {
            return Err(Error::Usage(
                "this problem branches, so `--optimal` and `--anytime` need `--policy weak`".into(),
            ));
        }
        Ok(kind)
    }

    /// Checks what was found apart from the search, and puts it into words.
    fn checked(&mut self, goal: &Formula, found: Found, show: Show) -> Result<Answer> {
        let clock = self.budget().stopwatch();
        self.budget().enter(Phase::Checking);
        let answer = match found {
            Found::Nothing(answer) => *answer,
            Found::Plan { run, optimal, by, trace } => {
                let mut answer =
                    trace.map_or_else(|| self.traced(goal, &run, show), |it| Ok(*it))?;
                if let Some(failure) = &answer.failure {
                    return Err(Error::Internal(format!(
                        "in the plan that was found, {}",
                        describe(failure)
                    )));
                }
                answer.notes.extend(by.map(|by| match by {
                    Solver::Approximate => {
                        "found in the approximation, and checked on the Kripke model".into()
                    }
                    _ => "found by complete search over Kripke states".into(),
                }));
                Answer { solver: by.map(Solver::name), ..answer.solved(optimal) }
            }
            Found::Policy(policy, kind, warnings) => {
                let mut answer = self.judge_policy(goal, &policy, kind, show)?;
                if answer.status != Status::Valid {
                    return Err(Error::Internal(answer.message));
                }
                let steps: Vec<_> = policy.actions().collect();
                answer.warnings.extend(warnings);
                if !self.record().branches && steps.iter().all(|it| it.outcomes == 1) {
                    let cost = self.cost(&steps)?;
                    (answer.has_costs, answer.cost) =
                        (cost.is_some(), cost.or(Some(Decimal::whole(steps.len()))));
                    answer.plan = Some(steps.iter().map(|it| it.name.clone()).collect());
                }
                let is_stronger = kind == PolicyKind::StrongCyclic && policy.is_acyclic();
                let bonus = if is_stronger { " It has no loops, so it is strong too." } else { "" };
                let message = format!(
                    "Solved: a {kind} policy with {}.{bonus}",
                    count(steps.len(), "action")
                );
                Answer { status: Status::Solved, message, ..answer }
            }
        };
        self.record_mut().statistics.seconds.check += clock.seconds();
        Ok(answer)
    }

    /// `mep check`
    pub fn check(&mut self) -> Result<Answer> {
        self.budget().enter(Phase::Checking);
        self.lint().map(|it| self.signed(it))
    }

    /// With the problem's name and the statistics.
    pub fn signed(&self, answer: Answer) -> Answer {
        let record = self.record();
        Answer { problem: Some(record.name.clone()), statistics: Some(record.statistics), ..answer }
    }
}
