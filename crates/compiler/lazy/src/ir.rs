//! The language. Every operand is an atom, and every variable is bound in just one place.

use index_vec::{IndexVec, define_index_type};
use quartet_flow::Notation;
use quartet_runtime::Routine;
use quartet_source::nesting::deeper;
use quartet_values::float::Math;
use quartet_values::{Arith, Cond, Datum, FloatOp, IBig, Object, Problem, Value};

use crate::intrinsic::Intrinsic;
use crate::occurrences::Occurrence;

define_index_type! { pub struct Var = u32; }
define_index_type! { pub struct Literal = u32; }

/// A function with more parameters is written as one that returns another.
pub const MOST_PARAMS: usize = 16;

/// Where in the source something may fail. Only the front end can read it.
pub type Place = u64;

#[derive(Default)]
pub struct Program {
    pub vars: IndexVec<Var, VarData>,
    /// The names that variables have in the source.
    pub names: Vec<String>,
    pub literals: IndexVec<Literal, Object>,
    /// The run's arguments.
    pub params: Vec<Var>,
    pub body: Body,
    /// Whether the operands of all primitives and switches are evaluated before them.
    pub is_simplified: bool,
    /// Whether the order of evaluation can be seen, so that nothing may be evaluated early.
    pub is_ordered: bool,
    /// Whether a suspension that is quick, once its variables are evaluated, is tried before it is built.
    pub is_eager: bool,
    /// Whether every structure of two fields is a pair.
    pub has_only_pairs: bool,
    pub notation: Option<Notation>,
}

#[derive(Clone, Copy, Default)]
pub struct VarData {
    /// An index into [`Program::names`].
    pub name: Option<u32>,
    /// Of what it is bound to.
    pub place: Place,
    /// Unless this is [`Demand::Lazy`], whatever binds the variable evaluates it first.
    pub demand: Demand,
    pub(crate) occurrence: Occurrence,
    /// For a function, how many arguments it [waits for](crate::arity). Otherwise 0.
    pub(crate) arity: u8,
    /// Whether it was made by [fusion](crate::fuse). What it holds is not fused again, which could go on for ever.
    pub(crate) is_fused: bool,
    /// A copy of this function that takes so many arguments, for the calls that give them.
    pub(crate) wider: Option<(Var, u32)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    #[default]
    Lazy,
    Strict,
    /// It is sure to be used as a float.
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Atom {
    Var(Var),
    /// A small integer, or a structure without fields.
    Immediate(Value),
    /// By its bits.
    Float(u64),
    Literal(Literal),
}

/// An expression: some statements, and then what gives its value.
#[derive(Default)]
pub struct Body {
    pub stmts: Vec<Stmt>,
    pub tail: Tail,
}

#[derive(Clone)]
pub enum Stmt {
    /// Binds a value or a suspension.
    Let(Var, Body),
    Rec(Vec<(Var, Body)>),
    /// Evaluates now. Once simplified, the body is just an atom, a call or a primitive.
    Eval(Var, Body),
    Unpack(Unpack),
    /// A label, to which the rest of the body may jump from its tail positions.
    Join(Var, Lambda),
}

/// Evaluates a structure that has `count` fields, and names some of them.
#[derive(Clone)]
pub struct Unpack {
    pub structure: Atom,
    pub count: u32,
    pub fields: Vec<(u32, Var)>,
    pub place: Place,
}

#[derive(Clone, Default)]
pub struct Lambda {
    pub params: Vec<Var>,
    pub body: Body,
}

#[derive(Clone)]
pub struct Call {
    pub function: Atom,
    pub args: Vec<Atom>,
    pub place: Place,
    /// How many inlinings have led to this call.
    pub depth: u8,
}

#[derive(Clone)]
pub enum Tail {
    /// Evaluates it.
    Atom(Atom),
    Lambda(Box<Lambda>),
    /// A tag and at least one field.
    Structure(u32, Vec<Atom>),
    Call(Call),
    /// Evaluates its operands.
    Prim(Prim, Vec<Atom>, Place),
    /// Evaluates a structure, and goes on with the body for its tag.
    Switch(Atom, Vec<Body>, Place),
    Jump(Var, Vec<Atom>),
    Fail(Problem, Place),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prim {
    /// Fails on a zero divisor.
    Int(Arith),
    IntCompare(Cond),
    Float(FloatOp),
    FloatCompare(Cond),
    Math(Math),
    ToFloat,
    Truncate,
    /// Compares numbers by value, and structures by tag and then by field.
    Order(Cond),
    Tag,
    Intrinsic(Intrinsic),
    /// Whether two values are the same word.
    Identical,
    /// Words go to it and come from it as small integers.
    Routine(Routine),
    /// Evaluates its operand only if that is quick, and says whether it is evaluated then.
    IsReady,
    /// One of the functions that the program is [lowered](crate::lower) beside.
    Foreign(u32),
}

impl Program {
    pub fn var(&mut self, place: Place) -> Var {
        self.vars.push(VarData { place, ..VarData::default() })
    }

