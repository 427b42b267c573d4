//! The abstract syntax, which may be infinite, unfolded to a depth. It has no labels, macros or paths.

use std::rc::Rc;

use quartet_source::nesting::deeper;

use crate::print::ASSIGNMENT;
use crate::program::{Expr, Node, Program};

const MOST_LINES: usize = 100_000;
/// Names that lead only to names so many times are taken to lead nowhere.
const MOST_NAMES: usize = 10_000;
const LONGEST_LEAF: usize = 60;

#[derive(Clone)]
enum Tree {
    /// An expression, and the call whose expansion it is in.
    Term(Expr, Option<Rc<Tree>>),
    /// A path from this element on.
    Path(Expr, usize, Option<Rc<Tree>>),
    Zero,
}

pub fn tree(program: &Program, depth: usize) -> String {
    let mut lines = Vec::new();
    draw(program, Tree::Term(program.main(), None), depth, ["", ""], &mut lines);
    if lines.len() >= MOST_LINES {
        lines.push(format!("… and more: at most {MOST_LINES} lines are shown"));
    }
    lines.join("\n") + "\n"
}

/// `margins` go before the tree's first line, and before its others.
fn draw(program: &Program, tree: Tree, depth: usize, margins: [&str; 2], lines: &mut Vec<String>) {
    if lines.len() >= MOST_LINES {
        return;
    }
    let (symbol, children) = open(program, tree);
    let is_cut = !children.is_empty() && (depth <= 1 || margins[1].len() > MOST_NAMES);
    lines.push(format!("{}{symbol}{}", margins[0], if is_cut { " …" } else { "" }));
    let count = children.len();
    for (index, child) in children.into_iter().enumerate().filter(|_| !is_cut) {
        let more = if index + 1 < count { ["├─ ", "│  "] } else { ["└─ ", "   "] };
        let [first, others] = more.map(|more| format!("{}{more}", margins[1]));
        deeper(|| draw(program, child, depth - 1, [&first, &others], lines));
    }
}

/// The symbol at the root, and the subtrees.
fn open(program: &Program, mut tree: Tree) -> (String, Vec<Tree>) {
    for _ in 0..MOST_NAMES {
        tree = match tree {
            Tree::Zero => return ("0".into(), Vec::new()),
            Tree::Path(path, index, call) => {
                let Node::Path(elements) = &program.nodes[path] else { break };
                let Some(element) = elements.get(index) else { break };
                let first = Tree::Term(element.expr, call.clone());
                let rest = Tree::Path(path, (index + 1) % elements.len(), call);
                return if element.is_exit {
                    ("?:".into(), vec![first, rest, Tree::Zero])
                } else {
                    (",".into(), vec![first, rest])
                };
            }
            Tree::Term(expr, call) => match (&program.nodes[expr], call.as_deref()) {
                (Node::Path(_), _) => Tree::Path(expr, 0, call),
                (Node::Use(label) | Node::Labelled(label), _) => {
                    Tree::Term(program.labels[*label].body, call)
                }
                (Node::Parameter(_, index), Some(Tree::Term(call, outer))) => {
                    Tree::Term(program.arguments(*call)[*index], outer.clone())
                }
                (Node::Call(id, _), _) => {
                    let body =
                        Tree::Term(program.macros[*id].body, Some(Rc::new(Tree::Term(expr, call))));
                    if program.macros[*id].is_proc {
                        return (",".into(), vec![body, Tree::Zero]);
                    }
                    body
                }
                (node, _) => {
                    let subtree = |child| Tree::Term(child, call.clone());
                    let subtrees = node.children().into_iter().map(subtree).collect();
                    return (symbol(program, expr), subtrees);
                }
            },
        };
    }
    ("⊥".into(), Vec::new())
}

fn symbol(program: &Program, expr: Expr) -> String {
    let fixed = match &program.nodes[expr] {
        Node::Update(operator, ..) => return format!("{operator}="),
        Node::Step { operator, is_prefix: true, .. } => return format!("{operator}{operator}_"),
        Node::Step { operator, .. } => return format!("_{operator}{operator}"),
        Node::Lambda(parameters, _) => return program.lambda_head(parameters),
        Node::Binary(operator, ..) => operator.symbol(),
        Node::Unary(unary, _) => unary.symbol(),
        Node::Sequence(_) => ",",
        Node::Assign(..) => "=",
        Node::Follow(_) => "*",
        Node::Index(..) => "[]",
        Node::Address(_) => "&",
        Node::Conditional(..) => "?:",
        Node::Guard(..) => "?",
        Node::Or(..) => "||",
        Node::And(..) => "&&",
        Node::Not(_) => "!",
        Node::Concurrent(_) | Node::Choice(_) => "{}",
        Node::Function(function, _) => function.name(),
        Node::Put(..) => "put",
        Node::Get(_) => "get",
        _ => return program.text(expr, ASSIGNMENT, LONGEST_LEAF),
    };
    fixed.into()
}
