//! The operators that work element by element.

use dashu_int::ops::Abs;
use quartet_language::filter::Decimal;
use quartet_values::{Arith, Datum, Stop};

use crate::causes::{Cause, Causes};
use crate::scan::{self, Scanned};
use crate::strings::{self, Patterns};
use crate::view::Viewed;
use crate::{Data, functions, numbers};

/// What the operators need of a run.
#[derive(Default)]
pub struct Context {
    pub arguments: Vec<String>,
    pub max_memory: usize,
    pub decimal: Option<Decimal>,
    pub patterns: Patterns,
    pub(crate) causes: Causes,
}

impl Context {
    /// For a run with no arguments and no options.
    pub fn new(max_memory: usize) -> Context {
        Context { max_memory, ..Context::default() }
    }
}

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
    Atan2 "atan2", Min "min", Max "max", Fixed "fixed", Split "split", Match "match", Compare "compare", Nth "nth",
    Put "put", Get "get", Substr "substr",
    Exp "exp", Floor "floor", Ceil "ceil", Round "round", Text "text", Number "number", Words "words", Trim "trim",
    Lower "lower", Upper "upper", Sort "sort", Entries "entries",
    Plus "+", Minus "-", Not "not", Abs "abs", Sqrt "sqrt", Sin "sin", Cos "cos", Tan "tan", Log "log",
    Log10 "log10", Hd "hd", Tl "tl", Length "length", MkWord "mkword", MkString "mkstring",
    MkNumber "mknumber", Chr "chr", Ord "ord", Arg "arg", IsNumber "isnumber", IsWord "isword",
    IsString "isstring", IsList "islist", IsAtom "isatom", IsNull "isnull", IsEod "iseod",
    IsError "iserror",
    /// A boolean as it is. Of anything else, what a test of it gives.
    Test "(test)",
    /// A number as a time: an integer that is not negative.
    Time "(time)",
    /// As `Test`, for a search whose error would be all the rest of the output.
    Lasting "(lasting)",
    /// Whether any value is not `nil`.
    IsSomething "(something)",
    /// Whether any value is not a list of several items.
    IsLast "(last)",
}

impl Primitive {
    /// Whether some operands need only a few instructions.
    pub fn has_quick_case(self) -> bool {
        use Primitive::*;
        const OTHERS: &[Primitive] = &[
            Eq,
            Ne,
            And,
            Or,
            Not,
            Test,
            Time,
            Plus,
            Minus,
            Abs,
            Sqrt,
            Cons,
            Hd,
            Tl,
            IsNull,
            IsEod,
            IsError,
            IsNumber,
            Ord,
            Chr,
            Then,
            Lasting,
            IsSomething,
            IsLast,
            Min,
            Max,
            Floor,
            Ceil,
            Round,
            Sin,
            Cos,
            Tan,
            Atan2,
            Exp,
            Log,
        ];
        self.stops_only_at_eod() || OTHERS.contains(&self)
    }

    /// Whether that case makes no object and calls nothing.
    pub fn is_light(self) -> bool {
        use Primitive::{Atan2, Cons, Cos, Exp, Log, Sin, Tan};
        self.has_quick_case() && !matches!(self, Cons | Sin | Cos | Tan | Atan2 | Exp | Log)
    }

    pub fn arity(self) -> usize {
        match self as usize {
            number if number < Primitive::Put as usize => 2,
            number if number <= Primitive::Substr as usize => 3,
            _ => 1,
        }
    }

