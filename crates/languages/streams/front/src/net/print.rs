//! A net as text: each scope with an equation for each of its nodes.

use std::fmt::Write;

use index_vec::{IndexVec, index_vec};
use quartet_streams_data::Data;

use super::{Facts, Id, Kind, Net, Operator, Scope};
use crate::program::FreshNames;

impl Net {
    pub fn text(&self, facts: &Facts) -> String {
        let mut fresh = FreshNames::default();
        let scopes: IndexVec<Scope, String> =
            self.scopes.iter().map(|scope| fresh.unique(&scope.name)).collect();
        let mut names = index_vec![String::new(); self.nodes.len()];
        let mut members = index_vec![Vec::new(); self.scopes.len()];
        let mut fresh = FreshNames::default();
        for &id in &facts.live {
            names[id] = match (&self[id].kind, &self[id].name) {
                (Kind::Constant(constant), _) => constant.brief(),
                (Kind::Operator(Operator::Index), _) => "index".to_owned(),
                (_, Some(name)) => fresh.unique(name),
                (_, None) => fresh.next("s"),
            };
            if self.uses(id).next().is_some() {
                members[self[id].scope].push(id);
            }
        }
        let name = |&id: &Id| if names[id].is_empty() { "_" } else { &names[id] };
        let list = |ids: &[Id]| ids.iter().map(name).collect::<Vec<_>>().join(", ");
        let mut text = String::new();
        let mut is_started = index_vec![false; self.scopes.len()];
        let started = facts.live.iter().filter_map(|&id| self[id].inner());
        started.chain([Net::PROGRAM]).for_each(|scope| is_started[scope] = true);
        for (scope, data) in self.scopes.iter_enumerated().filter(|&(scope, _)| is_started[scope]) {
            let kind = match (data.is_function, facts.is_pointwise[scope]) {
                _ if scope == Net::PROGRAM => "program",
                (true, true) => "pointwise function",
                (true, false) => "function",
                (false, _) => "clause",
            };
            let parameters = match scope {
                Net::PROGRAM => String::new(),
                _ => format!("({})", list(&data.parameters)),
            };
            _ = writeln!(text, "{kind} {}{parameters} = {}", scopes[scope], names[data.result]);
            for &id in &members[scope] {
                let definition = match (&self[id].kind, &self[id].operands[..]) {
                    (Kind::Call(inner) | Kind::Clause(inner), all) => {
                        format!("{}({})", scopes[*inner], list(all))
                    }
                    (Kind::Operator(Operator::If), &[p, a, b]) => {
                        format!("if {} then {} else {} fi", names[p], names[a], names[b])
                    }
                    (Kind::Operator(op), &[a]) => format!("{} {}", op.spelling(), names[a]),
                    (Kind::Operator(op), &[a, b]) => {
                        format!("{} {} {}", names[a], op.spelling(), names[b])
                    }
                    (Kind::Operator(op), all) => format!("{}({})", op.spelling(), list(all)),
                    (_, all) => list(all),
                };
                let remark = if facts.is_quiescent[id] { " // quiescent" } else { "" };
                _ = writeln!(text, "  {} = {definition};{remark}", names[id]);
            }
        }
        text
    }
}
