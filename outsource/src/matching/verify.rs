//! The owner's check of what the server was given. It lays out the whole published graph and moves
//! the earth, and so shares no step with the code that built them.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::{Label, Original, Succinct};
use crate::folders::{FIRST_HOSTED, Hosted, Owned};

/// Returns what it found to hold, or the first thing that does not.
pub(crate) fn verify(owned: &Owned, hosted: &Hosted) -> Result<Vec<String>, String> {
    let (original, graph) = (Original::of(owned), Succinct::read(&hosted.store, FIRST_HOSTED));
    ensure(
        hosted.store.arrays().count() == FIRST_HOSTED + Succinct::SECTIONS,
        "it holds more than the succinct graph",
    )?;
    let mut findings = vec![check_graph(original, graph)?];
    findings.extend(check_groups(original)?);
    Ok(findings)
}

fn ensure(holds: bool, otherwise: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| otherwise.to_owned())
}

/// Vertices go by their places in the alignment table.
fn check_graph(original: Original, graph: Succinct) -> Result<String, String> {
    let (k, count) = (original.k, original.table.len() as u32);
    ensure(
        graph.k == k && graph.neighbours.count() * k as usize == count as usize,
        "it has another k or size than the owner chose",
    )?;
    let ends = |from: u32| {
        graph
            .neighbours
            .get(from / k)
            .iter()
            .map(move |&to| Succinct::row(to) * k + (Succinct::column(to) + from % k) % k)
    };
    let mut expanded = Vec::from_iter((0..count).map(|from| Vec::from_iter(ends(from))));
    expanded.iter_mut().for_each(|row| row.sort_unstable());
    let has_edge = |from: u32, to: u32| expanded[from as usize].binary_search(&to).is_ok();
    let twin = |vertex: u32| vertex / k * k + (vertex + 1) % k;
    let is_automorphic = (0..count).into_par_iter().all(|from| {
        let row = &expanded[from as usize];
        row.is_sorted_by(|a, b| a < b)
            && row
                .iter()
                .all(|&to| to != from && has_edge(to, from) && has_edge(twin(to), twin(from)))
    });
    ensure(is_automorphic, "shifting its columns is no automorphism of a simple undirected graph")?;
    ensure(
        (0..count / k)
            .all(|row| graph.neighbours.get(row).is_sorted() && graph.labels.get(row).is_sorted()),
        "the order of its lists could say something",
    )?;

    let real = Vec::from_iter((0..count).filter_map(|place| {
        Some((original.table[place as usize], place)).filter(|pair| pair.0 != super::align::PADDING)
    }));
    let places = BTreeMap::from_iter(real.iter().copied());
    ensure(
        [places.len(), real.len()] == [original.edges.count(); 2],
        "a vertex is missing from the alignment table, or is in it twice",
    )?;
    let mut labels = vec![BTreeSet::new(); (count / k) as usize];
    for (vertex, place) in real {
        ensure(
            original.edges.get(vertex).iter().all(|other| has_edge(place, places[other])),
            "a real edge is missing",
        )?;
        labels[(place / k) as usize]
            .extend(original.held.get(vertex).iter().map(|&label| original.published(label).id));
    }
    ensure(
        (0..).zip(labels).all(|(row, labels)| labels.iter().eq(graph.labels.get(row))),
        "a row's labels are not its vertices' groups",
    )?;
    let edges = expanded.iter().map(Vec::len).sum::<usize>() / 2;
    Ok(format!(
        "each of {count} vertices has {} twin(s), over {edges} edges that include all real ones",
        k - 1
    ))
}

fn check_groups(original: Original) -> Result<Vec<String>, String> {
    let (mut domains, mut findings, mut taken) =
        (BTreeMap::<_, Vec<(Label, _)>>::new(), Vec::new(), BTreeSet::new());
    for (number, label) in
        (0..original.label_count()).map(|number| (number, original.label(number)))
    {
        domains
            .entry((label.kind.clone(), label.attribute.clone()))
            .or_default()
            .push((label, original.published(number)));
    }
    for mut labels in domains.into_values() {
        labels.sort_by(|a, b| a.0.by_value(&b.0));
        let (mut groups, mut furthest, (first, promised)) =
            (BTreeMap::<_, Vec<_>>::new(), 0.0_f64, &labels[0]);
        labels.iter().enumerate().for_each(|(place, (_, published))| {
            groups.entry(published.id).or_default().push(place)
        });
        for (id, group) in &groups {
            furthest = furthest.max(earth_moved(group, labels.len(), promised.is_ordered));
            let is_sound = taken.insert(*id)
                && group.len() >= labels.len().min(original.group_size as usize)
                && furthest <= promised.t + 1e-8;
            ensure(
                is_sound,
                &format!(
                    "a group of {} is too small, or further than t = {}",
                    first.domain(),
                    promised.t
                ),
            )?;
        }
        findings.extend((!first.is_type()).then(|| {
            format!(
                "{}: {} group(s), at a distance of at most {furthest:.4}",
                first.domain(),
                groups.len()
            )
        }));
    }
    Ok(findings)
}

/// The least work that spreads equal heaps on the places of `group` evenly over all `places`.
pub(super) fn earth_moved(group: &[usize], places: usize, is_ordered: bool) -> f64 {
    // In these units each place takes as much as the group has members.
    let (mut room, mut next, mut work) = (vec![group.len(); places], 0, 0.0);
    for &from in group {
        let mut heap = places;
        if !is_ordered {
            work += (heap - room[from]) as f64;
            continue;
        }
        // On a line, it is best to fill the places from the left.
        while heap > 0 {
            let moved = heap.min(room[next]);
            work += (moved * from.abs_diff(next)) as f64 / (places - 1).max(1) as f64;
            (heap, room[next]) = (heap - moved, room[next] - moved);
            next += usize::from(room[next] == 0);
        }
    }
    work / (group.len() * places) as f64
}
