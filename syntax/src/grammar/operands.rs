//! The list of a node's operands, which two versions of a text can share.

use std::ops::Deref;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum Operands<T> {
    Own(Vec<T>),
    Shared(Arc<Vec<T>>),
}

impl<T: Clone> Operands<T> {
    /// The same list, whose clones from now on cost nothing.
    pub fn shared(self) -> Operands<T> {
        match self {
            Operands::Own(all) => Operands::Shared(Arc::new(all)),
            shared => shared,
        }
    }

    /// Copies the list first if a clone still shares it.
    pub fn to_mut(&mut self) -> &mut Vec<T> {
        match self {
            Operands::Own(all) => all,
            Operands::Shared(all) => Arc::make_mut(all),
        }
    }
}

impl<T> Deref for Operands<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Operands::Own(all) => all,
            Operands::Shared(all) => all,
        }
    }
}

impl<'a, T> IntoIterator for &'a Operands<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
