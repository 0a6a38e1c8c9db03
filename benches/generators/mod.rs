//! Problems of any size, most of them on the domains in `domains/`. Each is solvable, and the same
//! on every run.

use fastrand::Rng;

fn each<T>(items: impl IntoIterator<Item = T>, text: impl FnMut(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(" ")
}

fn agents(count: usize) -> String {
    each(0..count, |number| format!("a{number}"))
}

/// A shipped file's domain, with other agents.
fn domain(file: &str, agents: &str) -> String {
    let (head, rest) = file.split_once("(:agents ").expect("agents");
    let (body, _) = rest[rest.find(')').expect("a closing bracket")..]
        .split_once("(define (problem")
        .expect("a problem");
    format!("{head}(:agents {agents}{body}")
}

/// Each guest is to get the truth or a lie about each of three pieces of news. At depth 2, its
/// owner must also believe that they did.
fn grapevine(count: usize, depth: usize) -> String {
    let (mut rng, owners) = (Rng::with_seed(1), 0..count.min(3));
    let rooms = each(0..count, |agent| format!("(in a{agent} r{})", rng.usize(0..3)));
    let pairs = || {
        owners
            .clone()
            .flat_map(|owner| (0..count).filter(move |&it| it != owner).map(move |it| (owner, it)))
    };
    let open_minds = each(pairs().filter(|_| depth > 1), |(owner, it)| {
        format!(
            "(forall (?o - agent) (and [?o]<a{it}>(news a{owner}) [?o]<a{it}>(!news a{owner})))"
        )
    });
    let goal = each(pairs(), |(owner, it)| {
        let belief = format!("[a{it}]({}news a{owner})", if rng.bool() { "" } else { "!" });
        if depth > 1 { format!("{belief} [a{owner}]{belief}") } else { belief }
    });
    domain(include_str!("../../domains/grapevine.pdkbddl"), &agents(count))
        + &format!(
            "(define (problem party) (:objects r0 r1 r2 - room) (:depth {depth})
               (:init (door r0 r1) (door r1 r0) (door r1 r2) (door r2 r1) (forall (?a - agent) [?a](news ?a))
                 {rooms}\n{open_minds})\n(:goal {goal}))\n"
        )
}

/// Searchers on a square grid must all learn of each survivor, and the looter the opposite.
fn rescue(count: usize, side: usize) -> String {
    let (mut rng, sites) = (Rng::with_seed(1), 0..side * side);
    let link = |from: usize, to: usize| format!("(path s{from} s{to}) (path s{to} s{from})\n");
    let across = each(sites.clone().filter(|it| (it + 1) % side > 0), |it| link(it, it + 1));
    let down = each(0..side * (side - 1), |it| link(it, it + side));
    let found = rng.choose_multiple(sites.clone(), side.min(8));
    let places = each(0..count, |agent| format!("(at a{agent} s{})", rng.usize(sites.clone())));
    let survivors = each(&found, |site| format!("(survivor s{site})"));
    let goal = each(&found, |site| {
        format!("(forall (?a - searcher) [?a](survivor s{site})) [looter](!survivor s{site})")
    });
    domain(
        include_str!("../../domains/selective-everyone.pdkbddl"),
        &format!("{} - searcher looter", agents(count)),
    ) + &format!(
        "(define (problem farm) (:objects {} - site) (:depth 1)\n(:init {across} {down} {places} {survivors})\n(:goal {goal}))\n",
        each(sites, |it| format!("s{it}"))
    )
}

/// Two friends meet and swap all their news, until everyone has heard everything. At depth 2 they
/// also swap who has heard what, until everyone believes that everyone has.
fn gossip(count: usize, depth: usize) -> String {
    let hears = |from: &str, to: &str| match depth {
        1 => format!("(when [{from}](news ?n) [{to}](news ?n))"),
        _ => format!(
            "(when [{from}](news ?n) (and [{to}](news ?n) [{from}][{to}](news ?n)))
             (forall (?c - agent) (when [{from}][?c](news ?n) [{to}][?c](news ?n)))"
        ),
    };
    let friends = each((0..count).flat_map(|b| (0..b).map(move |a| (a, b))), |(a, b)| {
        format!("(friends a{a} a{b})")
    });
    format!(
        "(define (domain cafe) (:agents {}) (:predicates (news ?n - agent) {{AK}}(friends ?a ?b - agent))
           (:action meet :derive-condition never :parameters (?a ?b - agent) :precondition (friends ?a ?b)
             :effect (forall (?n - agent) (and {} {}))))
         (define (problem town) (:depth {depth}) (:init (forall (?a - agent) [?a](news ?a)) {friends})
           (:goal (forall (?n ?a {} - agent) {}[?a](news ?n))))\n",
        agents(count),
        hears("?a", "?b"),
        hears("?b", "?a"),
        if depth > 1 { "?b" } else { "" },
        if depth > 1 { "[?b]" } else { "" },
    )
}

/// Pupils swap who knows whether, until all do. At depth 2, until everyone believes that all do.
fn results(count: usize, depth: usize) -> String {
    let watcher = if depth > 1 { "[?w]" } else { "" };
    domain(include_str!("../../domains/who-knows.pdkbddl"), &format!("{} - pupil", agents(count)))
        + &format!(
            "(define (problem school) (:depth {depth})
               (:init (forall (?w ?p - pupil) {watcher}(knows-whether ?p (passed ?p))))
               (:goal (forall ({} ?a ?p - pupil) {watcher}(knows-whether ?a (passed ?p)))))\n",
            if depth > 1 { "?w" } else { "" }
        )
}

