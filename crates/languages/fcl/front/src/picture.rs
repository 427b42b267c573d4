//! A program as its flow chart.

use quartet_source::Span;
use quartet_source::picture::Picture;

use crate::article::Article;
use crate::program::{Jump, Program};

impl Program {
    pub fn picture(&self) -> Picture {
        let mut picture = Picture::new("flow chart");
        let article = Article::new(self);
        for (label, block) in self.blocks.iter_enumerated() {
            let mut lines = article.lines(label);
            let jump = lines.pop();
            lines.extend(match &block.jump {
                Jump::Goto(_) => None,
                Jump::If(test, ..) => Some(format!("if {}", article.expr(test))),
                Jump::Return(_) => jump,
            });
            picture.node(&block.name, lines, block.span);
        }
        let start =
            picture.node(format!("({})", self.parameters().join(" ")), Vec::new(), Span::default());
        picture.edge(start, self.entry.index(), "");
        for (label, block) in self.blocks.iter_enumerated() {
            let words: &[&str] =
                if let Jump::If(..) = block.jump { &["then", "else"] } else { &[""] };
            for (target, &word) in block.jump.targets().zip(words) {
                picture.edge(label.index(), target.index(), word);
            }
        }
        picture
    }
}
