//! Integer FCL as C: one function, with a label for each block.

use std::fmt::Write;

use index_vec::IndexVec;
use quartet_fcl::chart::{Chart, Variables};
use quartet_fcl::{Expr, Jump, Label, Node, Operator, Program, Variable};
use quartet_values::{Arith, Cond, Datum};

use crate::Translated;
use crate::c::{self, Code, Identifiers};

pub fn to_c(program: &Program) -> Translated {
    super::beyond_integers(program, "C").map_or(Ok(()), Err)?;
    let mut variables = Identifiers::new();
    let mut labels = Identifiers::new();
    let names: IndexVec<Variable, String> =
        program.variables.iter().map(|name| variables.fresh(name)).collect();
    let labels: IndexVec<Label, String> =
        program.blocks.iter().map(|block| labels.fresh(&block.name)).collect();
    let mut reached = Chart::new(program).order;
    reached.sort();

    let mut body = String::new();
    let mut read = Variables::new();
    for label in reached {
        let block = &program.blocks[label];
        read.extend(block.exprs().flat_map(Expr::variables));
        _ = writeln!(body, "{}:", labels[label]);
        for (variable, value) in &block.assignments {
            _ = writeln!(body, "    {} = {};", names[*variable], code(value, &names));
        }
        _ = match &block.jump {
            Jump::Goto(next) => writeln!(body, "    goto {};", labels[*next]),
            Jump::If(test, yes, no) => {
                let test = code(test, &names);
                writeln!(body, "    if ({test}) goto {}; else goto {};", labels[*yes], labels[*no])
            }
            Jump::Return(result) => writeln!(body, "    return {};", code(result, &names)),
        };
    }
    if !body.contains("    return ") {
        body += "    return 0;\n";
    }
    let (parameters, others) = names.raw.split_at(program.parameters);
    let declared: Vec<String> = parameters.iter().map(|name| format!("int64_t {name}")).collect();
    let declared = if declared.is_empty() { "void".into() } else { declared.join(", ") };
    let mut text = format!("static int64_t run({declared}) {{\n");
    others.iter().for_each(|name| _ = writeln!(text, "    int64_t {name} = 0;"));
    for unread in names.indices().filter(|variable| !read.contains(variable)) {
        _ = writeln!(text, "    (void){};", names[unread]);
    }
    let arguments: Vec<String> =
        (1..=parameters.len()).map(|place| format!("argument(argv[{place}])")).collect();
    _ = write!(
        text,
        "    goto {};\n{body}}}\n\nint main(int argc, char **argv) {{\n    if (argc != {}) {{\n        \
         fprintf(stderr, \"usage: %s {}\\n\", argv[0]);\n        return 2;\n    }}\n    return print_number(run({}));\n}}\n",
        labels[program.entry],
        parameters.len() + 1,
        parameters.join(" "),
        arguments.join(", ")
    );
    Ok(c::file("From FCL. It takes its arguments in order.", "", &text))
}

fn code(expr: &Expr, names: &IndexVec<Variable, String>) -> Code {
    use Operator::*;
    expr.reduce(|node, operands: &[Code]| {
        let operator = match node {
            Node::Constant(Datum::Integer(number), _) => return Code::integer(number),
            Node::Constant(..) => unreachable!("the program is on integers"),
            Node::Variable(variable) => return Code::atom(&names[*variable]),
            Node::Apply(application) => application.operator,
        };
        let all = |unit: &str, combine: &dyn Fn(&Code, &Code) -> Code| match operands {
            [a, b, rest @ ..] => {
                rest.iter().fold(combine(a, b), |so_far, next| combine(&so_far, next))
            }
            _ => operands.iter().fold(Code::atom(unit), |unit, only| combine(&unit, only)),
        };
        match (operator, operands) {
            (Add, _) => all("0", &|a, b| Code::arithmetic(Arith::Add, a, b)),
            (Multiply, _) => all("1", &|a, b| Code::arithmetic(Arith::Mul, a, b)),
            (And, _) => all("1", &|a, b| Code::logic(true, a, b)),
            (Or, _) => all("0", &|a, b| Code::logic(false, a, b)),
            (Monus, [a, b]) => Code::call("monus", &[a, b]),
            (Subtract, [a, b]) => Code::arithmetic(Arith::Sub, a, b),
            (Quotient, [a, b]) => Code::call("total_divide", &[a, b]),
            (Remainder, [a, b]) => Code::call("total_rem", &[a, b]),
            (Equal, [a, b]) => Code::comparison(Cond::Eq, a, b),
            (Unequal, [a, b]) => Code::comparison(Cond::Ne, a, b),
            (Order(cond), [a, b]) => Code::comparison(cond, a, b),
            (Negate, [a]) => Code::arithmetic(Arith::Sub, &Code::atom("0"), a),
            (Not, [a]) => a.not(),
            (Fail, [a]) => Code::call("fail_with", &[a]),
            _ => unreachable!("the program is on integers"),
        }
    })
}
