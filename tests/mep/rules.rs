//! Modalities and rules of the user's own, `:observe`, and RP-M*P's files.

use crate::support::{Folder, epddl, project, shipped, small, strings};

/// The steps of a shortest plan, or `None` if there is none.
fn shortest(text: &str) -> Option<usize> {
    let run = Folder::with(text).run("solve p --optimal --format json");
    assert!([0, 11].contains(&run.status), "{}", run.out);
    run.json()["plan"].as_array().map(Vec::len)
}

fn replies(text: &str, commands: &str) -> String {
    let run = Folder::with(text).feed("step p", commands);
    run.out + &run.err
}

fn warnings(text: &str) -> Vec<String> {
    Folder::with(text).run("check p --format json").codes()
}

/// The first diagnostic has this code, these words, a place and a hint.
fn assert_refused(text: &str, flags: &str, code: &str, words: &str) {
    let run = Folder::with(text).run(&format!("solve p {flags} --format json"));
    let all = run.json()["diagnostics"].take();
    let error = all.as_array().and_then(|it| it.iter().find(|it| it["severity"] == "error"));
    let error = error.unwrap_or_else(|| panic!("{text}\n{}", run.out));
    assert_eq!((run.status, error["code"].as_str()), (33, Some(code)), "{text}\n{error}");
    assert!(error["message"].as_str().unwrap().contains(words), "{text}\n{error}");
    assert!(error["line"].is_u64() && error["hint"].is_string(), "{error}");
}

const ACT: &str = "(:action act :derive-condition never :effect";

#[test]
fn each_kind_is_consistent_and_merges_only_with_itself() {
    let text = small(
        &format!("(:modalities wants) {ACT} [wants, a](!p))"),
        "(:depth 2) (:init [wants, a][wants, a](p) [wants, b][a](k)) (:goal)",
    );
    let asked = [
        ("[wants, a](p)", "yes"),
        ("[a][wants, a](p)", "no"),
        ("[wants, b](k)", "yes"),
        ("(k)", "no"),
        ("<wants, a>(!k)", "yes"),
        ("[bel, a](p)", "no"),
    ];
    for (question, answer) in asked {
        assert_eq!(replies(&text, &format!("ask {question}")).trim(), answer, "{question}");
    }
    assert!(replies(&text, "do (act)\nask <wants, a>(p)").ends_with("no\n"));
}

#[test]
fn modalities_are_put_into_words() {
    let said = [
        ("[wants, a][b](p)", "a wants b to believe p"),
        ("[wants, a][wishes, b](!k)", "a wants b to wish not k"),
        ("[b][wants, a](q)", "b believes a wants q"),
        ("[must, a](knows-whether b (q))", "a must see to it that b knows whether q"),
        ("[duty, a](p)", "a has the duty that p"),
        ("[b]<wants, a>(p)", "b believes what a wants allows that p"),
    ];
    let init: String = said.iter().map(|it| it.0).collect();
    let text = small("(:modalities wants wishes must duty)", &format!("(:init {init}) (:goal)"));
    let listed = replies(&text, "beliefs");
    for (belief, words) in said {
        assert!(
            listed.lines().any(|it| it.contains(belief) && it.contains(words)),
            "{words}\n{listed}"
        );
    }
}

#[test]
fn a_step_ends_the_intention_to_take_it_and_a_predicate_of_its_name_goes_first() {
    let errand = |name: &str| {
        let actions = format!(
            "(:modalities intends) (:action {name} :derive-condition never :precondition [intends, a]({name})
               :effect (and (k) (when (k) (q))))"
        );
        shortest(&small(&actions, &format!("(:init [intends, a]({name})) (:goal (q))")))
    };
    assert_eq!([errand("run"), errand("p")], [None, Some(2)]);
}

#[test]
fn a_literal_parameter_is_never_listed_where_the_goal_gives_it() {
    let things: String = (0..200).map(|it| format!(" t{it}")).collect();
    let text = shipped("trust")
        .replace("(market-day)", "(between ?w ?x ?y ?z)")
        .replace("(:depth 2)", &format!("(:objects{things}) (:depth 9)"));
    assert_eq!(shortest(&text), Some(2));
}

