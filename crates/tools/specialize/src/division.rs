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
        let mut seeds = Vec::new();
        for (variable, &site) in starts {
            if variable.index() < program.parameters && !statics.contains(variable) {
                seeds.push((site, Reason::Parameter));
            }
        }
        for (site, data) in dependence.sites.iter_enumerated() {
            if data.variable.is_some_and(|variable| forced.contains(&variable)) {
                seeds.push((site, Reason::Forced));
            }
        }
        for &label in &chart.order {
            let steps = program.blocks[label].exprs().zip(&dependence.steps[label]);
            let failing = steps.filter(|(expr, _)| expr.has_fail());
            seeds.extend(failing.map(|(_, &site)| (site, Reason::Fails)));
        }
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
        let live = chart.live[label].iter().zip(&self.dependence.entries[label]);
        live.filter(|&(_, &site)| !self.is_dynamic(site)).map(|(&variable, _)| variable).collect()
    }

    /// Whether the block ends in a test, and if so whether that is dynamic.
    pub fn test(&self, chart: &Chart, label: Label) -> Option<bool> {
        let has_test = matches!(chart.program.blocks[label].jump, Jump::If(..));
        self.dependence.steps[label].last().filter(|_| has_test).map(|&test| self.is_dynamic(test))
    }

    fn spread(&mut self, mut pending: VecDeque<(Site, Reason)>) {
        while let Some((site, reason)) = pending.pop_front() {
            if self.is_dynamic(site) {
                continue;
            }
            self.reasons[site] = Some(reason);
            let data = &self.dependence.sites[site];
            let Some(variable) = data.variable else { continue };
            self.first_reasons[variable].get_or_insert((reason, data.label));
            pending.extend(data.heirs.iter().map(|&(heir, _)| (heir, Reason::From(variable))));
        }
    }

    /// The static values that are to be generalised.
    fn growing(&self, chart: &Chart) -> Vec<(Site, Reason)> {
        let sites = &self.dependence.sites;
        let loop_of = |site: Site| chart.loops.of(sites[site].label.index());
        let arcs = || {
            let all = sites.iter_enumerated().flat_map(|(site, data)| {
                data.heirs.iter().map(move |&(heir, size)| (site, heir, size))
            });
            all.filter(|&(site, heir, _)| !self.is_dynamic(heir) && loop_of(site) == loop_of(heir))
        };
        let mut sources = index_vec![Vec::new(); sites.len()];
        arcs().for_each(|(site, heir, _)| sources[heir].push(site));
        let mut steers = index_vec![false; sites.len()];
        let mut pending =
            Vec::from_iter(sites.indices().filter(|&site| sites[site].variable.is_none()));
        while let Some(site) = pending.pop() {
            let newly_steers = |source: &&Site| !std::mem::replace(&mut steers[**source], true);
            pending.extend(sources[site].iter().filter(newly_steers));
        }
        let sized = arcs().filter(|&(.., size)| size != Size::Lost);
        let edges = sized.map(|(site, heir, _)| (site.index(), heir.index()));
        let cycles = Components::new(sites.len(), edges);
        let cycle_of = |site: Site| cycles.of(site.index());
        let mut controls = vec![None; cycles.members.len()];
        for &label in chart.order.iter().filter(|&&label| self.test(chart, label) == Some(true)) {
            for &site in self.dependence.entries[label].iter().chain(&self.dependence.steps[label])
            {
                controls[cycle_of(site)].get_or_insert(label);
            }
        }
        arcs()
            .filter(|&(site, heir, size)| size == Size::Raised && cycle_of(site) == cycle_of(heir))
            .filter(|&(_, heir, _)| !steers[heir])
            .filter_map(|(_, heir, _)| Some((heir, Reason::Grows(controls[cycle_of(heir)]?))))
            .collect()
    }
}