/// A team of `size` out of `count` candidates.
fn team(count: usize, size: usize) -> String {
    let counts: Vec<_> = ["none".into()]
        .into_iter()
        .chain((1..size).map(|it| format!("n{it}")))
        .chain(["two".into()])
        .collect();
    let order = each(counts.windows(2), |pair| format!("(next {} {})", pair[0], pair[1]));
    // The domain takes the size that it calls `two` for a full team.
    domain(include_str!("../../domains/team.pdkbddl"), &format!("{} - candidate captain", agents(count)))
        + &format!(
            "(define (problem expedition) (:objects {} - size) (:depth 1) (:init (members none) {order})
               (:goal (or (forall (?a - agent) [?a](going)) (forall (?a - agent) [?a](!going)))))\n",
            counts.join(" ")
        )
}

/// Everyone trusts `trusted` of those before them, and must be warned. The rule takes any literal.
fn trust(count: usize, trusted: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let links = each(1..count, |hearer| {
        each(0..trusted, |_| format!("(trusts a{hearer} a{})", rng.usize(..hearer)))
    });
    domain(include_str!("../../domains/trust.pdkbddl"), &agents(count))
        + &format!(
            "(define (problem valley) (:depth 2) (:init [a0](flooded) {links})
               (:goal (forall (?a - agent) [?a](flooded))))\n"
        )
}

/// Gossip at depth 1, but each of the first `kept` friends must never hear the news of another.
fn secrets(count: usize, kept: usize) -> String {
    let pairs = (0..count).flat_map(|a| (0..count).map(move |news| (a, news)));
    let goal = each(pairs, |(a, news)| {
        format!("{}[a{a}](news a{news})", if a < kept && news == kept + a { "!" } else { "" })
    });
    let open = gossip(count, 1);
    format!("{}(:goal {goal}))\n", open.split_once("(:goal").expect("a goal").0)
}

/// A shipped EPDDL file's domain with the library, and a problem for so many agents.
fn epddl(file: &str, count: usize, sections: &str) -> String {
    let (domain, rest) = file.split_once("(define (problem").expect("a problem");
    let name =
        rest.split_once("(:domain ").and_then(|it| it.1.split_once(')')).expect("a domain").0;
    let library = include_str!("../../examples/epddl/library.epddl");
    format!(
        "{domain}(define (problem large) (:domain {name}) (:agents {})\n{sections})\n{library}",
        agents(count)
    )
}

/// In EPDDL: all must hear the news of the first `owners`, in whispers that nobody else notices.
fn whispers(count: usize, owners: usize) -> String {
    let init = "(:forall (?i - agent) (:and (news ?i) ([C. All] ([Kw. ?i] (news ?i)))))";
    let goal = each(0..owners, |it| format!("([All] (news a{it}))"));
    epddl(
        include_str!("../../examples/epddl/gossip.epddl"),
        count,
        &format!("(:init {init}) (:goal (and {goal}))"),
    )
}

/// In EPDDL: the first of the `muddy` children must find out that it is.
fn muddy(count: usize, muddy: usize) -> String {
    let faces = each(0..count, |it| {
        if it < muddy { format!("(muddy a{it})") } else { format!("(not (muddy a{it}))") }
    });
    let sections = format!(
        "(:init (:and {faces} ([C. All] (exists (?i - agent) (muddy ?i)))
           (:forall (?i ?j - agent | (/= ?i ?j)) ([C. All] ([Kw. ?i] (muddy ?j))))))
         (:goal ([a0] (muddy a0)))"
    );
    epddl(include_str!("../../examples/epddl/muddy.epddl"), count, &sections)
}

/// In EPDDL: the dining cryptographers, of whom `payer` has paid.
fn dining(count: usize, payer: usize) -> String {
    let seats = each(0..count, |it| format!("(beside a{it} a{})", (it + 1) % count));
    let coins = each(0..count, |it| {
        if it % 3 > 0 { format!("(heads a{it})") } else { format!("(not (heads a{it}))") }
    });
    let sections = format!(
        "(:facts-init {seats})
         (:init (:and (paid a{payer}) {coins}
           (:forall (?i ?j - agent | (/= ?i ?j)) ([C. All] (not (and (paid ?i) (paid ?j)))))
           (:forall (?i - agent) ([C. All] ([Kw. ?i] (paid ?i))))))
         (:goal (and ([All] (exists (?i - agent) (paid ?i)))
           (forall (?i ?j - agent | (/= ?i ?j)) (<?i> (not (paid ?j))))))"
    );
    epddl(include_str!("../../examples/epddl/dining.epddl"), count, &sections)
}

/// The problem named, say, `grapevine-8-2`: a family, the number of agents, and its own number.
pub fn problem(name: &str) -> String {
    let mut parts = name.split('-');
    let family = match parts.next() {
        Some("grapevine") => grapevine,
        Some("rescue") => rescue,
        Some("gossip") => gossip,
        Some("results") => results,
        Some("team") => team,
        Some("trust") => trust,
        Some("secrets") => secrets,
        Some("whispers") => whispers,
        Some("muddy") => muddy,
        Some("dining") => dining,
        _ => panic!("`{name}` is of no family in benches/generators"),
    };
    let mut number =
        || parts.next().and_then(|it| it.parse().ok()).expect("a name such as grapevine-8-2");
    family(number(), number())
}