#[test]
fn a_literal_need_not_stand_in_the_trigger() {
    let actions = format!(
        "(:rule daze :parameters (?l - literal) :trigger (k) :effect (not [a](?l))) {ACT} (k))"
    );
    let text = small(
        &actions,
        "(:init [a](p) [a](!at b yard)) (:goal (not [a](p)) (not [a](!at b yard)))",
    );
    assert_eq!(shortest(&text), Some(1));
}

#[test]
fn an_update_to_what_no_action_changes_reaches_the_rules() {
    let mut state = mep::Problem::parse(&shipped("trust")).unwrap().initial_state();
    for is_trusted in [false, true] {
        state.apply("(warn miller carter)").unwrap();
        assert_eq!(state.holds("[carter](flooded)").unwrap(), is_trusted);
        state.update("(trusts carter miller)").unwrap();
    }
}

#[test]
fn rules_that_feed_each_other_end_or_are_named() {
    let circle = |count: usize, action: &str| {
        let agents: String = (0..count).map(|it| format!(" a{it}")).collect();
        let links: String =
            (0..count).map(|it| format!("(link a{it} a{})", (it + 1) % count)).collect();
        format!(
            "(define (domain d) (:agents{agents}) (:modalities wants) (:predicates (p) {{AK}}(link ?a ?b - agent))
               (:rule crave :parameters (?a - agent ?l - literal) :trigger [?a](?l) :effect [wants, ?a](?l))
               (:rule spread :parameters (?a ?b - agent ?l - literal) :trigger [wants, ?a](?l)
                 :condition (link ?a ?b) :effect [?b](?l))
               (:action tell :derive-condition never :effect [a0](p))
               (:action relink :derive-condition never :parameters (?a ?b - agent) :effect {action}))
             (define (problem t) (:init {links}) (:goal [a5](p) (not [a6](p))))"
        )
    };
    assert_eq!(shortest(&circle(40, "(!link ?a ?b)")), Some(2));
    assert_refused(&circle(10, "(link ?a ?b)"), "", "limit", "the rules `crave`, `spread`");
}

#[test]
fn explanations_name_the_rule_and_what_set_it_off() {
    let why = replies(&shipped("trust"), "do (warn miller smith)\nwhy [smith](flooded)");
    let lines: Vec<_> =
        why.lines().map(str::trim).skip_while(|it| !it.contains("was gained")).collect();
    assert!(lines[1].ends_with("adds [smith][miller](flooded)"), "{why}");
    assert_eq!(lines[2], "that sets off the rule `take-their-word`");
    assert!(
        lines[3].contains("[?hearer](?news) at p:") && lines[3].ends_with("adds [smith](flooded)")
    );
    for flags in ["", "--full"] {
        let folder = Folder::with(shipped("trust"));
        folder.run(&format!("compile p --annotate --out o {flags}"));
        let note = "of the rule take-their-word, set off by [smith][miller](flooded), from the effect at p:";
        assert!(folder.read("o/domain.pddl").contains(note), "{flags}");
    }
}

#[test]
fn check_warns_of_a_rule_that_can_never_fire() {
    let idle = |rule: &str| {
        let actions =
            format!("(:rule r :parameters (?x - agent) {rule} :effect (q)) {ACT} [a](p))");
        warnings(&small(&actions, "(:depth 1) (:goal [a](p))")) == ["never-fires"]
    };
    assert!(!idle(":trigger <?x>(p)") && !idle(":trigger (not [?x](!p))"));
    for rule in [
        ":trigger [?x](!p)",
        ":trigger [?x](p) :condition (k)",
        ":trigger [b][?x](p)",
        ":trigger [?x][?x](p)",
    ] {
        assert!(idle(rule), "{rule}");
    }
}

#[test]
fn a_policy_cannot_look_again_and_check_suggests_observing() {
    let doors = |look: &str| {
        let actions = format!(
            "(:action look :derive-condition never {look}) (:action go :derive-condition never :precondition (p) :effect (k))"
        );
        small(&actions, "(:goal (k))")
    };
    let (by_chance, observing) = (doors(":effect (oneof (p) (!p))"), doors(":observe (p)"));
    assert_eq!(Folder::with(&by_chance).run("solve p").status, 0);
    assert_eq!(
        Folder::with(&observing).run("solve p --format json").json()["weaker_policy"],
        "weak"
    );
    assert!(Folder::with(&by_chance).run("check p").err.contains("write `:observe (p)`"));
    assert!(warnings(&observing).is_empty());
    let twice = replies(&observing, "do (look) 2\ndo (look) 1\nwhy (!p)");
    assert!(
        twice.lines().filter(|it| it.contains("(look)")).take(2).all(|it| it.contains("(!p)")),
        "{twice}"
    );
    assert!(
        twice.contains("(!p) was gained at step 1") && twice.contains("observing (p) at"),
        "{twice}"
    );
}

