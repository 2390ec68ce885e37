//! Disjoint sets of numbers: union-find.

pub struct Partition(Vec<usize>);

impl Partition {
    pub fn new(size: usize) -> Partition {
        Partition((0..size).collect())
    }

    /// The least member of its set.
    pub fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        self.0[one.max(other)] = one.min(other);
    }

    /// The root of each member.
    pub fn into_roots(mut self) -> Vec<usize> {
        (0..self.0.len()).map(|member| self.root(member)).collect()
    }
}
