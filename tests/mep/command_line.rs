//! Exit statuses, flags, output and files.

use std::process::{Command, Stdio};

use crate::support::{Folder, MEP, endless, parity, shipped, small, strings, with_invalid_plan};

#[test]
fn each_outcome_has_its_exit_status_and_json_status() {
    let folder = Folder::with(shipped("grapevine"))
        .and("valid", shipped("envelope"))
        .and("invalid", with_invalid_plan())
        .and("odd", parity(5))
        .and("vast", parity(40))
        .and("broken", "(define");
    for (arguments, exit, status) in [
        ("solve p", 0, "solved"),
        ("solve valid", 0, "valid"),
        ("validate valid", 0, "valid"),
        ("check p", 0, "valid"),
        ("solve invalid", 1, "invalid"),
        ("solve p --search bfs --heuristic hff", 2, "error"),
        ("solve p --optimal --search gbfs", 2, "error"),
        ("solve p --optimal --search astar --weight 2", 2, "error"),
        ("solve p --width 2", 2, "error"),
        ("solve p --as nobody", 2, "error"),
        ("solve p --time-limit soon", 2, "error"),
        ("solve p --no-such-flag", 2, "error"),
        ("validate p", 2, "error"),
        ("solve odd", 11, "unsolvable"),
        ("solve odd --search iw", 12, "gave-up"),
        ("solve odd --search siw --width 3", 12, "gave-up"),
        ("solve odd --search k-bfws --width 2", 12, "gave-up"),
        ("solve vast --search bfs --memory-limit 30M", 22, "out-of-memory"),
        ("solve vast --time-limit 0.2", 23, "timeout"),
        ("solve broken", 33, "error"),
        ("solve missing", 33, "error"),
        ("solve p --depth 1", 33, "error"),
    ] {
        let run = folder.run(&format!("{arguments} --format json"));
        assert_eq!(
            (run.status, run.json()["status"].as_str()),
            (exit, Some(status)),
            "{arguments}"
        );
        assert!(exit < 2 || run.json().get("plan").is_none(), "{arguments}");
        assert_eq!(folder.run(arguments).status, exit, "{arguments}");
    }
}

#[test]
fn a_senseless_pairing_lists_those_that_work() {
    insta::assert_snapshot!(Folder::with("").run("solve p --search iw --heuristic hff").err);
}

#[test]
fn the_trace_shows_gains_losses_goals_and_false_beliefs() {
    let run = Folder::with(shipped("grapevine")).run("solve p --optimal --explain");
    insta::assert_snapshot!(run.out);
    assert!(
        ["fluents", "parse", "compile", "search"].iter().all(|word| run.err.contains(word)),
        "{}",
        run.err
    );
}

#[test]
fn trace_detail_ranges_from_none_to_all() {
    let folder = Folder::with(shipped("sally-anne"));
    let changes = |detail| {
        folder.run(&format!("solve p --trace {detail} --format json")).json()["trace"][0]["changes"]
            .to_string()
    };
    let irrelevant = "[sally][anne](marble-in basket)";
    assert_eq!(changes("none"), "[]");
    assert!(
        changes("goal").contains("[anne][sally](marble-in basket)")
            && !changes("goal").contains(irrelevant)
    );
    assert!(changes("all").contains(irrelevant));
}

#[test]
fn undone_goals_and_contradictions_are_marked_and_consistent_avoids_them() {
    let actions = "(:action muddle :derive-condition never :effect (and [a](p) [a](!p) (k)))
                   (:action doubt :derive-condition never :effect (and (q) [a](!p)))
                   (:action tell :derive-condition never :precondition (q) :effect (and [a](p) (k)))";
    let folder =
        Folder::with(small(actions, "(:goal [a](p) (k))")).and("plan", "(muddle) (doubt) (doubt)");
    let run = folder.run("validate p --plan plan --semantics rpmep");
    insta::assert_snapshot!(format!("{}{}", run.err, run.out));
    let plan = |flags| folder.run(&format!("solve p {flags} --format json")).json()["plan"].take();
    assert_eq!(strings(&plan("--semantics rpmep")), ["(muddle)"]);
    assert_eq!(strings(&plan("--semantics rpmep --consistent")), ["(doubt)", "(tell)"]);
    // With ranks there is no contradiction to avoid.
    assert_eq!(strings(&plan("--consistent")), ["(muddle)"]);
    let ranked = folder.run("validate p --plan plan --format json").json();
    assert_eq!(ranked["trace"][0]["contradictions"], serde_json::json!([]));
}

