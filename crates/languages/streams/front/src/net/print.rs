//! A net as text: each scope with an equation for each of its nodes.

use std::fmt::Write;

use index_vec::IndexVec;
use quartet_streams_data::Data;

use super::{Facts, Id, Kind, Net, Operator, Scope};
use crate::program::FreshNames;

impl Net {
    pub fn text(&self, facts: &Facts) -> String {
        let mut fresh = FreshNames::default();
        let scopes: IndexVec<Scope, String> =
            self.scopes.iter().map(|scope| fresh.unique(&scope.name)).collect();
        let mut names: IndexVec<Id, String> =
            index_vec::index_vec![String::new(); self.nodes.len()];
        let mut members: IndexVec<Scope, Vec<Id>> =
            index_vec::index_vec![Vec::new(); self.scopes.len()];
        let mut fresh = FreshNames::default();
        for &id in &facts.live {
            names[id] = match (&self[id].kind, &self[id].name) {
                (Kind::Constant(constant), _) => constant.brief(),
                (Kind::Operator(Operator::Index), _) => "index".to_owned(),
                (_, Some(name)) => fresh.unique(name),
                (_, None) => fresh.next("s"),
            };
            members[self[id].scope].extend(
                (!self[id].operands.is_empty() || self[id].inner().is_some()).then_some(id),
            );
        }
        let list = |ids: &[Id]| {
            ids.iter()
                .map(|&id| if names[id].is_empty() { "_" } else { &names[id] })
                .collect::<Vec<_>>()
                .join(", ")
        };
        let mut text = String::new();
        let mut is_started = index_vec::index_vec![false; self.scopes.len()];
        facts
            .live
            .iter()
            .filter_map(|&id| self[id].inner())
            .chain([Net::PROGRAM])
            .for_each(|scope| is_started[scope] = true);
        for (scope, data) in self.scopes.iter_enumerated().filter(|&(scope, _)| is_started[scope]) {
            let kind = match (data.is_function, facts.is_pointwise[scope]) {
                _ if scope == Net::PROGRAM => "program",
                (true, true) => "pointwise function",
                (true, false) => "function",
                (false, _) => "clause",
            };
            let parameters = if scope == Net::PROGRAM {
                String::new()
            } else {
                format!("({})", list(&data.parameters))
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
                    (Kind::Operator(operator), &[a]) => {
                        format!("{} {}", operator.spelling(), names[a])
                    }
                    (Kind::Operator(operator), &[a, b]) => {
                        format!("{} {} {}", names[a], operator.spelling(), names[b])
                    }
                    (Kind::Operator(operator), all) => {
                        format!("{}({})", operator.spelling(), list(all))
                    }
                    (_, all) => list(all),
                };
                _ = writeln!(
                    text,
                    "  {} = {definition};{}",
                    names[id],
                    if facts.is_quiescent[id] { " // quiescent" } else { "" }
                );
            }
        }
        text
    }
}
