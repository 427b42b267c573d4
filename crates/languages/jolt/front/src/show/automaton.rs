//! The finite-state [control](super::control) as text, and as a picture.

use quartet_source::picture::Picture;
use rustc_hash::FxHashMap;

use super::control::{Transition, bodies};
use crate::program::{Macro, Program};

fn heading(program: &Program, owner: Option<Macro>) -> String {
    let Some(data) = owner.map(|id| &program.macros[id]) else { return "main".into() };
    let parameters: Vec<&str> =
        data.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
    let keyword = if data.is_proc { "proc" } else { "define" };
    format!("{keyword} {}({})", data.name, parameters.join(", "))
}

pub fn control(program: &Program) -> String {
    let bodies = bodies(program).into_iter().map(|body| {
        let mut text = heading(program, body.owner) + "\n";
        for state in &body.states {
            text += &format!("  {}\n", state.name);
            text.extend(state.transitions.iter().map(line));
        }
        text
    });
    bodies.collect::<Vec<_>>().join("\n")
}

fn line(Transition { text, target, calls }: &Transition) -> String {
    let end = target.as_ref().map(|target| format!(" → {target}")).unwrap_or_default();
    let calls =
        if calls.is_empty() { String::new() } else { format!("    (calls {})", calls.join(", ")) };
    format!("    {}{calls}\n", (text.clone() + &end).trim_start())
}

/// A transition that ends in a value is a line of its state.
pub fn automaton(program: &Program) -> Picture {
    let mut picture = Picture::new("label automaton");
    let bodies = bodies(program);
    let mut nodes: FxHashMap<(Option<Macro>, String), usize> = FxHashMap::default();
    for body in &bodies {
        for (position, state) in body.states.iter().enumerate() {
            let ends = state.transitions.iter().filter(|way| way.target.is_none());
            let values = ends.map(|way| way.text.clone());
            let name =
                if position == 0 { heading(program, body.owner) } else { state.name.clone() };
            let node = picture.node(name, values.collect(), state.span);
            nodes.insert((body.owner, state.name.clone()), node);
            if let (0, Some(id)) = (position, body.owner) {
                nodes.insert((None, format!("{}()", program.macros[id].name)), node);
            }
        }
    }
    for body in &bodies {
        let find = |name: &String| {
            nodes.get(&(body.owner.filter(|_| !name.ends_with("()")), name.clone())).copied()
        };
        for state in &body.states {
            let Some(from) = find(&state.name) else { continue };
            for Transition { text, target, calls } in &state.transitions {
                target.iter().filter_map(find).for_each(|to| _ = picture.edge(from, to, text));
                for to in calls.iter().filter_map(find) {
                    picture.edge(from, to, "").is_dashed = true;
                }
            }
        }
    }
    picture
}
