//! The operators that work element by element.

use dashu_int::ops::Abs;
use quartet_values::{Arith, Stop};

use crate::scan::{self, Scanned};
use crate::{Data, List, numbers};

macro_rules! primitives {
    ($($(#[$doc:meta])* $name:ident $spelling:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($(#[$doc])* $name,)*
        }

        impl Primitive {
            /// In the order of their numbers.
            pub const ALL: &[Primitive] = &[$(Primitive::$name),*];

            pub fn spelling(self) -> &'static str {
                [$($spelling),*][self as usize]
            }
        }
    };
}

primitives! {
    Add "+", Sub "-", Mul "*", Div "div", Mod "mod", Divide "/", Lt "<", Le "<=", Gt ">", Ge ">=",
    Eq "eq", Ne "ne", Power "**", Join "^", Cons "::", Append "<>", And "and", Or "or",
    /// Its right operand, after its left.
    Then "(then)",
    Substr "substr",
    Plus "+", Minus "-", Not "not", Abs "abs", Sqrt "sqrt", Sin "sin", Cos "cos", Tan "tan", Log "log",
    Log10 "log10", Hd "hd", Tl "tl", Length "length", MkWord "mkword", MkString "mkstring",
    MkNumber "mknumber", Chr "chr", Ord "ord", Arg "arg", IsNumber "isnumber", IsWord "isword",
    IsString "isstring", IsList "islist", IsAtom "isatom", IsNull "isnull", IsEod "iseod",
    IsError "iserror",
    /// A boolean as it is. Of anything else, what a test of it gives.
    Test "(test)",
    /// A number as a time: an integer that is not negative.
    Time "(time)",
}

impl Primitive {
    /// Whether some operands need only a few instructions.
    pub fn has_quick_case(self) -> bool {
        use Primitive::*;
        self.stops_only_at_eod()
            || matches!(
                self,
                Eq | Ne
                    | And
                    | Or
                    | Not
                    | Test
                    | Time
                    | Plus
                    | Minus
                    | Abs
                    | Sqrt
                    | Cons
                    | Hd
                    | Tl
                    | IsNull
                    | IsEod
                    | IsError
                    | IsNumber
                    | Ord
                    | Chr
                    | Then
            )
    }

    pub fn arity(self) -> usize {
        match self as usize {
            number if number < Primitive::Substr as usize => 2,
            number if number == Primitive::Substr as usize => 3,
            _ => 1,
        }
    }

    /// What it does on two integers, if that is plain arithmetic.
    pub fn arith(self) -> Option<Arith> {
        [Arith::Add, Arith::Sub, Arith::Mul, Arith::Quot, Arith::Rem].get(self as usize).copied()
    }

    /// Whether only `eod` on its left keeps its right from being evaluated.
    pub fn stops_only_at_eod(self) -> bool {
        self as usize <= Primitive::Ge as usize
    }

    /// Whether an operand is of the right kind.
    fn accepts(self, position: usize, value: &Data) -> bool {
        use Primitive::*;
        match (self, value) {
            (_, Data::Eod | Data::Error(_)) => false,
            (Eq | Ne | IsNumber | IsWord | IsString | IsList | IsAtom, _) => true,
            (Cons, _) if position == 0 => true,
            (Substr, _) if position > 0 => value.is_number(),
            (And | Or | Not | Test, _) => value.as_truth().is_some(),
            (Length, _) => !value.is_number(),
            (Join | Substr | MkWord | MkNumber | Ord, _) => matches!(value, Data::Text(_)),
            (Cons | Append | Hd | Tl | IsNull, _) => matches!(value, Data::List(_)),
            (MkString, _) => matches!(value, Data::Word(_)),
            _ => value.is_number(),
        }
    }

    /// Whether this operand settles the result, so that the later ones are not evaluated.
    pub fn is_decided_by(self, position: usize, value: &Data) -> bool {
        match self {
            Primitive::And | Primitive::Or => value.as_truth() == Some(self == Primitive::Or),
            Primitive::Then => false,
            _ if self.stops_only_at_eod() => matches!(value, Data::Eod),
            _ => !self.accepts(position, value),
        }
    }

    /// The result, if the operands give it without the operation being done.
    fn settled(self, operands: &[Data], place: u64) -> Option<Data> {
        let connects = matches!(self, Primitive::And | Primitive::Or);
        if connects && operands.iter().any(|value| self.is_decided_by(0, value)) {
            return Some(Data::truth(self == Primitive::Or));
        }
        let eod = operands
            .iter()
            .find(|value| matches!(value, Data::Eod))
            .filter(|_| connects || self.stops_only_at_eod());
        let bad = || {
            Some(
                operands
                    .iter()
                    .enumerate()
                    .find(|(position, value)| !self.accepts(*position, value))?
                    .1,
            )
        };
        eod.or_else(bad).map(|value| match value {
            Data::Eod | Data::Error(_) => value.clone(),
            _ => Data::Error(place),
        })
    }

