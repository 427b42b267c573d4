//! Generates well-typed FLIC programs, with ⊥ here and there, and ill-typed ones. All recursion in a
//! well-typed one is on a counter or on a finite list, so it ends.

mod overloaded;

use std::rc::Rc;

use fastrand::Rng;
use quartet_backend::Compiler;
use quartet_flic::Program;
use quartet_image::Executable;
use quartet_language::{Front, Request, World};
use quartet_lazy::Effort;
use quartet_source::{Diagnostics, Source};
use quartet_values::{Datum, MemoryHost, Stop};

use crate::{SHAPE, compile, integer, pick, run_natively, seeds, watched};

const PRELUDE: &str = r"
map (\f \l CASE 2 NIL (UNPACK! 2 (\x \xs CONS (f x) (map f xs)) l) l)
filter (\p \l IF (IS-NIL l) NIL (= (r) ((filter p (TAIL l))) IF (p (HEAD l)) (CONS (HEAD l) r) r))
foldr (\f \z \l CASE 2 z (UNPACK 2 (\x \xs f x (foldr f z xs)) l) l)
foldl (\f \z \l CASE 2 z (UNPACK! 2 (\x \xs STRICT (foldl f) (f z x) xs) l) l)
take (\n \l IF (INT<= n 0) NIL (CASE 2 NIL (UNPACK! 2 (\x \xs CONS x (take (INT- n 1) xs)) l) l))
iterate (\f \x CONS x (iterate f (f x)))
twice (\f \x f (f x))
{ The optimiser cannot see through this. }
hide (\n \x IF (INT= n n) x (hide n x))
compose (\f \g \x f (g x))
";

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Float,
    Bool,
    List(Rc<Type>),
    Pair(Rc<Type>, Rc<Type>),
    /// Three constructors: of no field, of this and an integer, and of this alone.
    Sum(Rc<Type>),
    Function(Rc<Type>, Rc<Type>),
}

fn function(from: &Type, to: &Type) -> Type {
    Type::Function(from.clone().into(), to.clone().into())
}

fn list(of: &Type) -> Type {
    Type::List(of.clone().into())
}

struct Generator {
    rng: Rng,
    /// Expressions that may be used: variables, and recursive calls on a smaller counter.
    scope: Vec<(String, Type)>,
    names: usize,
    /// How many expressions in a thousand are ⊥, and how many have a wrong type.
    bottoms: u32,
    mistakes: u32,
}

