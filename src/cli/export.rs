//! `mep compile`.

use std::io::BufWriter;

use super::args::Compile;
use super::files::{self, Target};
use super::output::Output;
use super::run::with_problem;
use super::signals::clean_up_on_interrupt;
use crate::report::{Answer, Status};
use crate::support::error::{Result, count};

pub fn run(arguments: &Compile, output: &Output) -> Result<u8> {
    let Compile { input, out, full, annotate, .. } = arguments;
    clean_up_on_interrupt();
    with_problem(input, false, &output.budget(&input.limits), output, |session, watchdog| {
        session.record().exports.then_some(()).ok_or_else(|| session.refusal("`mep compile`"))?;
        let paths = ["domain.pddl", "problem.pddl"].map(|name| out.join(name));
        std::fs::create_dir_all(out).map_err(|error| files::cannot_write(out, error))?;
        let [domain_file, problem_file] = paths
            .each_ref()
            .map(|it| Target::new(it, session.record().files.iter().map(AsRef::as_ref)));
        let (domain_file, problem_file) = (domain_file?, problem_file?);
        domain_file.check_apart(&problem_file)?;
        let mut domain = domain_file.draft()?;
        let mut writer = BufWriter::with_capacity(1 << 16, &mut domain.file);
        let (problem, size) =
            (session.export(*full, *annotate, &mut writer)?, session.record().statistics);
        drop(writer);
        watchdog.stand_down();
        // Neither is replaced until both are whole.
        let problem = problem_file.draft_of(&problem)?;
        domain.commit().and_then(|()| problem.commit())?;
        let files = paths.map(|path| path.display().to_string()).to_vec();
        let message = format!(
            "Wrote {}: {}, {}.",
            files.join(" and "),
            count(size.fluents, "fluent"),
            count(size.actions, "action")
        );
        Ok(session.signed(Answer { files, ..Answer::new(Status::Valid, message) }))
    })
}