    /// The operands after one that [decides](Self::is_decided_by) may be anything, or be left out.
    pub fn apply(
        self,
        operands: &[Data],
        place: u64,
        arguments: &[String],
        max_memory: usize,
    ) -> Result<Data, Stop> {
        use Primitive::*;
        let order = |holds: fn(std::cmp::Ordering) -> bool| {
            Data::truth(numbers::compare(&operands[0], &operands[1]).is_some_and(holds))
        };
        Ok(match (self, operands) {
            (Plus, [any]) | (Then, [_, any]) => any.clone(),
            (IsEod, [any]) => Data::truth(matches!(any, Data::Eod)),
            (IsError, [Data::Eod]) => Data::Eod,
            (IsError, [any]) => Data::truth(matches!(any, Data::Error(_))),
            _ if let Some(result) = self.settled(operands, place) => result,
            (Lt, _) => order(|order| order.is_lt()),
            (Le, _) => order(|order| order.is_le()),
            (Gt, _) => order(|order| order.is_gt()),
            (Ge, _) => order(|order| order.is_ge()),
            (Eq | Ne, [a, b]) => Data::truth(a.equals(b) == (self == Eq)),
            (And | Or | Test, _) => operands[0].clone(),
            (Cons, [head, Data::List(tail)]) => Data::List(List::cons(head.clone(), tail.clone())),
            (Append, [Data::List(a), Data::List(b)]) => {
                Data::List(List::chain(a.items().cloned().collect(), b.clone()))
            }
            (Join, [Data::Text(a), Data::Text(b)])
                if a.len() + b.len() > Data::LONGEST.min(max_memory / 8) =>
            {
                return Err(Stop::OutOfMemory);
            }
            (Join, [Data::Text(a), Data::Text(b)]) => Data::Text([&a[..], b].concat().into()),
            (Substr, [Data::Text(text), from, to]) => {
                substring(text, from, to).unwrap_or(Data::Error(place))
            }
            (_, [a, b]) => numbers::apply(self, a, b, place, max_memory)?,
            _ => self.unary(&operands[0], place, arguments).unwrap_or(Data::Error(place)),
        })
    }

    /// On an operand of the right kind. `None` means that it is out of range.
    fn unary(self, value: &Data, place: u64, arguments: &[String]) -> Option<Data> {
        use Primitive::*;
        let function = |function: fn(f64) -> f64| Data::real(function(numbers::real(value)), place);
        let natural = || usize::try_from(numbers::whole(value)?).ok();
        Some(match (self, value) {
            (Minus, Data::Integer(integer)) => Data::Integer(-integer),
            (Abs, Data::Integer(integer)) => Data::Integer(integer.abs()),
            (Minus, _) => function(|real| -real),
            (Abs, _) => function(f64::abs),
            (Sqrt | Log | Log10, _) => Data::real(numbers::of_magnitude(self, value), place),
            (Sin, _) => function(f64::sin),
            (Cos, _) => function(f64::cos),
            (Tan, _) => function(f64::tan),

            (Not, _) => Data::truth(!value.as_truth()?),
            (Time, _) => {
                Data::Integer(numbers::whole(value).filter(|time| time.signum() >= 0.into())?)
            }
            (Chr, _) => Data::Text(char::from_u32(natural()?.try_into().ok()?)?.to_string().into()),
            (Arg, _) => Data::Text(arguments.get(natural()?.checked_sub(1)?)?.as_str().into()),
            (Hd, Data::List(list)) => list.split()?.0.clone(),
            (Tl, Data::List(list)) => Data::List(list.split()?.1.clone()),
            (IsNull, Data::List(list)) => Data::truth(list.split().is_none()),
            (Length, Data::List(list)) => Data::Integer(list.items().count().into()),
            (Length, Data::Word(text) | Data::Text(text)) => {
                Data::Integer(text.chars().count().into())
            }
            (Ord, Data::Text(text)) => {
                Data::Integer(text.chars().next().map_or(0, u32::from).into())
            }
            (MkString, Data::Word(word)) => Data::Text(word.clone()),
            (MkWord, Data::Text(text)) => {
                whole_token(text, place).filter(|token| matches!(token, Data::Word(_)))?
            }
            (MkNumber, Data::Text(text)) => whole_token(text, place).filter(Data::is_number)?,
            (IsNumber, _) => Data::truth(value.is_number()),
            (IsWord, _) => Data::truth(matches!(value, Data::Word(_))),
            (IsString, _) => Data::truth(matches!(value, Data::Text(_))),
            _ => Data::truth(matches!(value, Data::List(_)) == (self == IsList)),
        })
    }
}

fn whole_token(text: &str, place: u64) -> Option<Data> {
    match scan::token(text, 0, scan::Rules { is_input: true, is_whole: true, place }) {
        Scanned::Value(token, end) if end == text.len() => Some(token),
        _ => None,
    }
}

fn substring(text: &str, from: &Data, to: &Data) -> Option<Data> {
    let (from, to) = (numbers::whole(from)?, numbers::whole(to)?);
    if from < 1.into() || to > text.chars().count().into() {
        return None;
    }
    let bounds = usize::try_from(&from).ok().zip(usize::try_from(&to).ok());
    let part: String =
        bounds.into_iter().flat_map(|(from, to)| text.chars().take(to).skip(from - 1)).collect();
    Some(Data::Text(part.into()))
}