#[test]
fn a_contradiction_among_many_agents_is_reported_or_the_look_is_called_partial() {
    let step = |agents: usize, depth: usize| {
        let names: String = (0..agents).map(|number| format!(" a{number}")).collect();
        let folder = Folder::with(format!(
            "(define (domain d) (:agents{names}) (:predicates (p) (q) (r))
               (:action act :derive-condition always :effect (and (when (q) (p)) (when (r) (!p)))))
             (define (problem t) (:depth {depth}) (:init-type partial)
               (:init [a7][a3](q) [a7][a3](r)) (:goal (not (p))) (:plan (act)))"
        ));
        folder.run("validate p --semantics rpmep --format json").json()["trace"][0].take()
    };
    let whole = step(40, 2);
    assert_eq!(whole["contradictions"][0][0], "[a7][a3](p)");
    assert!(whole.get("contradictions_partial").is_none());
    assert_eq!(step(40, 3)["contradictions_partial"], true);
}

#[test]
fn an_invalid_plan_names_its_step_and_precondition() {
    let folder = Folder::with(shipped("thief"))
        .and("plan", "1. (peer-round-corner)\n2. (knock-over-vase)\n3. (slip-past)\n");
    insta::assert_snapshot!(folder.run("validate p --plan plan").out);
    let failure = &folder.run("validate p --plan plan --format json").json()["failure"];
    assert_eq!(
        (failure["step"].as_u64(), failure["unmet"][0]["condition"].as_str()),
        (Some(3), Some("[thief]<guard>(!intruder)"))
    );
}

#[test]
fn an_unsolvable_problem_names_the_goals_that_can_never_hold() {
    let actions = "(:action tell :derive-condition never :precondition (!q) :effect [a](p))";
    insta::assert_snapshot!(
        Folder::with(small(actions, "(:init (p)) (:goal (p) [a](p) [b](q))")).run("solve p").out
    );
}

#[test]
fn the_other_semantics_is_mentioned_only_where_it_gives_another_verdict() {
    // Under `rpmep` the root forgets what b thinks possible, although the effect cannot fire.
    let hint = "(:action hint :derive-condition never :effect (when (k) [b](p)))";
    for (sections, points) in [
        ("(:goal (not <b>(!p)))", true),
        ("(:goal (not <b>(!p))) (:plan (hint))", true),
        ("(:goal (q) (not [a](p)))", false),
        ("(:goal (q)) (:plan (hint))", false),
    ] {
        let run = Folder::with(small(hint, sections)).run("solve p");
        assert_eq!(
            (run.status != 0, run.out.contains("--semantics rpmep")),
            (true, points),
            "{sections}"
        );
    }
}

#[test]
fn projection_can_come_from_the_command_line() {
    let folder = Folder::with(
        shipped("sally-anne")
            .replace("(:goal (and (marble-in box)", "(:goal (marble-in basket)) ;")
            .replace("[sally](marble-in basket) [anne][sally](marble-in basket)))", ""),
    );
    let status = |flags| folder.run(&format!("validate p {flags}")).status;
    assert_eq!(
        [
            status(""),
            status("--as sally"),
            status("--as anne"),
            status("--as sally,anne"),
            status("--as anne,sally")
        ],
        [1, 0, 1, 0, 0]
    );
}

