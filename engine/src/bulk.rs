//! Tables with millions of entries, kept from holding up work that has been told to stop.

use std::ops::{Deref, DerefMut};

const MEBIBYTE: usize = 1 << 20;

/// Makes sure of room for more entries. Growing copies the list and cannot be interrupted, so a list of over a mebibyte
/// leaps ahead. The part that is not yet used takes addresses, but no memory.
#[inline]
pub(crate) fn make_room<T>(list: &mut Vec<T>, more: usize) {
    if list.capacity() - list.len() < more && size_of_val(&list[..]) >= MEBIBYTE / 2 {
        let mebibytes = if size_of_val(&list[..]) < 8 * MEBIBYTE { 16 } else { 128 };
        _ = list.try_reserve((mebibytes * MEBIBYTE / size_of::<T>()).saturating_sub(list.len()).max(more));
    }
}

/// A value of many small parts, which another thread frees if they are very many.
#[derive(Default)]
pub(crate) struct Bulk<T: Default + Send + 'static> {
    value: T,
    /// Roughly what its parts take.
    pub bytes: usize,
}

impl<T: Default + Send + 'static> Drop for Bulk<T> {
    fn drop(&mut self) {
        if self.bytes >= 8 * MEBIBYTE {
            let value = std::mem::take(&mut self.value);
            _ = std::thread::Builder::new().spawn(move || drop(value));
        }
    }
}

impl<T: Default + Send + 'static> Deref for Bulk<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Default + Send + 'static> DerefMut for Bulk<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}