#[test]
fn what_is_not_allowed_is_refused_at_its_place() {
    let rule = |text: &str| format!("(:rule r {text})");
    for (domain, code, words) in [
        (format!("(:modalities wants) {ACT} [wnats, a](p))"), "undeclared-modality", "`wnats`"),
        (format!("{ACT} [d, a](p))"), "undeclared-modality", "`d`"),
        ("(:modalities bel)".into(), "duplicate", "stands for belief"),
        (format!("(:modalities wants) {ACT} [wants, a](= a b))"), "misplaced", "`=`"),
        (
            format!("(:modalities wants intends) {ACT} [wants, a](act))"),
            "undeclared-predicate",
            "`act`",
        ),
        (rule(":effect (p)"), "rule", "no `:trigger`"),
        (rule(":trigger (p)"), "rule", "no `:effect`"),
        (rule(":trigger (and (p) (q)) :effect (k)"), "rule", "one belief"),
        (rule(":trigger (= a b) :effect (k)"), "rule", "cannot be a trigger"),
        (rule(":trigger (p) :effect (oneof (k) (q))"), "rule", "`oneof`"),
        (rule(":trigger (p) :effect (increase (total-cost) 1)"), "rule", "a cost"),
        (rule(":parameters (?l ?m - literal) :trigger (?l) :effect (?m)"), "rule", "at most one"),
        (
            rule(":parameters (?l - literal) :trigger (?l) :effect (at ?l hall)"),
            "rule",
            "not an object",
        ),
        (rule(":parameters (?x) :trigger (?x) :effect (k)"), "undeclared-predicate", "no literal"),
        (rule(":trigger (p) :precondition (q) :effect (k)"), "unknown-section", ":precondition"),
        (rule(":trigger (p) :effect (k)").repeat(2), "duplicate", "a second rule"),
        ("(:action look :observe (k))".into(), "observe", "always known"),
        ("(:action look :observe [a](p))".into(), "observe", "one atom"),
        ("(:action look :observe (and (p) (q)))".into(), "observe", "one atom"),
    ] {
        assert_refused(&small(&domain, "(:goal)"), "", code, words);
    }
    for domain in [
        "(:modalities wants)",
        &rule(":trigger (p) :effect (q)"),
        "(:action look :observe (p))",
        &format!("{ACT} [b, a](p))"),
    ] {
        assert_refused(
            &small(domain, "(:goal)"),
            "--semantics rpmep",
            "unsupported",
            "under `rpmep`",
        );
    }
    assert_refused(&rpmap(GOSSIP), "--semantics rpmep", "unsupported", "under `rpmep`");
    for item in ["(:modalities wants)", "(:rule r)", "(:action look :observe (p))"] {
        assert_refused(&epddl(item, "(:and)", "(true)"), "", "unsupported", "only for PDKBDDL");
    }
}

const GOSSIP: &str = "(:anceff itch :parameters (?x - agent)
    :antecedent (:poscond ?pos :negcond ?neg :rml [b, ?x](rml) :type add)
    :consequent (:poscond ?pos + (q) :negcond ?neg + (k) :rml {[d, ?x][b, ?y](!rml) for ?y in agents} + [i, ?x](act) :type add))";

fn rpmap(rules: &str) -> String {
    let actions =
        format!("{ACT} [bel, a](p)) (:action calm :derive-condition never :effect (and (q) (!k)))");
    let problem = "(:depth 2) (:init (k)) (:goal [des, a][b](!p) [d, a][a](!p))";
    format!("(:ancillary_effects {rules})\n{}", small(&actions, problem))
}

#[test]
fn rpmaps_rules_are_read_and_saved() {
    assert_eq!(shortest(&rpmap(GOSSIP)), Some(2));
    assert_eq!(shortest(&rpmap(&GOSSIP.replacen(":type add", ":type del", 1))), None);
    let folder = Folder::with(rpmap(GOSSIP));
    folder.feed("step p", "do (calm)\nsave s\n");
    assert_eq!(strings(&folder.run("solve s --format json").json()["plan"]), ["(act)"]);
    assert!(folder.run("solve s").out.contains("a desires b to believe not p"));
}

