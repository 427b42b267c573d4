//! A program as its call graph: which top-level bindings mention which.

use quartet_source::picture::Picture;
use rustc_hash::FxHashMap;

use crate::program::{Binder, Node, Program};

impl Program {
    pub fn picture(&self) -> Picture {
        let mut picture = Picture::new("call graph");
        let mut nodes: FxHashMap<Binder, usize> = FxHashMap::default();
        for &(binder, value) in &self.top {
            let (parameters, _) = self.abstraction(value);
            let parameters = parameters.iter().map(|&own| format!("\\{}", self.spelt(own)));
            let line =
                Some(parameters.collect::<Vec<_>>().join(" ")).filter(|line| !line.is_empty());
            let span = self.binders[binder].1.to(self.spans[value]);
            nodes.insert(binder, picture.node(self.spelt(binder), Vec::from_iter(line), span));
        }
        for (from, &(_, value)) in self.top.iter().enumerate() {
            let mut pending = vec![value];
            while let Some(expr) = pending.pop() {
                match &self.nodes[expr] {
                    Node::Variable(binder) if let Some(&to) = nodes.get(binder) => {
                        _ = picture.edge(from, to, "")
                    }
                    Node::Apply(function, argument) => pending.extend([argument, function]),
                    Node::Lambda(_, body) => pending.push(*body),
                    Node::Let { bindings, body, .. } => {
                        pending.extend(bindings.iter().map(|(_, value)| value).chain([body]))
                    }
                    _ => {}
                }
            }
        }
        picture
    }
}
