//! pLucid: on generated programs the engines print the same, and read the same on the way.

use std::cell::RefCell;
use std::io::Read;
use std::rc::Rc;

use fastrand::Rng;
use quartet_language::{Front, InputFile, InputKind, Request, World, filter};
use quartet_plucid::{self as plucid, Program};
use quartet_source::{Diagnostic, Diagnostics, Source};
use quartet_streams::Compiled;
use quartet_values::{Host, Outside, Stop};

use crate::lucid::compile;
use crate::{integer, pick, run_natively, seeds, watched};

const ELEMENTS: usize = 14;

/// What an expression is meant to hold. Now and then it holds something else.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Number,
    Truth,
    List,
    Text,
}

const SORTS: [Sort; 7] =
    [Sort::Number, Sort::Number, Sort::Number, Sort::Number, Sort::Truth, Sort::List, Sort::Text];

#[derive(Clone)]
struct Name {
    text: String,
    sort: Sort,
    /// Of a function's parameters.
    takes: Vec<Sort>,
    /// Whether it is being defined, and so is mostly used behind a `fby`.
    is_open: bool,
}

struct Generator {
    rng: Rng,
    names: Vec<Name>,
    count: usize,
    /// Whether to keep to what loops can do.
    in_step: bool,
    /// One in so many operands is `eod`, `error` or of any sort.
    rarity: u8,
}

impl Generator {
    fn declare(&mut self, sort: Sort, takes: Vec<Sort>) -> String {
        self.count += 1;
        self.names.push(Name { text: format!("v{}", self.count), sort, takes, is_open: false });
        format!("v{}", self.count)
    }

    fn name(&mut self, sort: Sort, is_function: bool, may_be_open: bool) -> Option<Name> {
        let fits = |name: &&Name| {
            name.sort == sort
                && name.takes.is_empty() != is_function
                && (may_be_open || !name.is_open)
        };
        self.rng.choice(self.names.iter().filter(fits).collect::<Vec<_>>()).cloned()
    }

    fn leaf(&mut self, sort: Sort, is_guarded: bool) -> String {
        let may_be_open = is_guarded || self.rng.u8(..40) == 0;
        match (self.name(sort, false, may_be_open), sort, self.rng.u8(..12)) {
            (Some(name), _, 0..=7) => name.text,
            (_, Sort::Number, 8 | 0..=3) => "index".into(),
            (_, Sort::Number, 9) => pick(&mut self.rng, &["0.5", "2.", "~1.25", "3", "2"]).into(),
            (_, Sort::Number, _) => integer(&mut self.rng).to_string().replace('-', "~"),
            (_, Sort::Truth, _) => {
                pick(&mut self.rng, &["true", "false", "(index mod 3 eq 1)", "(index > 2)"]).into()
            }
            (_, Sort::List, _) => pick(&mut self.rng, &["nil", "[1 2.5 a `s' [3]]", "[7]"]).into(),
            (_, Sort::Text, _) => {
                pick(&mut self.rng, &["`'", "`ab'", "`12'", "`1'", "`é\\n'"]).into()
            }
        }
    }

    /// Fills in the holes of a pattern: `N`, `B`, `L` and `T` for the sorts, `M` for a map, `S` for `sort`, `G` for that
    /// behind a `fby`, and `U` for that where it looks ahead.
    fn fill(&mut self, pattern: &str, sort: Sort, depth: u8, is_guarded: bool) -> String {
        let each = pattern.chars().map(|hole| match hole {
            'N' => self.expr(Sort::Number, depth, is_guarded),
            'B' => self.expr(Sort::Truth, depth, is_guarded),
            'L' => self.expr(Sort::List, depth, is_guarded),
            'T' => self.expr(Sort::Text, depth, is_guarded),
            'M' => {
                let maps = ["put(nil, T, N)", "v0 where v0 = nil fby put(v0, N mod 7, N); end", "put(first v0, N, 1) fby put(v0, L, 2) where v0 = nil fby put(v0, index, T); end"];
                let map = pick(&mut self.rng, &maps);
                self.fill(map, sort, depth, false)
            }
            'S' => self.expr(sort, depth, is_guarded),
            'U' => self.expr(sort, depth, false),
            'G' => self.expr(sort, depth, true),
            other => other.to_string(),
        });
        format!("({})", each.collect::<String>())
    }