    /// Whether it is a function whose name a program may give another meaning.
    pub fn is_predefined(self) -> bool {
        let numbers = Primitive::Atan2 as usize..=Primitive::Entries as usize;
        numbers.contains(&(self as usize)) && self != Primitive::Substr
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
    fn accepts(self, position: usize, value: &Datum) -> bool {
        use Primitive::*;
        match (self, value) {
            (_, Datum::End | Datum::Error(_)) => false,
            (Eq | Ne | IsNumber | IsWord | IsString | IsList | IsAtom, _) => true,
            (Text | Compare, _) => true,
            (Cons, _) if position == 0 => true,
            (Put | Get, _) if position > 0 => true,
            (Substr | Nth, _) if position > 0 => value.is_number(),
            (Put | Get | Entries, _) => matches!(value, Datum::Empty | Datum::Own(_)),
            (IsNull, Datum::Own(_)) | (Number, Datum::Text(_)) => true,
            (Split | Match | Words | Trim | Lower | Upper, _) => matches!(value, Datum::Text(_)),
            (Sort | Nth, _) => value.is_list(),
            (And | Or | Not | Test | Lasting, _) => value.as_truth().is_some(),
            (Length, _) => !value.is_number(),
            (Join | Substr | MkWord | MkNumber | Ord, _) => matches!(value, Datum::Text(_)),
            (Cons | Append | Hd | Tl | IsNull, _) => value.is_list(),
            (MkString, _) => matches!(value, Datum::Symbol(_)),
            _ => value.is_number(),
        }
    }

    /// Whether this operand settles the result, so that the later ones are not evaluated.
    pub fn is_decided_by(self, position: usize, value: &Datum) -> bool {
        match self {
            Primitive::And | Primitive::Or => value.as_truth() == Some(self == Primitive::Or),
            Primitive::Then => false,
            _ if self.stops_only_at_eod() => matches!(value, Datum::End),
            _ => !self.accepts(position, value),
        }
    }

    /// The result, if the operands give it without the operation being done.
    fn settled(self, operands: &[Datum], place: u64) -> Option<Datum> {
        let connects = matches!(self, Primitive::And | Primitive::Or);
        if connects && operands.iter().any(|value| self.is_decided_by(0, value)) {
            return Some(Datum::truth(self == Primitive::Or));
        }
        if (connects || self.stops_only_at_eod())
            && operands.iter().any(|value| matches!(value, Datum::End))
        {
            return Some(Datum::End);
        }
        let (_, bad) = operands.iter().enumerate().find(|&(at, value)| !self.accepts(at, value))?;
        Some(match bad {
            Datum::End | Datum::Error(_) => bad.clone(),
            _ => Datum::Error(place),
        })
    }

    /// The operands after one that [decides](Self::is_decided_by) may be anything, or be left out.
    pub fn apply(
        self,
        operands: &[Datum],
        place: u64,
        context: &mut Context,
    ) -> Result<Datum, Stop> {
        let result = self.result(operands, place, context)?;
        Ok(match (self, result, operands) {
            (Primitive::Lasting, Datum::Error(error), _) => {
                Datum::Error(context.causes.lasting(error))
            }
            (Primitive::Match, Datum::Error(_), [Datum::Text(_), Datum::Text(pattern)]) => {
                let flaw = strings::flaw(pattern).unwrap_or_default();
                Datum::Error(context.causes.add(place, Cause::Pattern(flaw)))
            }
            (_, result, _) => result,
        })
    }

    /// The position of the operand that is to blame, if these have given an error.
    pub fn culprit(self, operands: &[Datum]) -> usize {
        (0..operands.len()).find(|&at| !self.accepts(at, &operands[at])).unwrap_or(0)
    }

    fn result(self, operands: &[Datum], place: u64, context: &mut Context) -> Result<Datum, Stop> {
        let max_memory = context.max_memory;
        use Primitive::*;
        let order = |holds: fn(std::cmp::Ordering) -> bool| {
            Datum::truth(numbers::compare(&operands[0], &operands[1]).is_some_and(holds))
        };
        Ok(match (self, operands) {
            (Plus, [any]) | (Then, [_, any]) => any.clone(),
            (IsEod, [any]) => Datum::truth(matches!(any, Datum::End)),
            (IsError, [Datum::End]) => Datum::End,
            (IsError, [any]) => Datum::truth(matches!(any, Datum::Error(_))),
            (IsSomething, [any]) => Datum::truth(!matches!(any, Datum::Empty)),
            (IsLast, [any]) => Datum::truth(any.items().nth(1).is_none()),
            _ if let Some(result) = self.settled(operands, place) => result,
            _ if self.is_predefined() => {
                functions::apply(self, operands, place, context)?.unwrap_or(Datum::Error(place))
            }
            (Lt, _) => order(|order| order.is_lt()),
            (Le, _) => order(|order| order.is_le()),
            (Gt, _) => order(|order| order.is_gt()),
            (Ge, _) => order(|order| order.is_ge()),
            (Eq | Ne, [a, b]) => Datum::truth(a.equals(b) == (self == Eq)),
            (And | Or | Test | Lasting, _) => operands[0].clone(),
            (Cons, [head, tail]) => Datum::pair(head.clone(), tail.clone()),
            (Append, [a, b]) => Datum::chain(Vec::from_iter(a.items().cloned()), b.clone()),
            (Join, [Datum::Text(a), Datum::Text(b)])
                if a.len() + b.len() > Datum::LONGEST.min(max_memory / 8) =>
            {
                return Err(Stop::OutOfMemory);
            }
            (Join, [Datum::Text(a), Datum::Text(b)]) => Datum::Text([&a[..], b].concat().into()),
            (Substr, [Datum::Text(text), from, to]) => {
                substring(text, from, to).unwrap_or(Datum::Error(place))
            }
            (_, [a, b]) => numbers::apply(self, a, b, place, max_memory)?,
            _ => self.unary(&operands[0], place, &context.arguments).unwrap_or(Datum::Error(place)),
        })
    }

    /// On an operand of the right kind. `None` means that it is out of range.
    fn unary(self, value: &Datum, place: u64, arguments: &[String]) -> Option<Datum> {
        use Primitive::*;
        let function =
            |function: fn(f64) -> f64| Datum::real(function(numbers::real(value)), place);
        let natural = || usize::try_from(numbers::whole(value)?).ok();
        Some(match (self, value) {
            (Minus, Datum::Integer(integer)) => Datum::Integer(-integer),
            (Abs, Datum::Integer(integer)) => Datum::Integer(integer.abs()),
            (Minus, _) => function(|real| -real),
            (Abs, _) => function(f64::abs),
            (Sqrt | Log | Log10, _) => Datum::real(numbers::of_magnitude(self, value), place),
            (Sin, _) => function(f64::sin),
            (Cos, _) => function(f64::cos),
            (Tan, _) => function(f64::tan),

            (Not, _) => Datum::truth(!value.as_truth()?),
            (Time, _) => {
                Datum::Integer(numbers::whole(value).filter(|time| time.signum() >= 0.into())?)
            }
            (Chr, _) => {
                Datum::Text(char::from_u32(natural()?.try_into().ok()?)?.to_string().into())
            }
            (Arg, _) => Datum::Text(arguments.get(numbers::position(value)?)?.as_str().into()),
            (Hd, _) => value.as_pair()?.head.clone(),
            (Tl, _) => value.as_pair()?.tail.clone(),
            (IsNull, _) => Datum::truth(matches!(value, Datum::Empty)),
            (Length, Datum::Own(_)) => Datum::integer(value.entries().len()),
            (Length, _) if value.is_list() => Datum::integer(value.items().count()),
            (Length, Datum::Symbol(text) | Datum::Text(text)) => {
                Datum::integer(text.chars().count())
            }
            (Ord, Datum::Text(text)) => Datum::integer(text.chars().next().map_or(0, u32::from)),
            (MkString, Datum::Symbol(word)) => Datum::Text(word.clone()),
            (MkWord, Datum::Text(text)) => {
                whole_token(text).filter(|token| matches!(token, Datum::Symbol(_)))?
            }
            (MkNumber, Datum::Text(text)) => whole_token(text).filter(Datum::is_number)?,
            (IsNumber, _) => Datum::truth(value.is_number()),
            (IsWord, _) => Datum::truth(matches!(value, Datum::Symbol(_))),
            (IsString, _) => Datum::truth(matches!(value, Datum::Text(_))),
            _ => Datum::truth(value.is_list() == (self == IsList)),
        })
    }
}

fn whole_token(text: &str) -> Option<Datum> {
    match scan::token(text, 0, scan::Rules { is_input: true, is_whole: true }) {
        Scanned::Value(token, end) if end == text.len() => Some(token),
        _ => None,
    }
}

fn substring(text: &str, from: &Datum, to: &Datum) -> Option<Datum> {
    let from = numbers::whole(from)?;
    let to = numbers::whole(to)?;
    if from < 1.into() || to > text.chars().count().into() {
        return None;
    }
    let bounds = usize::try_from(&from).ok().zip(usize::try_from(&to).ok());
    let part: String =
        bounds.into_iter().flat_map(|(from, to)| text.chars().take(to).skip(from - 1)).collect();
    Some(Datum::Text(part.into()))
}
