//! A set of page numbers.

#[derive(Clone, Default)]
pub(crate) struct Bitmap {
    words: Vec<u64>,
    count: u64,
    /// Every word before this one is full.
    full_words: usize,
}

impl Bitmap {
    pub(crate) fn from_words(words: Vec<u64>) -> Self {
        Self {
            count: words.iter().map(|word| u64::from(word.count_ones())).sum(),
            words,
            full_words: 0,
        }
    }

    /// The words up to the last one that has a member.
    pub(crate) fn words(&self) -> &[u64] {
        &self.words[..self.words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1)]
    }

    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    /// One more than the greatest member.
    pub(crate) fn end(&self) -> u64 {
        let words = self.words();
        words.last().map_or(0, |last| words.len() as u64 * 64 - u64::from(last.leading_zeros()))
    }

    pub(crate) fn contains(&self, number: u64) -> bool {
        self.words.get((number / 64) as usize).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    pub(crate) fn insert(&mut self, number: u64) {
        if !self.contains(number) {
            let index = (number / 64) as usize;
            if index >= self.words.len() {
                self.words.resize(index + 1, 0);
            }
            self.words[index] |= 1 << (number % 64);
            self.count += 1;
        }
    }

    pub(crate) fn remove(&mut self, number: u64) {
        if self.contains(number) {
            let index = (number / 64) as usize;
            self.words[index] &= !(1 << (number % 64));
            self.count -= 1;
            self.full_words = self.full_words.min(index);
        }
    }

    /// Inserts and returns the least number that is not a member.
    pub(crate) fn insert_lowest(&mut self) -> u64 {
        while self.words.get(self.full_words) == Some(&u64::MAX) {
            self.full_words += 1;
        }
        let bit = self.words.get(self.full_words).map_or(0, |word| word.trailing_ones());
        let number = self.full_words as u64 * 64 + u64::from(bit);
        self.insert(number);
        number
    }
}