    fn expr(&mut self, mut sort: Sort, depth: u8, is_guarded: bool) -> String {
        if self.rng.u8(..self.rarity) == 0 {
            match self.rng.u8(..4) {
                0 => return "eod".into(),
                1 => return "error".into(),
                _ => sort = pick(&mut self.rng, &SORTS),
            }
        }
        let Some(depth) = depth.checked_sub(1).filter(|_| self.rng.u8(..6) > 0) else {
            return self.leaf(sort, is_guarded);
        };
        let patterns: &[&str] = match (self.rng.u8(..20), sort) {
            (0 | 1, _) if let Some(function) = self.name(sort, true, false) => {
                return self.call(&function, depth, is_guarded);
            }
            (2, _) => return self.clause(sort, depth),
            (3..=5, _) if !self.in_step => &[
                "U whenever (B or index mod 4 eq 3)",
                "U whenever B",
                "S upon B",
                "S upon B",
                "U attime (N mod 9)",
                "S attime (index div 2)",
                "U attime 37",
                "U whenever index mod 5 eq 4",
                "U attime (index * 5)",
                "if first B then S else S fi",
                "S attime (index - 2)",
                "U attime (index + N mod 3)",
                "S attime max(index - 3, 0)",
                "v0 fby v0 fby v0 fby v0 fby v0 fby v0 fby v0 fby G where v0 = first S; end",
                "each([% U, U %])",
                "each(if B then nil else [% U %] fi fby [% U %])",
                "last(if index > 5 then eod else U fi)",
            ],
            (6..=10, _) => &[
                "S fby G",
                "S fby G",
                "S fby G",
                "first S",
                "next U",
                "if B then S else S fi",
                "U asa (B or index > 5)",
                "U asa (index > 4 or B)",
                "U asa (index > 4 or iseod N)",
                "case N of 1: S; N: S; default: S; end",
            ],
            (_, Sort::Number) => &[
                "N + N",
                "N + N",
                "N + 1",
                "N - N",
                "N * N",
                "N div N",
                "N mod N",
                "N mod 5",
                "N / N",
                "- N",
                "abs N",
                "sqrt N",
                "sin N",
                "N ** 2",
                "2 ** (N mod 70)",
                "length L",
                "hd L",
                "ord T",
                "mknumber T",
                "min(N, N)",
                "max(N, 0.5)",
                "floor(N) + round(N / 4) - ceil(N)",
                "exp(N mod 5) + atan2(N, N) + log N",
                "compare(L, L) + compare(T, N)",
                "nth(L, N mod 4)",
                "number(T)",
                "get(M, N mod 3, N)",
                "length M",
            ],
            (_, Sort::Truth) => &[
                "N < N",
                "N <= N",
                "N > N",
                "N >= N",
                "N eq N",
                "N ne N",
                "N mod 2 eq 0",
                "B and B",
                "B or B",
                "not B",
                "iseod N",
                "iserror N",
                "isnull L",
                "L eq L",
                "T ne T",
                "T eq `1'",
                "nil ne L",
                "N eq true",
                "isnumber N",
                "isatom hd L",
            ],
            (_, Sort::List) => &[
                "N :: L",
                "T :: L",
                "tl L",
                "L <> L",
                "[% N, B, N %]",
                "sort(L)",
                "entries(M)",
                "words(T)",
                "split(T, T)",
                "match(T, `(.)(2|b)')",
            ],
            (_, Sort::Text) => &[
                "T ^ T",
                "chr (ord T)",
                "substr(T, 1, N mod 3)",
                "chr (N mod 200)",
                "mkstring B",
                "arg (N mod 3)",
                "text(L) ^ fixed(N, 2)",
                "upper(trim(T))",
                "(v0 where v0 = T fby v0 ^ `a string that is long enough to be added to in place' ^ T; end)",
            ],
        };
        let pattern = pick(&mut self.rng, patterns);
        self.fill(pattern, sort, depth, is_guarded)
    }

