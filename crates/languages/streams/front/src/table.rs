//! Streams side by side over time, as a trace prints them.

pub struct Table {
    pub title: Option<String>,
    /// The first is the heading.
    pub rows: Vec<Vec<String>>,
    /// How many times the table would have if it were not cut.
    pub times: usize,
}

impl Table {
    pub fn write(&self, text: &mut String, most_rows: usize) {
        if let Some(title) = &self.title {
            text.extend(["\n", title, "\n"]);
        }
        let rows = &self.rows[..self.rows.len().min(most_rows.saturating_add(1))];
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
        for row in rows {
            for (column, (cell, width)) in row.iter().zip(&widths).enumerate() {
                let padding = width - cell.chars().count() + if column == 0 { 0 } else { 2 };
                text.extend(std::iter::repeat_n(' ', padding).chain(cell.chars()));
            }
            text.push('\n');
        }
    }
}
