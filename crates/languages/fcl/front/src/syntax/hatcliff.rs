//! Reads Hatcliff's notation, in which a program is a list.

use quartet_source::cursor::Doubts;
use quartet_source::{Diagnostic, Diagnostics, Source};
use quartet_values::Datum;

use super::data::{self, Dialect, Part};
use super::tree::{Block, Expr, Jump, Name, Node, Program};

pub fn parse<'s>(source: &'s Source, diagnostics: &mut Diagnostics) -> Option<Program<'s>> {
    let data = data::read_whole(source, Dialect::Scheme, diagnostics)?;
    Parser { text: source.text(), doubts: Doubts::default(), diagnostics }.program(data.root())
}

struct Parser<'s, 'd> {
    text: &'s str,
    doubts: Doubts,
    diagnostics: &'d mut Diagnostics,
}

impl<'s> Parser<'s, '_> {
    fn expected<T>(&mut self, what: &str, found: Part, shape: &str) -> Option<T> {
        let error = Diagnostic::error(format!("expected {what}"))
            .at(found.span(), format!("this is not {what}"));
        self.diagnostics.push(error.help(format!("write {shape}")));
        let words = self.text[found.span().range()].split(|next| !Datum::is_symbol_character(next));
        words.for_each(|word| self.doubts.add(word));
        None
    }

    /// Reads every item of a list, going on after an error.
    fn each<T>(
        &mut self,
        list: Part,
        what: &str,
        read: impl Fn(&mut Self, Part) -> Option<T>,
    ) -> Option<Vec<T>> {
        let Some(items) = list.items() else {
            let shape = format!("the {what} in brackets");
            return self.expected(&format!("a list of {what}"), list, &shape);
        };
        Some(items.into_iter().filter_map(|item| read(self, item)).collect())
    }

    fn name(&mut self, part: Part) -> Option<Name<'s>> {
        let text = &self.text[part.span().range()];
        if matches!(part.datum(), Datum::Symbol(_)) && !text.starts_with('"') {
            return Some(Name { text: if text == "−" { "-" } else { text }, span: part.span() });
        }
        self.expected("a name", part, "a name such as `x` or `save-n`")
    }

    fn program(mut self, part: Part) -> Option<Program<'s>> {
        let Some(&[parameters, entry, blocks]) = part.items().as_deref() else {
            return self.expected("a program", part, "`((PARAMETER ...) (LABEL) (BLOCK ...))`");
        };
        let parameters = self.each(parameters, "parameters", Self::name).unwrap_or_default();
        let entry = match entry.items().as_deref() {
            Some(&[label]) => self.name(label),
            _ => self.expected("the entry label in brackets", entry, "`(LABEL)`"),
        };
        if matches!(blocks.datum(), Datum::Empty) {
            return self.expected("a list of blocks", blocks, "at least one block");
        }
        let blocks = self.each(blocks, "blocks", Self::block);
        let blocks = blocks.filter(|blocks| !blocks.is_empty())?;
        Some(Program { parameters, entry, blocks, doubts: self.doubts })
    }

    fn block(&mut self, part: Part) -> Option<Block<'s>> {
        let Some(&[label, assignments, jump]) = part.items().as_deref() else {
            return self.expected("a block", part, "`(LABEL (ASSIGNMENT ...) JUMP)`");
        };
        let label = self.name(label);
        let assignments = self.each(assignments, "assignments", Self::assignment);
        let assignments = assignments.unwrap_or_default();
        let jump = self.jump(jump);
        let is_broken = jump.is_none();
        Some(Block { label: label?, span: part.span(), assignments, jump, is_broken })
    }

    fn assignment(&mut self, part: Part) -> Option<(Name<'s>, Expr<'s>)> {
        match part.items().as_deref() {
            Some(&[name, sign, expr]) if sign.is_symbol(":=") || sign.is_symbol("=") => {
                Some((self.name(name)?, self.expr(expr).unwrap_or_default()))
            }
            _ => self.expected("an assignment", part, "`(NAME := EXPRESSION)`"),
        }
    }

    fn jump(&mut self, part: Part) -> Option<Jump<'s>> {
        match part.items().as_deref() {
            Some(&[word, label]) if word.is_symbol("goto") => self.name(label).map(Jump::Goto),
            Some(&[word, expr]) if word.is_symbol("return") => self.expr(expr).map(Jump::Return),
            Some(&[word, test, yes, no]) if word.is_symbol("if") => {
                Some(Jump::If(self.expr(test)?, self.name(yes)?, self.name(no)?))
            }
            _ => {
                let shape = "`(goto LABEL)`, `(if TEST LABEL LABEL)` or `(return EXPRESSION)`";
                self.expected("a jump", part, shape)
            }
        }
    }

    /// Takes each node before its operands, and those from the right, which is postfix reversed.
    fn expr(&mut self, root: Part) -> Option<Expr<'s>> {
        let mut reversed = Vec::new();
        let mut pending = vec![root];
        while let Some(part) = pending.pop() {
            let span = part.span();
            let quoted =
                |part: Part| Node::Constant { datum: part.datum().clone(), quote: Some(span) };
            reversed.push(match (part.datum(), part.items().as_deref()) {
                (Datum::Integer(_), _) => {
                    Node::Constant { datum: part.datum().clone(), quote: None }
                }
                (Datum::Symbol(_), _) if self.text[span.range()].starts_with('"') => quoted(part),
                (Datum::Symbol(_), _) => Node::Variable(self.name(part)?),
                (_, Some(&[word, datum])) if word.is_symbol("quote") => quoted(datum),
                (_, Some([operator, operands @ ..])) => {
                    pending.extend(operands);
                    Node::Apply { operator: self.name(*operator)?, operands: operands.len(), span }
                }
                _ => return self.expected("an expression", part, "a quote before data: `'()`"),
            });
        }
        reversed.reverse();
        Some(reversed)
    }
}