    fn call(&mut self, function: &Name, depth: u8, is_guarded: bool) -> String {
        let arguments: Vec<String> =
            function.takes.iter().map(|&sort| self.expr(sort, depth, is_guarded)).collect();
        format!("{}({})", function.text, arguments.join(", "))
    }

    fn function(&mut self, sort: Sort, depth: u8) -> String {
        let takes = vec![Sort::Number, sort];
        let outer = self.names.len();
        let [own, count, other] =
            [takes.clone(), Vec::new(), Vec::new()].map(|takes| self.declare(sort, takes));
        self.names[outer].is_open = true;
        self.names[outer + 1].sort = Sort::Number;
        // Now and then the function sees no stream but its parameters.
        let hidden: Vec<Name> =
            if self.rng.bool() { self.names.drain(..outer).collect() } else { Vec::new() };
        let pattern = match self.rng.u8(..if self.in_step { 1 } else { 7 }) {
            0 | 1 => "S".to_owned(),
            2 if self.rng.bool() => {
                format!("if {count} > 0 then {other} fby {own}({count} - 1, S) else S fi")
            }
            2 => format!("S fby {own}(N, S)"),
            3 => format!("{other} fby {own}(next {count}, {other} whenever index ne 1)"),
            4 => format!("if first {count} > 0 then {own}(first {count} mod 4 - 1, S) else S fi"),
            5 => format!(
                "if {count} <= 0 then {other} else {own}({count} mod 6 - 1, if B then {other} else S fi) fi"
            ),
            _ => format!(
                "if {count} > 0 then if {other} eq {own}({count} mod 6 - 1, {other}) then S else S fi else S fi"
            ),
        };
        let depth = self.rng.u8(..=depth);
        let body = self.fill(&pattern, sort, depth, false);
        self.names.splice(0..0, hidden);
        self.names.truncate(outer + 1);
        self.names[outer].is_open = false;
        format!("{own}({count}, {other}) = {body};\n")
    }

    fn clause(&mut self, sort: Sort, depth: u8) -> String {
        let outer = self.names.clone();
        let is_outermost = self.count == 0;
        let frozen: Vec<String> = (0..if is_outermost { 0 } else { self.rng.u8(..3) })
            .map(|_| self.expr(Sort::Number, depth, false))
            .collect();
        if !frozen.is_empty() && (self.in_step || self.rng.bool()) {
            self.names.clear();
        }
        let mut body: String = frozen
            .iter()
            .map(|value| {
                format!("{} is current {value};\n", self.declare(Sort::Number, Vec::new()))
            })
            .collect();
        for _ in 0..self.rng.u8(..2) + u8::from(is_outermost) {
            let sort = pick(&mut self.rng, &SORTS);
            body += &self.function(sort, depth.min(2));
        }
        let start = self.names.len();
        let count = self.rng.usize(1..4);
        for _ in 0..count {
            let sort = pick(&mut self.rng, &SORTS);
            self.declare(sort, Vec::new());
        }
        self.names[start..].iter_mut().for_each(|name| name.is_open = true);
        for index in start..start + count {
            let Name { text, sort, .. } = self.names[index].clone();
            let pattern = pick(&mut self.rng, &["S", "S fby G"]);
            body += &format!("{text} = {};\n", self.fill(pattern, sort, depth.min(3), false));
            self.names[index].is_open = false;
        }
        let pattern = match self.rng.u8(..4) {
            0 if is_outermost => "S whenever (B or index mod 3 eq 2)",
            _ if is_outermost => "[% S, N, N %]",
            chance if !frozen.is_empty() && (self.in_step || chance > 1) => {
                "S asa (B or index > 3)"
            }
            _ => "S",
        };
        let subject = self.fill(pattern, sort, depth.min(2), false);
        self.names = outer;
        format!("({subject} where\n{body}end)")
    }
}

