//! Lazy values, as seen from outside the engine that evaluates them.

use std::cmp::Ordering;

use dashu_int::IBig;

use crate::{Problem, float};

pub enum View {
    /// It has not been evaluated.
    Suspended,
    Integer(IBig),
    Float(f64),
    Structure {
        tag: u32,
        is_enum: bool,
        fields: usize,
    },
    Function,
}

impl View {
    pub fn is_cons(&self) -> bool {
        matches!(self, View::Structure { tag: 1, fields: 2, .. })
    }

    /// Whether it ends a text.
    pub fn is_nil(&self) -> bool {
        matches!(self, View::Structure { tag: 0, fields: 0, .. })
    }

    /// The order of two evaluated values, if their fields are left aside. A NaN has none.
    pub fn compare(&self, other: &View) -> Result<Option<Ordering>, Problem> {
        Ok(match (self, other) {
            (View::Function, _) | (_, View::Function) => return Err(Problem::ComparedFunction),
            (View::Integer(a), View::Integer(b)) => a.partial_cmp(b),
            (View::Float(a), View::Float(b)) => a.partial_cmp(b),
            (View::Integer(a), View::Float(b)) => float::nearest(a).partial_cmp(b),
            (View::Float(a), View::Integer(b)) => a.partial_cmp(&float::nearest(b)),
            (
                View::Structure { tag, fields, .. },
                View::Structure { tag: other, fields: others, .. },
            ) => (tag, fields).partial_cmp(&(other, others)),
            _ => return Err(Problem::NotComparable),
        })
    }

    pub fn character(&self) -> Option<char> {
        if let View::Structure { tag, is_enum: true, .. } = *self {
            char::from_u32(tag)
        } else {
            None
        }
    }
}

pub trait Graph {
    type Node: Clone;

    /// What the node is now. It may be replaced by one that stands for the same.
    fn view(&self, node: &mut Self::Node) -> View;

    /// A field that [`view`](Self::view) has just shown the node to have.
    fn field(&self, node: &Self::Node, index: usize) -> Self::Node;
}
