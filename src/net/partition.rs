//! Union-find over `0..n`.

pub(crate) struct Partition {
    parent: Vec<usize>,
}

impl Partition {
    pub(crate) fn new(size: usize) -> Self {
        Self { parent: (0..size).collect() }
    }

    /// The smallest member of the class of `item`.
    pub(crate) fn find(&mut self, mut item: usize) -> usize {
        while self.parent[item] != item {
            self.parent[item] = self.parent[self.parent[item]];
            item = self.parent[item];
        }
        item
    }

    pub(crate) fn join_all(&mut self, items: impl IntoIterator<Item = usize>) {
        let mut items = items.into_iter();
        let Some(first) = items.next() else { return };
        for item in items {
            let (a, b) = (self.find(first), self.find(item));
            self.parent[a.max(b)] = a.min(b);
        }
    }

    /// Every class in ascending order, ordered by their smallest members.
    pub(crate) fn classes(mut self) -> Vec<Vec<usize>> {
        let mut classes: Vec<Vec<usize>> = Vec::new();
        let mut class_of = vec![0; self.parent.len()];
        for item in 0..self.parent.len() {
            let root = self.find(item);
            if root == item {
                class_of[item] = classes.len();
                classes.push(Vec::new());
            }
            classes[class_of[root]].push(item);
        }
        classes
    }
}