fn generate(seed: u64) -> (String, Rng) {
    let mut rng = Rng::with_seed(seed);
    let in_step = rng.bool();
    let rarity = pick(&mut rng, &[12, 40, 255, 255]);
    let inputs = ["x", "y"].into_iter().take(rng.usize(..if in_step { 2 } else { 3 }));
    let names = inputs
        .map(|text| Name {
            text: text.into(),
            sort: Sort::Number,
            takes: Vec::new(),
            is_open: false,
        })
        .collect();
    let mut generator = Generator { rng, names, count: 0, in_step, rarity };
    let depth = generator.rng.u8(1..=3);
    (generator.clause(Sort::Number, depth), generator.rng)
}

/// What a run prints, asks for and warns of, in order.
#[derive(Default)]
struct Log {
    lines: RefCell<Vec<String>>,
    input: Vec<u8>,
    is_typed: bool,
}

impl Host for &Log {
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        self.lines.borrow_mut().push(text.to_owned());
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}

impl Outside for Log {
    fn stdin(&self) -> Box<dyn Read> {
        self.input.stdin()
    }

    fn is_typed(&self) -> bool {
        self.is_typed
    }

    fn prompt(&self, text: &str) {
        self.lines.borrow_mut().push(text.to_owned());
    }

    fn warn(&self, warning: Diagnostic) {
        self.lines
            .borrow_mut()
            .push(format!("error at {:?}", warning.span().map(|span| span.start)));
    }
}

struct Run<'a> {
    program: &'a Program,
    input: &'a str,
    is_typed: bool,
    /// Whether `y` reads a file of its own, or else whether both inputs are columns of a table.
    is_apart: bool,
    is_table: bool,
    take: usize,
}

impl Run<'_> {
    fn log<T>(
        &self,
        engine: impl FnOnce(World) -> Result<T, Stop>,
    ) -> (Vec<String>, Result<(), Stop>) {
        let row = |cell: &str| format!("{cell},{}\n", cell.replace('1', "2"));
        let table = || format!("x,y\n{}", String::from_iter(self.input.split(' ').map(row)));
        let input = if self.is_table { table().into() } else { self.input.into() };
        let log = Rc::new(Log { input, is_typed: self.is_typed, ..Log::default() });
        let read = if self.is_table { filter::Read::Csv } else { filter::Read::Values };
        let request = Request {
            words: vec!["one".into()],
            take: Some(self.take),
            filter: filter::Filter { read, ..Default::default() },
            max_memory: 1 << 20,
            ..Request::default()
        };
        let host = &mut &*log;
        let mut world = World::new(&request, &[], host, log.clone());
        let reader = Box::new(std::io::Cursor::new(self.input.replace('1', "2")));
        let file =
            InputFile { input: Some("y".into()), path: "y".into(), reader, is_at_hand: true };
        world.files.extend(self.is_apart.then_some(file));
        let outcome = engine(world);
        (log.lines.take(), outcome.map(drop))
    }

    fn reference(&self) -> (Vec<String>, Result<(), Stop>) {
        self.log(|mut world| self.program.interpret(&mut world))
    }
}

fn input(rng: &mut Rng) -> String {
    let length = pick(rng, &[3, 9, 30, 200]);
    let element = |_| match rng.u8(..60) {
        0 => pick(rng, &["?", "word", "[1 2]", "`s'", "@", "true"]).into(),
        1..=4 => "2.5".into(),
        _ => integer(rng).to_string(),
    };
    (0..length).map(element).collect::<Vec<String>>().join(" ")
}