    /// For naming the code that is made of it.
    pub(crate) fn name(&self, var: Var) -> String {
        let name = self.vars[var].name.map_or("", |name| &self.names[name as usize]);
        format!("{name}.{}", var.index())
    }

    pub fn integer(&mut self, number: &IBig) -> Atom {
        let small = i64::try_from(number).ok().and_then(Value::small);
        small.map_or_else(
            || self.literal(Object::from(&Datum::Integer(number.clone()))),
            Atom::Immediate,
        )
    }

    pub fn text(&mut self, text: &str) -> Atom {
        match text {
            "" => Atom::Immediate(Value::EMPTY),
            _ => self.literal(Object::from(&Datum::Text(text.into()))),
        }
    }

    pub fn literal(&mut self, object: Object) -> Atom {
        Atom::Literal(self.literals.push(object))
    }
}

impl Atom {
    pub const fn truth(truth: bool) -> Atom {
        Atom::Immediate(Value::nullary(truth as u32, true))
    }

    pub fn var(self) -> Option<Var> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }

    pub fn small(self) -> Option<i64> {
        if let Atom::Immediate(value) = self { value.as_small() } else { None }
    }
}

impl Prim {
    /// Whether it can do nothing but give a value, in a program that is well typed.
    pub fn is_total(self) -> bool {
        match self {
            Prim::Int(arith) => !arith.divides(),
            Prim::Intrinsic(intrinsic) => intrinsic.family.is_total,
            Prim::Truncate | Prim::Order(_) => false,
            Prim::Routine(_) | Prim::IsReady | Prim::Foreign(_) => false,
            _ => true,
        }
    }

    /// Whether it is total, and takes little longer than to copy its operands.
    pub fn is_cheap(self) -> bool {
        use Prim::*;
        matches!(
            self,
            Int(Arith::Add | Arith::Sub) | IntCompare(_) | Float(_) | FloatCompare(_) | Tag
        )
    }

    pub fn takes_floats(self) -> bool {
        matches!(self, Prim::Float(_) | Prim::FloatCompare(_) | Prim::Math(_) | Prim::Truncate)
    }
}

impl Default for Tail {
    fn default() -> Tail {
        Tail::Fail(Problem::Abort, 0)
    }
}

impl Tail {
    /// The atoms that it uses itself, apart from those in the bodies that it holds.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        let (first, rest): (Option<Atom>, &[Atom]) = match self {
            Tail::Atom(atom) | Tail::Switch(atom, ..) => (Some(*atom), &[]),
            Tail::Call(call) => (Some(call.function), &call.args),
            Tail::Structure(_, atoms) | Tail::Prim(_, atoms, _) | Tail::Jump(_, atoms) => {
                (None, atoms)
            }
            Tail::Lambda(_) | Tail::Fail(..) => (None, &[]),
        };
        first.into_iter().chain(rest.iter().copied())
    }

    pub fn is_value(&self) -> bool {
        matches!(self, Tail::Lambda(_) | Tail::Structure(..))
    }
}

impl Stmt {
    /// What a `let` or a `rec` defines.
    pub fn definitions(&self) -> impl Iterator<Item = (Var, &Body)> {
        let (one, group): (_, &[(Var, Body)]) = match self {
            Stmt::Let(var, body) => (Some((*var, body)), &[]),
            Stmt::Rec(group) => (None, group),
            _ => (None, &[]),
        };
        one.into_iter().chain(group.iter().map(|(var, body)| (*var, body)))
    }

