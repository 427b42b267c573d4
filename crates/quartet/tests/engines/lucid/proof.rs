//! The checker of compilations proves the right ones, and no wrong one.

use fastrand::Rng;
use quartet_language::InputKind;
use quartet_lucid::Checked;
use quartet_runtime::Settings;
use quartet_streams::Compiled;
use quartet_streams::expr::Node;
use quartet_streams::object::{Access, Object, Statement, Variable};
use quartet_streams::proof::prove;
use quartet_values::{Input, Stop};

use super::{compile, elements, generate, read, value_of};
use crate::{seeds, watched};

#[test]
fn generated_programs_are_proved() {
    let mut proved = 0;
    let mut tried = 0;
    for seed in seeds(1200) {
        let (text, _) = generate(seed);
        let checked = read(&text);
        for kind in [InputKind::MayWait, InputKind::AtHand] {
            let Ok(loops) = checked.to_loops(kind) else { continue };
            assert_eq!(prove(&checked.program, &loops).err(), None, "seed {seed}:\n{text}");
            proved += usize::from(kind == InputKind::AtHand);
        }
        tried += 1;
    }
    assert!(proved * 12 >= tried * 10, "only {proved} of {tried} programs were loops");
}

#[test]
fn example_4_5_as_it_is_printed_is_rejected() {
    let checked = read(
        "compute output where result = E asa F; E = X; F = Y gt 25;
         X = 0 fby X + 1; Y = 1 fby Y + Z; Z = 2 fby Z + Z end",
    );
    let mut loops = checked.to_loops(InputKind::MayWait).ok().unwrap();
    assert!(prove(&checked.program, &loops).is_ok());
    let named = |name: &str| loops.object.variables.position(|data| data.name == name).unwrap();
    let [x0, x1, x2] = ["X[0]", "X[1]", "X[2]"].map(named);
    each_list(&mut loops.object, &mut |list| {
        for statement in list {
            if matches!(*statement, Statement::Copy(to, from) if (to, from) == (x1, x2)) {
                *statement = Statement::Copy(x0, x1);
            }
        }
    });
    let flaw = prove(&checked.program, &loops).err().unwrap();
    assert_eq!(flaw, "in `output`, `X[1]` holds X(1) where X(n+1) is needed");
}

fn each_list(object: &mut Object, visit: &mut dyn FnMut(&mut Vec<Statement>)) {
    let mut lists: Vec<_> = object.procedures.iter_mut().map(|data| &mut data.body).collect();
    while let Some(list) = lists.pop() {
        visit(list);
        for statement in list {
            match statement {
                Statement::If(_, yes, no) => lists.extend([yes, no]),
                Statement::RepeatForever(inner) | Statement::Labelled(inner) => lists.push(inner),
                _ => {}
            }
        }
    }
}

/// Drops or moves a statement, or puts an index off by one. Returns whether it did.
fn mutate(object: &mut Object, rng: &mut Rng) -> bool {
    let claims: Vec<_> = object.variables.iter().map(|data| data.claim).collect();
    let step = if rng.bool() { 1 } else { -1 };
    let neighbour = |variable: &mut Variable| {
        let own = claims[variable.index()]?;
        let wanted = (own.stream, own.index.count, own.index.offset + step);
        let is_wanted = |claim: &Option<quartet_streams::object::Claim>| {
            claim.is_some_and(|claim| {
                (claim.stream, claim.index.count, claim.index.offset) == wanted
            })
        };
        claims.iter().position(is_wanted).map(|other| *variable = Variable::new(other))
    };
    if rng.u8(..4) == 0 {
        let leaves = object.terms.nodes.iter_mut().filter(|node| matches!(node, Node::Leaf(_)));
        return match rng.choice(leaves.collect::<Vec<_>>()) {
            Some(Node::Leaf(Access::Variable(variable))) => neighbour(variable),
            Some(Node::Leaf(Access::Read(index, cursor))) => {
                let moved = cursor.as_mut().and_then(|cursor| cursor.index.as_mut());
                moved.filter(|_| rng.bool()).unwrap_or(index).offset += step;
                Some(())
            }
            _ => None,
        }
        .is_some();
    }
    let mut count = 0;
    each_list(object, &mut |list| count += list.len());
    let mut chosen = Some(rng.usize(..count));
    let mut is_changed = false;
    each_list(object, &mut |list| {
        let Some(place) = chosen.filter(|&place| place < list.len()) else {
            chosen = chosen.map(|place| place - list.len());
            return;
        };
        chosen = None;
        is_changed = true;
        match (rng.u8(..5), &mut list[place]) {
            (0, Statement::Count(_, index)) => index.offset += step,
            (0, Statement::Copy(to, from)) => {
                is_changed = neighbour(if rng.bool() { to } else { from }).is_some()
            }
            (1, _) => drop(list.remove(place)),
            (kind, _) => {
                let other = if kind == 2 {
                    rng.usize(..list.len())
                } else {
                    (place + usize::from(kind)).saturating_sub(2).min(list.len() - 1)
                };
                let statement = list.remove(place);
                list.insert(other, statement);
                is_changed = other != place;
            }
        }
    });
    is_changed
}

fn agrees_with_the_equations(checked: &Checked, compiled: &Compiled, rng: &mut Rng) {
    let executable = compile(compiled);
    for _ in 0..4 {
        let elements = elements(rng).join(" ");
        let input = || Input::new(std::io::Cursor::new(elements.clone()), 1 << 20);
        let expected = quartet_lucid::reference::run(&checked.program, input(), 400 << 10);
        if expected != Err(Stop::OutOfMemory) {
            let settings = Settings { max_memory: 64 << 20, stress: false };
            let found = value_of(&executable, input(), settings);
            assert_eq!(found.ok(), expected.ok(), "on {elements}");
        }
    }
}

#[test]
fn no_mutant_that_changes_a_result_is_proved() {
    let mut rejected = 0;
    let mut harmless = 0;
    // The odd seeds have no goal that never ends.
    for seed in seeds(100).map(|seed| 2 * seed + 1) {
        let (text, mut generator) = generate(seed);
        let checked = read(&text);
        for _ in 0..20 {
            let Ok(mut loops) = checked.to_loops(InputKind::AtHand) else { break };
            if !mutate(&mut loops.object, &mut generator.rng) {
                continue;
            } else if prove(&checked.program, &loops).is_err() {
                rejected += 1;
                continue;
            }
            harmless += 1;
            let case =
                format!("seed {seed}:\n{text}\n{}", quartet_streams::show::object_code(&loops));
            let compiled = Compiled::Loops(loops.into());
            watched(&case, || agrees_with_the_equations(&checked, &compiled, &mut generator.rng));
        }
    }
    println!(
        "{rejected} mutants were rejected, and {harmless} were proved and gave the right results"
    );
    assert!(rejected > harmless);
}