fn read(text: &str) -> Program {
    let mut diagnostics = Diagnostics::default();
    let include = &mut |_: &str, _: &str| Err(Diagnostic::error("no file").into());
    plucid::read(&mut Source::new("test", text), include, false, &mut diagnostics)
        .unwrap_or_else(|| panic!("{diagnostics:?}"))
}

/// Each way to compile the program, with whether it keeps the order of the reads of inputs that share a source, and
/// whether it reads nothing that is not demanded.
fn ways(program: &Program) -> Vec<(Compiled, bool, bool)> {
    let is_loops = |way: &Compiled| matches!(way, Compiled::Loops(_));
    let has_one_input = program.inputs().count() < 2;
    let mut ways = vec![(program.compile_on_demand(), true, true)];
    ways.extend(program.compile_as_machines().map(|way| (way, has_one_input, has_one_input)));
    match program.compile(InputKind::Interleaved) {
        way if is_loops(&way) => ways.push((way, true, true)),
        _ => ways.extend(
            Some(program.compile(InputKind::AtHand)).filter(is_loops).map(|way| (way, true, false)),
        ),
    }
    ways
}

#[test]
fn engines_print_the_same_and_read_the_same() {
    let mut programs = 0;
    let mut loops = 0;
    let mut machines = 0;
    let mut elements = 0;
    for seed in seeds(300) {
        let (text, mut rng) = generate(seed);
        watched(&format!("seed {seed}:\n{text}"), || {
            let compiler = quartet_plucid_compile::Compiler(read(&text));
            let program = &compiler.0;
            let ways = ways(program);
            programs += 1;
            loops += ways.iter().filter(|way| matches!(way.0, Compiled::Loops(_))).count();
            machines += ways.iter().filter(|way| matches!(way.0, Compiled::Machines(_))).count();
            let executables: Vec<_> = ways.iter().map(|way| compile(&way.0)).collect();
            for round in 0..4 {
                let [is_typed, is_apart, is_table] = [0, 1, 2].map(|own| own == round);
                let take = if is_apart || is_table { 3 * ELEMENTS } else { ELEMENTS };
                let mut run =
                    Run { program, input: &input(&mut rng), is_typed, is_apart, is_table, take };
                let (mut expected, outcome) = run.reference();
                // Where an element is ⊥, the engines need not stop in the same way.
                if outcome.is_err() {
                    run.take = expected.iter().filter(|line| line.ends_with('\n')).count();
                    expected.truncate(
                        expected
                            .iter()
                            .rposition(|line| line.ends_with('\n'))
                            .map_or(0, |last| last + 1),
                    );
                }
                for (way, (executable, &(_, keeps_order, is_exact))) in
                    executables.iter().zip(&ways).enumerate()
                {
                    if run.take > 0
                        && (keeps_order || is_apart || is_table)
                        && (is_exact || !is_typed)
                    {
                        let found =
                            run.log(|world| run_natively(&compiler, executable, world, rng.bool()));
                        assert_eq!(
                            found,
                            (expected.clone(), Ok(())),
                            "in way {way}, on {}",
                            run.input
                        );
                    }
                }
                elements +=
                    expected.iter().filter(|line| line.ends_with('\n') && *line != "?\n").count();
            }
        });
    }
    assert!(loops * 5 > programs, "only {loops} of {programs} programs were loops");
    assert!(machines * 2 > programs, "only {machines} of {programs} programs were state machines");
    assert!(elements > programs * ELEMENTS, "only {elements} elements were compared");
}

#[test]
fn fmt_keeps_the_tree_and_the_comments() {
    for seed in seeds(200) {
        crate::layout::is_kept(&generate(seed).0, seed, "lucid", &["// @\n"], |loaded| {
            let program = loaded.program.downcast::<Program>().unwrap();
            program.net_text()
        });
    }
}
