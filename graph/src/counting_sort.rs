/// A stable counting sort of `items` into `sorted`. Returns where each group ends.
#[inline]
pub fn distribute<T: Copy>(
    items: &[T],
    sorted: &mut [T],
    groups: usize,
    group_of: impl Fn(&T) -> usize,
) -> Vec<usize> {
    // One array holds each group's size, then its start, and in the end its end.
    let mut cursors = vec![0; groups];
    for item in items {
        cursors[group_of(item)] += 1;
    }
    let mut start = 0;
    for cursor in &mut cursors {
        let size = *cursor;
        *cursor = start;
        start += size;
    }
    for item in items {
        let cursor = &mut cursors[group_of(item)];
        sorted[*cursor] = *item;
        *cursor += 1;
    }
    cursors
}