impl Generator {
    fn some_type(&mut self, depth: u32, may_be_function: bool) -> Type {
        let part = |this: &mut Self| Rc::new(this.some_type(depth - 1, may_be_function));
        match self.rng.u8(..if depth == 0 { 6 } else { 12 }) {
            0..=2 => Type::Int,
            3 | 4 => Type::Float,
            5 => Type::Bool,
            6 => Type::Pair(part(self), part(self)),
            7 => Type::Sum(part(self)),
            8 | 9 if may_be_function => Type::Function(part(self), part(self)),
            _ => Type::List(part(self)),
        }
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn with(&mut self, bound: &[(&str, &Type)], ty: &Type, depth: u32) -> String {
        self.scope.extend(bound.iter().map(|&(name, ty)| (name.to_owned(), ty.clone())));
        let text = self.expr(ty, depth);
        self.scope.truncate(self.scope.len() - bound.len());
        text
    }

    fn bottom(&mut self) -> String {
        pick(
            &mut self.rng,
            &["ABORT", "(HEAD NIL)", "(SEQ (INT/ 1 0) ABORT)", "(& (loop) (loop) loop)"],
        )
        .into()
    }

    fn expr(&mut self, ty: &Type, depth: u32) -> String {
        if self.rng.u32(..1000) < self.bottoms {
            return self.bottom();
        } else if self.rng.u32(..1000) < self.mistakes {
            let other = self.some_type(1, true);
            return self.expr(&other, depth.saturating_sub(1));
        }
        let known: Vec<String> =
            self.scope.iter().filter(|(_, of)| of == ty).map(|(name, _)| name.clone()).collect();
        match (depth, self.rng.u8(..10)) {
            (0, 0..8) | (_, 0) if !known.is_empty() => pick(&mut self.rng, &known),
            (0, _) | (_, 1..5) => self.build(ty, depth.saturating_sub(1), depth == 0),
            (_, 5 | 6) => self.use_something(ty, depth - 1),
            _ => self.control(ty, depth - 1),
        }
    }

    /// What only this type has.
    fn build(&mut self, ty: &Type, depth: u32, is_leaf: bool) -> String {
        let choice = if is_leaf { 0 } else { self.rng.u8(..8) };
        let other = self.some_type(1, false);
        match (ty, choice) {
            (Type::Int, 0) => {
                let number = integer(&mut self.rng).to_string();
                number.strip_prefix('-').map_or(number.clone(), |digits| format!("{digits}-"))
            }
            (Type::Int, 1) => format!("(TAG {})", self.expr(&Type::Sum(other.into()), depth)),
            (Type::Int, 2) if self.rng.bool() => format!("(INT_ {})", self.expr(ty, depth)),
            (Type::Int, 2) => format!("(FLOAT->INT (ARCTAN {}))", self.expr(&Type::Float, depth)),
            (Type::Int, 3) => format!(
                "({} {} {})",
                pick(&mut self.rng, &["INT/", "INT%"]),
                self.expr(ty, depth),
                pick(&mut self.rng, &["2", "7", "8", "3-", "1-"])
            ),
            (Type::Int, _) => self.binary(
                &["INT+", "INT+", "INT+", "INT-", "INT-", "INT*", "INT*", "INT/", "INT%"],
                ty,
                depth,
            ),
            (Type::Float, 0) => {
                pick(&mut self.rng, &["0.0", "1.5", "2.-", "3.25", "1E3", "0.1"]).into()
            }
            (Type::Float, 1) => format!("(INT->FLOAT {})", self.expr(&Type::Int, depth)),
            (Type::Float, 2) => format!(
                "({} {})",
                pick(&mut self.rng, &["FLOAT_", "SQRT", "SIN"]),
                self.expr(ty, depth)
            ),
            (Type::Float, _) => {
                self.binary(&["FLOAT+", "FLOAT-", "FLOAT*", "FLOAT/", "FLOAT%"], ty, depth)
            }
            (Type::Bool, 0) => pick(&mut self.rng, &["TRUE", "FALSE"]).into(),
            (Type::Bool, 1) => format!("(NOT (IS-NIL {}))", self.expr(&list(&other), depth)),
            (Type::Bool, 2) => self.binary(&["AND", "OR", "XOR"], ty, depth),
            (Type::Bool, 3) => {
                self.binary(&["FLOAT<", "FLOAT>=", "FLOAT!=", "FLOAT="], &Type::Float, depth)
            }
            (Type::Bool, 4 | 5) => self.binary(
                &["POLY=", "POLY!=", "POLY<", "POLY<=", "POLY>", "POLY>="],
                &other,
                depth,
            ),
            (Type::Bool, _) => {
                self.binary(&["INT<", "INT<=", "INT=", "INT!=", "INT>", "INT>="], &Type::Int, depth)
            }
            (Type::List(_), 0) if self.rng.u8(..3) == 0 => "NIL".into(),
            (Type::List(of), 0) => format!("(CONS {} NIL)", self.expr(of, 0)),
            (Type::List(of), 1 | 2) => format!(
                "(map {} {})",
                self.expr(&function(&other, of), depth),
                self.expr(&list(&other), depth)
            ),
            (Type::List(of), 3) => format!(
                "(filter {} {})",
                self.expr(&function(of, &Type::Bool), depth),
                self.expr(ty, depth)
            ),
            (Type::List(of), 4) => format!(
                "(take 4 (iterate {} {}))",
                self.expr(&function(of, of), depth),
                self.expr(of, depth)
            ),
            (Type::List(of), 5) => format!(
                "(& (c) ((CONS {} (map {} c))) take 3 c)",
                self.expr(of, depth),
                self.expr(&function(of, of), depth)
            ),
            (Type::List(of), _) => {
                format!("(CONS {} {})", self.expr(of, depth), self.expr(ty, depth))
            }
            (Type::Pair(a, b), _) => {
                format!("(TUPLE 2 {} {})", self.expr(a, depth), self.expr(b, depth))
            }
            (Type::Sum(of), _) => match self.rng.u8(..3) {
                0 => "(PACK 0 0)".into(),
                1 => {
                    format!("(PACK 2 1 {} {})", self.expr(of, depth), self.expr(&Type::Int, depth))
                }
                _ => format!("(PACK 1 2 {})", self.expr(of, depth)),
            },
            (Type::Function(from, to), 1) if from == to => {
                format!("(twice {})", self.expr(ty, depth))
            }
            (Type::Function(from, to), 1) => format!(
                "(compose {} {})",
                self.expr(&function(&other, to), depth),
                self.expr(&function(from, &other), depth)
            ),
            (Type::Function(..), 2) => format!("(STRICT {})", self.expr(ty, depth)),
            (Type::Function(from, to), 3) if **from == Type::Int && from == to => {
                format!("(INT+ {})", self.expr(from, depth))
            }
            (Type::Function(from, to), _) => {
                let name = self.name();
                format!(
                    "(\\{name} {})",
                    self.with(&[(&name, from)], to, depth + u32::from(!is_leaf))
                )
            }
        }
    }

    fn binary(&mut self, operators: &[&str], ty: &Type, depth: u32) -> String {
        format!(
            "({} {} {})",
            pick(&mut self.rng, operators),
            self.expr(ty, depth),
            self.expr(ty, depth)
        )
    }

    /// Applies something that is in scope, or takes it apart.
    fn use_something(&mut self, ty: &Type, depth: u32) -> String {
        let (mut text, mut of) = pick(&mut self.rng, &self.scope);
        if self.rng.u8(..3) == 0 {
            of = self.some_type(2, true);
            text = self.expr(&of, depth);
        }
        while let (Type::Function(from, to), false) = (of.clone(), of == *ty) {
            text = format!("({text} {})", self.expr(&from, depth));
            of = Type::clone(&to);
        }
        let unpack = pick(&mut self.rng, &["UNPACK", "UNPACK!"]);
        let name = self.name();
        let fields = |this: &mut Self, types: &[&Type]| {
            let taker = types.iter().rfold(ty.clone(), |to, from| function(from, &to));
            format!("({unpack} {} {} {name})", types.len(), this.build(&taker, depth, false))
        };
        let body = match &of {
            _ if of == *ty && self.rng.bool() => return text,
            Type::Pair(a, b) => fields(self, &[a, b]),
            Type::List(item) => {
                format!("CASE 2 {} {} {name}", self.expr(ty, depth), fields(self, &[item, &of]))
            }
            Type::Sum(item) => format!(
                "CASE 3 {} {} {} {name}",
                self.expr(ty, depth),
                fields(self, &[item, &Type::Int]),
                fields(self, &[item])
            ),
            _ => self.with(&[(&name, &of)], ty, depth),
        };
        format!("(= ({name}) ({text}) {body})")
    }

    /// What any type has.
    fn control(&mut self, ty: &Type, depth: u32) -> String {
        let other = self.some_type(2, true);
        let name = self.name();
        match self.rng.u8(..17) {
            0..=2 => format!(
                "(IF {} {} {})",
                self.expr(&Type::Bool, depth),
                self.expr(ty, depth),
                self.expr(ty, depth)
            ),
            3 | 4 => format!(
                "(= ({name}) ({}) {})",
                self.expr(&other, depth),
                self.with(&[(&name, &other)], ty, depth)
            ),
            5 => format!(
                "({} {})",
                self.expr(&function(&other, ty), depth),
                self.expr(&other, depth)
            ),
            6 => format!("(SEQ {} {})", self.expr(&other, depth), self.expr(ty, depth)),
            7 => {
                let bottom = self.bottom();
                let used = self.expr(ty, depth);
                let forms = [
                    format!("(K 2 1 {bottom} {used})"),
                    format!("(SEL 2 0 (TUPLE 2 {used} {bottom}))"),
                    format!("(twice (\\unused {used}) {bottom})"),
                ];
                pick(&mut self.rng, &forms)
            }
            8 => format!(
                "(foldr {} {} {})",
                self.expr(&function(&other, &function(ty, ty)), depth),
                self.expr(ty, depth),
                self.expr(&list(&other), depth)
            ),
            9 => format!(
                "(foldl {} {} {})",
                self.expr(&function(ty, &function(&other, ty)), depth),
                self.expr(ty, depth),
                self.expr(&list(&other), depth)
            ),
            10 => {
                // What follows a mismatch, as front ends write it.
                let later = self.expr(ty, depth);
                let body = self.with(&[(&name, ty)], ty, depth);
                format!(
                    "(= ({name}) ({later}) IF {} {name} (IF {} {body} {name}))",
                    self.expr(&Type::Bool, depth),
                    self.expr(&Type::Bool, 0)
                )
            }
            11 => format!("(hide n {})", self.expr(ty, depth)),
            12 => format!("(SEL 2 1 (hide n (TUPLE 2 ABORT {})))", self.expr(ty, depth)),
            13 | 14 => {
                // Selectors that wait while other things are allocated.
                let first = self.name();
                let second = self.some_type(1, false);
                let pair = format!(
                    "(hide n (TUPLE 2 {} {}))",
                    self.expr(&second, depth),
                    self.expr(&other, depth)
                );
                let body = self.with(&[(&first, &second), (&name, &other)], ty, depth);
                format!("(UNTUPLE 2 (\\{first} \\{name} {body}) {pair})")
            }
            _ => self.recursion(ty, &other, depth),
        }
    }

    /// One function or two, which count down and call one another.
    fn recursion(&mut self, ty: &Type, carried: &Type, depth: u32) -> String {
        let names: Vec<String> = (0..self.rng.usize(1..3)).map(|_| self.name()).collect();
        let definitions = names.iter().map(|_| {
            let counter = self.name();
            let param = self.name();
            let again = format!("({} (INT- {counter} 1))", pick(&mut self.rng, &names));
            let bound =
                [(&*counter, &Type::Int), (&param, carried), (&again, &function(carried, ty))];
            let base = self.with(&bound[..2], ty, depth.min(1));
            let call = format!("({again} {})", self.with(&bound[..2], carried, depth));
            let step = if self.rng.bool() {
                call
            } else {
                self.with(&[bound[0], bound[1], bound[2], (&call, ty)], ty, depth)
            };
            format!("(\\{counter} \\{param} IF (INT<= {counter} 0) {base} {step})")
        });
        let definitions: Vec<String> = definitions.collect();
        format!(
            "(& ({}) ({}) {} (INT% n 4) {})",
            names.join(" "),
            definitions.join(" "),
            names[0],
            self.expr(carried, depth)
        )
    }
}

fn generated(seed: u64, mistakes: u32) -> String {
    let mut rng = Rng::with_seed(seed);
    let bottoms = pick(&mut rng, &[0, 0, 5, 20]);
    let depth = rng.u32(2..5);
    let scope = vec![("n".into(), Type::Int), ("x".into(), Type::Float)];
    let mut generator = Generator { rng, scope, names: 0, bottoms, mistakes };
    let parts = [(); 3].map(|()| {
        let ty = generator.some_type(2, false);
        generator.expr(&ty, depth)
    });
    format!("{}MAIN (\\n \\x TUPLE 3\n  {})\n", PRELUDE, parts.join("\n  "))
}

fn read(source: &Source) -> Program {
    let mut diagnostics = Diagnostics::default();
    quartet_flic::read(source, false, &mut diagnostics)
        .unwrap_or_else(|| panic!("{:?}\n{}", diagnostics.into_sorted(), source.text()))
}

/// With any of the efforts that a program of another size would get.
fn compiled(compiler: &dyn Compiler, rng: &mut Rng) -> Executable {
    let effort = pick(rng, &[Effort::Full, Effort::Full, Effort::Reduced, Effort::Least]);
    compile(compiler.lower(compiler.variant(SHAPE)), compiler.routines(), Some(effort))
}

fn arguments(rng: &mut Rng) -> [Datum; 2] {
    [Datum::Integer(integer(rng)), Datum::Float(rng.f64() * 4.0 - 2.0)]
}

/// What was printed, and whether the run came to its end. `None` if it took too much.
fn outcome<T>(
    arguments: &[Datum],
    max_memory: usize,
    run: impl FnOnce(World) -> Result<T, Stop>,
) -> Option<(String, bool)> {
    let mut host = MemoryHost::default();
    let request = Request { max_memory, ..Request::default() };
    match run(World::new(&request, arguments, &mut host, Rc::new(Vec::new()))) {
        Err(Stop::OutOfMemory | Stop::Output(_)) => None,
        result => Some((host.output, result.is_ok())),
    }
}

fn by_reference(program: &Program, arguments: &[Datum]) -> Option<(String, bool)> {
    outcome(arguments, 3 << 20, |mut world| program.interpret(&mut world))
}

fn natively(
    compiler: &dyn Compiler,
    executable: &Executable,
    arguments: &[Datum],
    stress: bool,
) -> Option<(String, bool)> {
    outcome(arguments, 64 << 20, |world| run_natively(compiler, executable, world, stress))
}

#[test]
fn engines_agree() {
    let mut runs = 0;
    let mut values = 0;
    for seed in seeds(200) {
        let text = generated(seed, 0);
        let mut rng = Rng::with_seed(seed);
        watched(&format!("seed {seed}:\n{text}"), || {
            let program = quartet_flic_compile::Compiler(read(&Source::new("generated", &text)));
            let executable = compiled(&program, &mut rng);
            for stress in [false, true, true] {
                let arguments = arguments(&mut rng);
                let expected = by_reference(&program.0, &arguments);
                runs += 1;
                values += usize::from(expected.as_ref().is_some_and(|&(_, has_ended)| has_ended));
                if expected.is_some() {
                    assert_eq!(
                        natively(&program, &executable, &arguments, stress),
                        expected,
                        "on {arguments:?}"
                    );
                }
            }
        });
    }
    assert!(values * 2 > runs, "only {values} of {runs} runs gave a value");
}

#[test]
fn ill_typed_programs_give_a_value_or_a_failure() {
    let mut failures = 0;
    for seed in seeds(150) {
        let text = generated(seed, [20, 60, 200][seed as usize % 3]);
        let mut rng = Rng::with_seed(seed);
        watched(&format!("seed {seed}:\n{text}"), || {
            let program = quartet_flic_compile::Compiler(read(&Source::new("generated", &text)));
            let arguments = arguments(&mut rng);
            let executable = compiled(&program, &mut rng);
            if by_reference(&program.0, &arguments).is_some() {
                failures += usize::from(
                    natively(&program, &executable, &arguments, rng.bool())
                        .is_some_and(|(_, has_ended)| !has_ended),
                );
            }
        });
    }
    assert!(failures > 0);
}

#[test]
fn source_to_source_passes_keep_the_result() {
    for seed in seeds(100) {
        let source = Source::new("generated", generated(seed, 0));
        let program = read(&source);
        let arguments = arguments(&mut Rng::with_seed(seed));
        let Some(expected) = by_reference(&program, &arguments) else { continue };
        for pass in [quartet_flic::show::lifted, quartet_flic_compile::show::strict] {
            let again = read(&Source::new("shown", pass(&program, &source)));
            assert_eq!(by_reference(&again, &arguments).as_ref(), Some(&expected), "seed {seed}");
        }
    }
}

#[test]
fn fmt_keeps_the_tree_and_the_comments() {
    for seed in seeds(100) {
        crate::layout::is_kept(
            &generated(seed, 0),
            seed,
            "flic",
            &["{@}", "{ @\n   }\n"],
            |loaded| {
                let program = loaded.program.downcast::<Program>().unwrap();
                quartet_flic::show::lifted(program, &loaded.source)
            },
        );
    }
}
