//! Binding-time analysis: which values are *static*, and so known once the static parameters are.
//!
//! What is computed from a dynamic value is dynamic. A value is also made dynamic, or *generalised*, if it
//! grows in a loop that has a dynamic test, as `result` does here with `exponent` dynamic:
//!
//! ```text
//! test: if exponent > 0 then step else done
//! step: result := result * base  …  goto test
//! ```
//!
//! That is not done if a static test in the loop depends on it. Such a value steers, as an interpreter's
//! program counter does, and the test may well bound it.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use quartet_fcl::chart::Chart;
use quartet_fcl::{Jump, Label, Variable};
use quartet_graphs::Components;

use crate::Variables;
use crate::dependence::{Dependence, Site, Size};

/// Why a value is dynamic.
#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    Parameter,
    Forced,
    /// It is computed from `fail`, which must wait for the run.
    Fails,
    /// It is computed from this variable.
    From(Variable),
    /// It grows under the dynamic test of this block.
    Grows(Label),
}

pub struct Division {
    pub dependence: Dependence,
    reasons: IndexVec<Site, Option<Reason>>,
    /// For each variable that is dynamic somewhere, the first reason that was found, and where.
    pub first_reasons: IndexVec<Variable, Option<(Reason, Label)>>,
}

impl Division {
    pub fn new(chart: &Chart, statics: &Variables, forced: &Variables) -> Division {
        let program = chart.program;
        let dependence = Dependence::new(chart);
        let starts = chart.live[program.entry].iter().zip(&dependence.entries[program.entry]);
        let unknown = starts
            .filter(|(variable, _)| {
                variable.index() < program.parameters && !statics.contains(variable)
            })
            .map(|(_, &site)| (site, Reason::Parameter));
        let ordered = dependence
            .sites
            .iter_enumerated()
            .filter(|(_, data)| data.variable.is_some_and(|variable| forced.contains(&variable)))
            .map(|(site, _)| (site, Reason::Forced));
        let failing = chart
            .order
            .iter()
            .flat_map(|&label| program.blocks[label].exprs().zip(&dependence.steps[label]))
            .filter(|(expr, _)| expr.has_fail())
            .map(|(_, &site)| (site, Reason::Fails));
        let mut seeds: Vec<(Site, Reason)> = unknown.chain(ordered).chain(failing).collect();
        let reasons = index_vec![None; dependence.sites.len()];
        let first_reasons = index_vec![None; program.variables.len()];
        let mut division = Division { dependence, reasons, first_reasons };
        while !seeds.is_empty() {
            division.spread(seeds.into());
            seeds = division.growing(chart);
        }
        division
    }

    pub fn is_dynamic(&self, site: Site) -> bool {
        self.reasons[site].is_some()
    }

    /// The live variables that are static on entry to a block.
    pub fn statics_at(&self, chart: &Chart, label: Label) -> Variables {
        chart.live[label]
            .iter()
            .zip(&self.dependence.entries[label])
            .filter(|&(_, &site)| !self.is_dynamic(site))
            .map(|(&variable, _)| variable)
            .collect()
    }

    /// Whether the block ends in a test, and if so whether that is dynamic.
    pub fn test(&self, chart: &Chart, label: Label) -> Option<bool> {
        self.dependence.steps[label]
            .last()
            .filter(|_| matches!(chart.program.blocks[label].jump, Jump::If(..)))
            .map(|&test| self.is_dynamic(test))
    }

    fn spread(&mut self, mut pending: VecDeque<(Site, Reason)>) {
        while let Some((site, reason)) = pending.pop_front() {
            let data = &self.dependence.sites[site];
            if let (None, variable) = (self.reasons[site], data.variable) {
                self.reasons[site] = Some(reason);
                variable.inspect(|&variable| {
                    _ = self.first_reasons[variable].get_or_insert((reason, data.label))
                });
                pending.extend(
                    data.heirs
                        .iter()
                        .filter_map(|&(heir, _)| Some((heir, Reason::From(variable?)))),
                );
            }
        }
    }

    /// The static values that are to be generalised.
    fn growing(&self, chart: &Chart) -> Vec<(Site, Reason)> {
        let sites = &self.dependence.sites;
        let arcs = || {
            let all = sites.iter_enumerated().flat_map(|(site, data)| {
                data.heirs.iter().map(move |&(heir, size)| (site, heir, size))
            });
            all.filter(|&(site, heir, _)| {
                !self.is_dynamic(heir)
                    && chart.loops.of(sites[site].label.index())
                        == chart.loops.of(sites[heir].label.index())
            })
        };
        let mut sources = index_vec![Vec::new(); sites.len()];
        arcs().for_each(|(site, heir, _)| sources[heir].push(site));
        let mut steers = index_vec![false; sites.len()];
        let mut pending =
            Vec::from_iter(sites.indices().filter(|&site| sites[site].variable.is_none()));
        while let Some(site) = pending.pop() {
            pending.extend(
                sources[site]
                    .iter()
                    .filter(|&&source| !std::mem::replace(&mut steers[source], true)),
            );
        }
        let cycles = Components::new(
            sites.len(),
            arcs()
                .filter(|&(.., size)| size != Size::Lost)
                .map(|(site, heir, _)| (site.index(), heir.index())),
        );
        let mut controls = vec![None; cycles.members.len()];
        for &label in chart.order.iter().filter(|&&label| self.test(chart, label) == Some(true)) {
            self.dependence.entries[label]
                .iter()
                .chain(&self.dependence.steps[label])
                .for_each(|site| _ = controls[cycles.of(site.index())].get_or_insert(label));
        }
        let raised = arcs().filter(|&(site, heir, size)| {
            size == Size::Raised
                && !steers[heir]
                && cycles.of(site.index()) == cycles.of(heir.index())
        });
        raised
            .filter_map(|(_, heir, _)| {
                Some((heir, Reason::Grows(controls[cycles.of(heir.index())]?)))
            })
            .collect()
    }
}