#[test]
fn a_plan_file_is_written_whole_and_validates() {
    let folder = Folder::with(shipped("thief"));
    assert_eq!(folder.feed("solve - --plan-file plan", &shipped("thief")).status, 0);
    assert_eq!(folder.read("plan"), "(peer-round-corner)\n(slip-past)\n; cost = 2 (unit cost)\n");
    assert_eq!(folder.run("validate p --plan plan").status, 0);
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn nothing_of_the_users_is_overwritten_by_mistake() {
    let folder = Folder::with("{include:real}")
        .and("real", shipped("thief"))
        .and("plan", "old")
        .and("odd", parity(3));
    for arguments in [
        "solve p --plan-file real",
        "solve p --html ./p",
        "solve p --plan-file plan --html plan",
        "solve p --plan-file no/plan",
    ] {
        assert_eq!(folder.run(arguments).status, 2, "{arguments}");
    }
    assert_eq!(folder.run("solve odd --plan-file plan").status, 11);
    assert_eq!(folder.run("example lie --out plan").status, 2);
    assert_eq!((folder.read("real"), folder.read("plan")), (shipped("thief"), "old".into()));
}

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    let folder = Folder::with(parity(15).replace(
        "(on s0)) (:goal (forall (?s) (not (on ?s))))",
        "(on s0)) (:goal (forall (?s) (on ?s)))",
    ))
    .and("odd", parity(13));
    for file in ["p", "odd"] {
        let [one, two] = [1, 2].map(|threads| {
            folder.run(&format!("solve {file} --threads {threads} --format json")).json()
        });
        assert_eq!(
            (&one["status"], &one["plan"], &one["statistics"]["expanded"]),
            (&two["status"], &two["plan"], &two["statistics"]["expanded"])
        );
    }
}

#[test]
fn anytime_ends_at_the_limit_with_the_best_plan_so_far() {
    let folder = Folder::with(endless());
    let run = folder.run("solve p --anytime --time-limit 3 --plan-file plan --format json");
    assert_eq!((run.status, run.json()["optimal"].as_bool()), (0, Some(false)));
    assert!(folder.read("plan").starts_with(&strings(&run.json()["plan"]).join("\n")));
}

#[test]
fn the_time_limit_holds_even_while_input_blocks() {
    let mut command = Command::new(MEP);
    command.args(["solve", "-", "--time-limit", "0.1"]).stdin(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let _open_but_silent = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(23));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(shipped("hattari"));
    let mut command = Command::new(MEP);
    command.current_dir(folder.path("")).args(["validate", "p", "--states"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn compare_goes_on_after_a_time_out_in_every_format() {
    let text = parity(40);
    let (domain, problem) = text.split_at(text.find("(define (problem").unwrap());
    let folder = Folder::with(shipped("thief")).and("domain", domain).and("va,st", problem);
    let arguments = "compare domain va,st p --search bfs,gbfs --heuristic hff,hadd --time-limit 1";
    let json = folder.run(&format!("{arguments} --format json")).json();
    let summary = |row: &serde_json::Value| {
        ["problem", "search", "heuristic", "status", "length"]
            .map(|key| row[key].to_string().replace('"', ""))
            .join(" ")
    };
    let rows: Vec<_> = json["results"].as_array().unwrap().iter().map(summary).collect();
    let expected = [
        "va,st bfs null timeout null",
        "va,st gbfs hff timeout null",
        "va,st gbfs hadd timeout null",
        "p bfs null solved 2",
        "p gbfs hff solved 2",
        "p gbfs hadd solved 2",
    ];
    assert_eq!(rows, expected);
    let csv = folder.run("compare domain va,st --search bfs --time-limit 0.1 --format csv").out;
    assert!(csv.starts_with("problem,search,heuristic,status,length,expanded,generated,seconds\n\"va,st\",bfs,,timeout,,"), "{csv}");
    let table = folder.run("compare p missing");
    let widths: Vec<_> = table.out.lines().map(str::len).collect();
    assert_eq!((table.status, widths), (33, vec![table.out.find('\n').unwrap(); 7]));
    assert_eq!(folder.run("compare p --search bfs --heuristic hff").status, 2);
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            Folder::with("").run(&format!("completions {shell}")).out.contains("plan-file"),
            "{shell}"
        );
    }
}

#[test]
fn a_file_name_is_no_formula_in_a_spreadsheet() {
    for (name, cell) in [
        ("=1+1", "'=1+1"),
        ("@a", "'@a"),
        ("+1,2", "\"'+1,2\""),
        ("-1", "'-1"),
        ("a;=1", "\"a;=1\""),
    ] {
        let folder = Folder::with("").and(name, shipped("lie"));
        let out = folder.run(&format!("compare --search bfs --format csv -- {name}")).out;
        assert!(out.contains(&format!("\n{cell},bfs,")), "{out}");
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
#[test]
fn the_c_library_is_shared_unless_the_build_says_otherwise() {
    let needs = std::process::Command::new("ldd").arg(crate::support::MEP).output().unwrap().stdout;
    assert_eq!(
        String::from_utf8_lossy(&needs).contains("libc.so"),
        option_env!("MEP_SHARED_LIBC") != Some("0")
    );
}