#[test]
fn what_rpmaps_rules_do_beyond_that_is_refused_by_name() {
    for (from, to, words) in [
        ("?pos + (q)", "(q)", "`itch` drops `?pos`"),
        (":negcond ?neg + (k)", "", "`itch` drops `?neg`"),
        ("?pos + (q)", "{[b, ?x][(r)] for r in ?pos}", "`itch` rewrites `?pos`"),
        (":type add", ":type add-soft", "`itch` has the `:type` `add-soft`"),
        (":type add", ":need_awareness true :type add", "`itch` has `:need_awareness`"),
        ("[b, ?x](rml)", "[b, ?x][(rml)]", "`itch` matches any belief"),
    ] {
        assert_refused(&rpmap(&GOSSIP.replacen(from, to, 1)), "", "unsupported", words);
    }
}

#[test]
fn a_file_that_lacks_or_changes_a_built_in_rule_is_warned() {
    let rule = |name: &str, from: &str, to: &str| {
        format!(
            "(:anceff {name} :antecedent (:poscond ?pos :negcond ?neg {from}) :consequent ({to}))\n"
        )
    };
    let (same, seen) = (
        ":poscond ?pos :negcond ?neg",
        ":poscond {[b, ?o][(h)] for h in ?pos} + {![b, ?o][(h)] for h in ?neg}",
    );
    let mut all = vec![
        rule("negation-removal", ":rml (rml) :type add", &format!("{same} :rml !(rml) :type del")),
        rule(
            "uncertain-firing",
            ":rml (rml) :type add",
            ":negcond ?neg + {!(h) for h in ?pos} :rml !(rml) :type del",
        ),
    ];
    for (verb, sign) in [("add", ""), ("del", "!")] {
        let from = format!(":need_awareness true :rml (rml) :type {verb}");
        all.push(rule(
            &format!("mutual-awareness-{verb}"),
            &from,
            &format!("{seen} :rml {sign}[b, ?o][(rml)] :type add"),
        ));
    }
    for kind in ["b", "des", "i"] {
        let [strong, weak] = [format!(":rml [{kind}, ?o](rml)"), format!(":rml <{kind}, ?o>(rml)")];
        all.push(rule(
            &format!("kd45-up-{kind}"),
            &format!("{strong} :type add"),
            &format!("{same} {weak} :type add"),
        ));
        all.push(rule(
            &format!("kd45-down-{kind}"),
            &format!("{weak} :type del"),
            &format!("{same} {strong} :type del"),
        ));
    }
    let messages = |rules: String| Folder::with(rpmap(&(rules + GOSSIP))).run("solve p").err;
    assert!(!messages(all.concat()).contains("warning"));
    assert!(messages(all[1..].concat()).contains("no `negation-removal` rule is given"));
    assert!(messages(all[..9].concat()).contains("not every `kd45` rule is given"));
    let changed = messages(all.concat().replacen("!(rml)", "(rml)", 1));
    assert!(
        changed.contains("`negation-removal` differs") && changed.matches("warning").count() == 1
    );
}

#[test]
fn a_saved_state_keeps_its_wants_and_format_version_6_opens() {
    let stored = std::fs::read(project("tests/mep/stored/state-6.pdkbddl")).unwrap();
    let folder = Folder::with(shipped("wants")).and("stored", stored);
    folder.feed("step p", "do (praise plums)\ndo (mention plums hill)\nsave s\n");
    for file in ["s", "stored"] {
        assert!(folder.read(file).starts_with("; A state saved by mep, format version 6."));
        let answer = folder.run(&format!("solve {file} --format json")).json();
        assert_eq!(strings(&answer["plan"]), ["(walk troll bridge hill)", "(cross)"]);
    }
}

#[test]
fn the_library_gives_the_kinds() {
    let problem = mep::Problem::parse(&shipped("wants")).unwrap();
    assert_eq!(problem.modalities(), ["wants", "intends"]);
    let mut state = problem.initial_state();
    state.apply("(praise plums)").unwrap();
    let belief = state.changes().unwrap().remove(0).belief;
    let modality = &belief.modalities[0];
    assert_eq!((modality.kind.as_deref(), &*modality.agent), (Some("wants"), "troll"));
    assert_eq!((&*belief.predicate, belief.mistaken), ("eats", false));
    assert!(state.holds(&belief.to_string()).unwrap());
}