    /// The variables that it binds for the rest of the body.
    pub fn binders(&self) -> impl Iterator<Item = Var> {
        let mut one = None;
        let mut group = [].iter();
        let mut fields = [].iter();
        match self {
            Stmt::Let(var, _) | Stmt::Eval(var, _) | Stmt::Join(var, _) => one = Some(*var),
            Stmt::Rec(members) => group = members.iter(),
            Stmt::Unpack(unpack) => fields = unpack.fields.iter(),
        }
        one.into_iter().chain(group.map(|(var, _)| *var)).chain(fields.map(|&(_, var)| var))
    }
}

impl From<Tail> for Body {
    fn from(tail: Tail) -> Body {
        Body { stmts: Vec::new(), tail }
    }
}

impl From<Lambda> for Body {
    fn from(lambda: Lambda) -> Body {
        Tail::Lambda(lambda.into()).into()
    }
}

impl Body {
    pub fn into_parts(mut self) -> (Vec<Stmt>, Tail) {
        (std::mem::take(&mut self.stmts), std::mem::take(&mut self.tail))
    }

    /// The tail, if there is nothing else.
    pub fn simple(&self) -> Option<&Tail> {
        self.stmts.is_empty().then_some(&self.tail)
    }

    pub fn is_value(&self) -> bool {
        self.simple().is_some_and(Tail::is_value)
    }

    pub fn lambda(&self) -> Option<&Lambda> {
        if let Tail::Lambda(lambda) = self.simple()? { Some(lambda) } else { None }
    }

    /// The bodies directly inside it.
    pub fn children(&self) -> impl Iterator<Item = &Body> {
        let of_stmts = self.stmts.iter().flat_map(|stmt| {
            let (one, group): (_, &[(Var, Body)]) = match stmt {
                Stmt::Let(_, body) | Stmt::Eval(_, body) | Stmt::Join(_, Lambda { body, .. }) => {
                    (Some(body), &[])
                }
                Stmt::Rec(group) => (None, group),
                Stmt::Unpack(_) => (None, &[]),
            };
            one.into_iter().chain(group.iter().map(|(_, body)| body))
        });
        of_stmts.chain(match &self.tail {
            Tail::Lambda(lambda) => std::slice::from_ref(&lambda.body),
            Tail::Switch(_, alts, _) => alts,
            _ => &[],
        })
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Body> {
        let of_stmts = self.stmts.iter_mut().flat_map(|stmt| {
            let (one, group): (_, &mut [(Var, Body)]) = match stmt {
                Stmt::Let(_, body) | Stmt::Eval(_, body) | Stmt::Join(_, Lambda { body, .. }) => {
                    (Some(body), &mut [])
                }
                Stmt::Rec(group) => (None, group),
                Stmt::Unpack(_) => (None, &mut []),
            };
            one.into_iter().chain(group.iter_mut().map(|(_, body)| body))
        });
        of_stmts.chain(match &mut self.tail {
            Tail::Lambda(lambda) => std::slice::from_mut(&mut lambda.body),
            Tail::Switch(_, alts, _) => alts,
            _ => &mut [],
        })
    }

    /// Shows `visit` this body and all inside it, until about `most` nodes are seen. Returns how many
    /// were, or at least `most`.
    pub fn survey<'a>(&'a self, most: usize, mut visit: impl FnMut(&'a Body)) -> usize {
        let mut size = 0;
        let mut pending = Vec::with_capacity(if self.is_leaf() { 0 } else { 16 });
        let mut next = Some(self);
        while let Some(body) = next {
            size += 1 + body.stmts.len();
            if size > most {
                break;
            }
            visit(body);
            body.children().for_each(|child| pending.push(child));
            next = pending.pop();
        }
        size
    }

    /// The number of statements and tails, or more than `most`.
    pub fn size(&self, most: usize) -> usize {
        self.survey(most, |_| {})
    }

    fn is_leaf(&self) -> bool {
        self.stmts.is_empty() && !matches!(self.tail, Tail::Lambda(_) | Tail::Switch(..))
    }
}

impl Clone for Body {
    fn clone(&self) -> Body {
        deeper(|| Body { stmts: self.stmts.clone(), tail: self.tail.clone() })
    }
}

impl Drop for Body {
    fn drop(&mut self) {
        if !self.is_leaf() {
            deeper(|| drop((std::mem::take(&mut self.stmts), std::mem::take(&mut self.tail))));
        }
    }
}
