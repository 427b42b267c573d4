//! The graph that the reference machine rewrites, with a mark-and-sweep collector.

use index_vec::{IndexVec, define_index_type};
use quartet_source::Span;
use quartet_values::IBig;
use quartet_values::graph::{self, View};

use crate::primitive::{Action, Primitive};
use crate::program::{Binder, Expr};

define_index_type! { pub struct Id = u32; }

/// No collection is due before so many cells are in use.
const FEWEST: usize = 1 << 14;

#[derive(Default)]
pub enum Cell {
    #[default]
    Free,
    Apply(Id, Box<[Id]>, Span),
    Abort(Span),
    /// The rest of the open file that has this number.
    Unread(usize, Span),
    /// It is being evaluated.
    Underway(Span),
    Indirection(Id),
    Integer(IBig),
    Float(f64),
    Structure {
        tag: u32,
        is_enum: bool,
        fields: Box<[Id]>,
    },
    /// An abstraction, and the values of its free variables.
    Closure(Expr, Box<[Id]>),
    Primitive(Primitive, Span),
    /// A closure or a primitive, with too few arguments.
    Partial(Id, Box<[Id]>),
}

impl Cell {
    pub fn enumeration(tag: u32) -> Cell {
        Cell::Structure { tag, is_enum: true, fields: [].into() }
    }

    pub fn structure(tag: u32, fields: &[Id]) -> Cell {
        Cell::Structure { tag, is_enum: false, fields: fields.into() }
    }

    pub fn is_suspended(&self) -> bool {
        matches!(self, Cell::Apply(..) | Cell::Abort(_) | Cell::Unread(..) | Cell::Underway(_))
    }

    fn children(&mut self) -> impl Iterator<Item = &mut Id> {
        let (first, rest): (_, &mut [Id]) = match self {
            Cell::Apply(first, rest, _) | Cell::Partial(first, rest) => (Some(first), rest),
            Cell::Indirection(first) => (Some(first), &mut []),
            Cell::Structure { fields: rest, .. } | Cell::Closure(_, rest) => (None, rest),
            _ => (None, &mut []),
        };
        first.into_iter().chain(rest)
    }
}

#[derive(Default)]
pub struct Graph {
    pub cells: IndexVec<Id, Cell>,
    /// What each cell was first bound to.
    pub names: IndexVec<Id, Option<Binder>>,
    free: Vec<Id>,
    /// How many cells outlived the last collection.
    survivors: usize,
}

impl Graph {
    pub fn add(&mut self, cell: Cell) -> Id {
        let Some(id) = self.free.pop() else {
            self.names.push(None);
            return self.cells.push(cell);
        };
        self.cells[id] = cell;
        self.names[id] = None;
        id
    }

    pub fn follow(&self, mut id: Id) -> Id {
        while let Cell::Indirection(target) = self.cells[id] {
            id = target;
        }
        id
    }

    pub fn cell(&self, id: Id) -> &Cell {
        &self.cells[self.follow(id)]
    }

    /// The characters as a list that ends in `rest`, or else in `NIL`.
    pub fn text(&mut self, text: &str, rest: Option<Cell>) -> Id {
        let rest = self.add(rest.unwrap_or(Cell::structure(0, &[])));
        text.chars().rfold(rest, |rest, character| {
            let first = self.add(Cell::enumeration(character.into()));
            self.add(Cell::structure(1, &[first, rest]))
        })
    }

    pub fn is_collection_due(&self) -> bool {
        self.free.is_empty() && self.cells.len() > FEWEST + 2 * self.survivors
    }

    /// Follows indirections, and does the selections whose structures are evaluated.
    fn shortcut(&mut self, mut id: Id) -> Id {
        loop {
            id = self.follow(id);
            let Some(field) = self.selected(id).filter(|&field| self.follow(field) != id) else {
                return id;
            };
            self.cells[id] = Cell::Indirection(field);
        }
    }

    fn selected(&self, id: Id) -> Option<Id> {
        let Cell::Apply(function, operands, _) = &self.cells[id] else { return None };
        let Cell::Primitive(primitive, _) = self.cell(*function) else { return None };
        let (Action::Sel, &[structure]) = (primitive.action(), &operands[..]) else { return None };
        let Cell::Structure { fields, .. } = self.cell(structure) else { return None };
        (fields.len() == primitive.count()).then(|| fields[primitive.numbers[1] as usize])
    }

    /// Frees what the roots do not reach. Pointers are made to pass by indirections.
    pub fn collect(&mut self, roots: impl Iterator<Item = Id>) {
        let mut is_live = index_vec::index_vec![false; self.cells.len()];
        let mut pending: Vec<Id> = roots.collect();
        pending.iter().for_each(|&root| _ = self.shortcut(root));
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_live[id], true) {
                // A chain of indirections that leads to the cell which is taken out rightly ends there.
                let mut cell = std::mem::take(&mut self.cells[id]);
                for child in cell.children() {
                    *child = self.shortcut(*child);
                    pending.push(*child);
                }
                self.cells[id] = cell;
            }
        }
        self.free.clear();
        self.free.extend(self.cells.indices().rev().filter(|&id| !is_live[id]));
        self.free.iter().for_each(|&id| self.cells[id] = Cell::Free);
        self.survivors = self.cells.len() - self.free.len();
    }
}

impl graph::Graph for Graph {
    type Node = Id;

    fn view(&self, node: &mut Id) -> View {
        *node = self.follow(*node);
        match &self.cells[*node] {
            Cell::Integer(number) => View::Integer(number.clone()),
            Cell::Float(number) => View::Float(*number),
            Cell::Structure { tag, is_enum, fields } => {
                View::Structure { tag: *tag, is_enum: *is_enum, fields: fields.len() }
            }
            cell if cell.is_suspended() => View::Suspended,
            _ => View::Function,
        }
    }

    fn field(&self, node: &Id, index: usize) -> Id {
        if let Cell::Structure { fields, .. } = self.cell(*node) { fields[index] } else { *node }
    }
}
