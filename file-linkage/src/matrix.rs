//! A square bit matrix that keeps only its non-empty words, once by row and once by column.

#[derive(Clone, Debug, Default)]
pub(crate) struct Matrix {
    rows: Vec<Line>,
    columns: Vec<Line>,
}

/// The non-empty words of a row or column, each with its number, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Line(Vec<(u32, u64)>);

impl Matrix {
    pub(crate) fn grow(&mut self) -> u32 {
        self.rows.push(Line::default());
        self.columns.push(Line::default());
        self.rows.len() as u32 - 1
    }

    pub(crate) fn row(&self, index: u32) -> &Line {
        &self.rows[index as usize]
    }

    pub(crate) fn column(&self, index: u32) -> &Line {
        &self.columns[index as usize]
    }

    /// Replaces a row, and returns the old one.
    pub(crate) fn set_row(&mut self, index: u32, row: Line) -> Line {
        let old = std::mem::replace(&mut self.rows[index as usize], row);
        let new = &self.rows[index as usize];
        for column in old.iter().filter(|column| !new.contains(*column)) {
            self.columns[column as usize].remove(index);
        }
        for column in new.iter().filter(|column| !old.contains(*column)) {
            self.columns[column as usize].insert(index);
        }
        old
    }
}

impl Line {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn contains(&self, bit: u32) -> bool {
        self.find(bit).is_ok_and(|at| self.0[at].1 & mask(bit) != 0)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        self.0.iter().flat_map(|&(number, word)| {
            let rests =
                std::iter::successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|it| *it != 0));
            rests.map(move |rest| number * u64::BITS + rest.trailing_zeros())
        })
    }

    pub(crate) fn insert(&mut self, bit: u32) {
        match self.find(bit) {
            Ok(at) => self.0[at].1 |= mask(bit),
            Err(at) => self.0.insert(at, (bit / u64::BITS, mask(bit))),
        }
    }

    fn remove(&mut self, bit: u32) {
        let Ok(at) = self.find(bit) else { return };
        self.0[at].1 &= !mask(bit);
        if self.0[at].1 == 0 {
            self.0.remove(at);
        }
    }

    fn find(&self, bit: u32) -> Result<usize, usize> {
        self.0.binary_search_by_key(&(bit / u64::BITS), |(number, _)| *number)
    }
}

fn mask(bit: u32) -> u64 {
    1 << (bit % u64::BITS)
}
