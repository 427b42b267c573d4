//! Resolves names by ALGOL 60's scope rules (2.5.1 to 2.5.3), and works out the `using` lists.

use quartet_source::habits::hint_for_name;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Severity, Span};
use quartet_streams::expr::{Expr, Node};
use quartet_streams::program::{
    Block, BlockData, Definition, Program, Reference, Stream, StreamData, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::habits;
use crate::syntax::tree::{self, Body, Name};

pub struct Resolved {
    pub program: Program,
    /// Constants that stand in for what was wrong or missing. They may have any type, so that one
    /// mistake gives one error.
    pub unknown: FxHashSet<Expr>,
}

pub fn resolve(tree: &tree::Program, diagnostics: &mut Diagnostics) -> Resolved {
    let program = Program::default();
    let mut resolver = Resolver {
        tree,
        diagnostics,
        resolved: Resolved { program, unknown: FxHashSet::default() },
        visible: FxHashMap::default(),
        open: Vec::new(),
        in_using: FxHashSet::default(),
    };
    let place = tree.blocks[Program::OUTERMOST].name.span;
    resolver.declare(Name { text: "input", span: place }, Program::OUTERMOST, 0);
    resolver.block(Program::OUTERMOST, None);
    resolver.resolved
}

struct Resolver<'t, 's> {
    tree: &'t tree::Program<'s>,
    diagnostics: &'t mut Diagnostics,
    resolved: Resolved,
    /// For each name, its definitions in the open blocks with their depths, innermost last.
    visible: FxHashMap<&'s str, Vec<(Stream, usize)>>,
    open: Vec<Block>,
    in_using: FxHashSet<(Block, Stream)>,
}

impl<'s> Resolver<'_, 's> {
    /// Adds a stream, whose definition is filled in later.
    fn declare(&mut self, name: Name<'s>, block: Block, depth: usize) -> Stream {
        let streams = &mut self.resolved.program.streams;
        let definitions = self.visible.entry(name.text).or_default();
        let data = StreamData::new(name.text.to_owned(), name.span, block, Type::Integer);
        let stream = streams.push(data);
        match definitions.last() {
            _ if name.text.is_empty() => {}
            Some(&(first, at)) if at == depth => {
                let error = Diagnostic::error(format!("`{}` is defined twice", name.text))
                    .at(name.span, "defined again here");
                self.diagnostics.push(match first {
                    Program::INPUT => error
                        .note("the outermost block defines `input` by itself")
                        .help("choose another name"),
                    _ => error
                        .at(streams[first].span, "first defined here")
                        .help("keep one definition: a name has one value at each time"),
                });
            }
            _ => definitions.push((stream, depth)),
        }
        stream
    }

    fn block(&mut self, block: Block, defines: Option<Stream>) {
        let text = &self.tree.blocks[block];
        let depth = self.open.len();
        let mut assertions = text.assertions.clone();
        if !assertions.iter().any(|(name, _)| name.text == "result") {
            let near = nearest("result", assertions.iter().map(|(name, _)| name.text));
            let help = near.map_or("add `result = ...`".to_owned(), |near| {
                format!("is `{near}` meant to be `result`?")
            });
            let message = format!("the block that computes `{}` has no `result`", text.name.text);
            let error = Diagnostic::error(message).at(text.name.span, "nothing gives this a value");
            if !self.tree.doubts.contains("result") && !self.tree.doubts.contains("return") {
                self.diagnostics.push(error.help(help));
            }
            assertions.push((Name { text: "result", ..text.name }, Body::Broken));
        }
        let streams: Vec<Stream> =
            assertions.iter().map(|&(name, _)| self.declare(name, block, depth)).collect();
        let result = self.visible["result"][depth].0;
        let data = BlockData { defines, streams: streams.clone(), result, using: Vec::new() };
        self.resolved.program.blocks.push(data);

        self.open.push(block);
        for (&stream, &(name, body)) in streams.iter().zip(&assertions) {
            self.resolved.program.streams[stream].definition = match body {
                Body::Expr(expr) => Definition::Expr(self.expr(expr)),
                Body::Broken => Definition::Expr(self.unknown(name.span)),
                Body::Block(inner) => {
                    quartet_source::nesting::deeper(|| self.block(inner, Some(stream)));
                    Definition::Block(inner)
                }
            };
        }
        self.open.pop();
        for (name, _) in assertions {
            self.visible
                .get_mut(name.text)
                .and_then(|definitions| definitions.pop_if(|(_, at)| *at == depth));
        }
        self.resolved.program.blocks[block].using.sort();
        self.compare_using(block);
    }

    fn unknown(&mut self, span: Span) -> Expr {
        let expr = self.resolved.program.exprs.push(Node::Truth(true), span);
        self.resolved.unknown.insert(expr);
        expr
    }

    /// Copies an expression node for node, so that all its parts move by the same distance.
    fn expr(&mut self, root: Expr) -> Expr {
        let mut copy = root;
        for part in self.tree.exprs.parts(root) {
            let node = &self.tree.exprs[part];
            let span = self.tree.exprs.spans[part];
            let next = self.resolved.program.exprs.nodes.next_idx();
            let moved = |operand| next - (part - operand);
            let resolved = match node {
                Node::Leaf(name) => self.reference(name, span).map(Node::Leaf),
                _ => Some(node.map(|_| unreachable!("matched above"), moved)),
            };
            copy = match resolved {
                Some(node) => self.resolved.program.exprs.push(node, span),
                None => self.unknown(span),
            };
        }
        copy
    }

    fn reference(&mut self, name: &str, span: Span) -> Option<Reference> {
        let found = self.visible.get(name).and_then(|definitions| definitions.last());
        let Some(&(stream, depth)) = found.filter(|_| name != "result") else {
            if name == "result" || !self.tree.doubts.contains(name) {
                self.diagnostics
                    .push_with(Severity::Error, || undefined(self.tree, &self.visible, name, span));
            }
            return None;
        };
        let through = self.open.get(depth + 1).copied();
        if let Some(block) = through.filter(|&block| self.in_using.insert((block, stream))) {
            self.resolved.program.blocks[block].using.push(stream);
        }
        Some(Reference { stream, through })
    }

    fn compare_using(&mut self, block: Block) {
        let program = &self.resolved.program;
        let using = self.tree.blocks[block].using.as_ref();
        let Some((written, span)) = using.filter(|_| block != Program::OUTERMOST) else { return };
        let written: FxHashSet<&str> = written.iter().map(|name| name.text).collect();
        let names: Vec<&str> =
            program.blocks[block].using.iter().map(|&stream| program.name(stream)).collect();
        if written != names.iter().copied().collect() {
            let help = match names[..] {
                [] => "remove the list: the block refers to no name of the containing block"
                    .to_owned(),
                _ => {
                    format!("write `using {}`, or leave the list to the compiler", names.join(", "))
                }
            };
            let warning = Diagnostic::warning("this `using` list is not what the block uses");
            self.diagnostics.push(warning.at(*span, "this list is ignored").help(help));
        }
    }
}

fn undefined(
    tree: &tree::Program,
    visible: &FxHashMap<&str, Vec<(Stream, usize)>>,
    name: &str,
    span: Span,
) -> Diagnostic {
    if name == "result" || name == "output" {
        return Diagnostic::error(format!("`{name}` cannot be referred to"))
            .at(span, "this is only for giving a block its value")
            .help("give the expression a name of its own, and use that in both places");
    }
    let error =
        Diagnostic::error(format!("`{name}` is not defined here")).at(span, "undefined name");
    for block in &tree.blocks {
        if let Some((inner, _)) = block.assertions.iter().find(|(own, _)| own.text == name) {
            let label =
                format!("this `{name}` belongs to the block that computes `{}`", block.name.text);
            let help = "move the definition to a block that contains both";
            return error.at(inner.span, label).help(help);
        }
    }
    let in_scope =
        visible.iter().filter(|(_, definitions)| !definitions.is_empty()).map(|(name, _)| *name);
    let near = nearest(name, in_scope.filter(|&name| name != "result").chain(["true", "false"]));
    match hint_for_name(habits::NAMES, name) {
        Some(hint) => error.help(hint),
        None => error.suggest(near, format!("define it: `{name} = ...;`")),
    }
}
