//! Searches on graphs whose nodes are `0..n`, without recursion.

/// The strongly connected components of a graph, numbered so that no edge leads to a higher number.
#[derive(Clone, Debug)]
pub struct Components {
    /// The component of each node.
    pub of: Vec<u32>,
    /// How many there are.
    pub count: usize,
}

/// Tarjan's algorithm.
pub fn components<I: Iterator<Item = usize>>(
    nodes: usize,
    successors: impl Fn(usize) -> I,
) -> Components {
    const NONE: u32 = u32::MAX;
    let mut found = Components { of: vec![NONE; nodes], count: 0 };
    let mut lowest = vec![NONE; nodes];
    let mut open: Vec<u32> = Vec::new();
    let mut path = Vec::new();
    for root in 0..nodes {
        let mut entering = (lowest[root] == NONE).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                lowest[node] = open.len() as u32;
                path.push((node, open.len(), successors(node)));
                open.push(node as u32);
            }
            let Some((node, place, rest)) = path.last_mut() else { break };
            let (node, place) = (*node, *place);
            match rest.next() {
                Some(next) if lowest[next] == NONE => entering = Some(next),
                Some(next) if found.of[next] == NONE => {
                    lowest[node] = lowest[node].min(lowest[next])
                }
                Some(_) => {}
                None => {
                    path.pop();
                    if lowest[node] as usize == place {
                        open.drain(place..)
                            .for_each(|member| found.of[member as usize] = found.count as u32);
                        found.count += 1;
                    } else if let Some(&(parent, ..)) = path.last() {
                        lowest[parent] = lowest[parent].min(lowest[node]);
                    }
                }
            }
        }
    }
    found
}

/// The nodes that `roots` reach, in breadth-first order.
pub fn reachable<I: Iterator<Item = usize>>(
    nodes: usize,
    roots: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> I,
) -> Vec<usize> {
    let mut seen = vec![false; nodes];
    let mut is_new = move |node: &usize| !std::mem::replace(&mut seen[*node], true);
    let mut order: Vec<usize> = roots.into_iter().filter(&mut is_new).collect();
    let mut next = 0;
    while let Some(&node) = order.get(next) {
        order.extend(successors(node).filter(&mut is_new));
        next += 1;
    }
    order
}

/// For each node, whether it reaches a cycle through an edge marked `true`.
pub fn reaches_marked_cycle<I: Iterator<Item = (usize, bool)>>(
    nodes: usize,
    edges: impl Fn(usize) -> I,
) -> Vec<bool> {
    let components = components(nodes, |node| edges(node).map(|(target, _)| target));
    let mut order: Vec<usize> = (0..nodes).collect();
    order.sort_unstable_by_key(|&node| components.of[node]);
    let mut live = vec![false; components.count];
    for node in order {
        let own = components.of[node] as usize;
        live[own] = live[own]
            || edges(node).any(|(target, marked)| {
                let other = components.of[target] as usize;
                if other == own { marked } else { live[other] }
            });
    }
    components.of.iter().map(|&component| live[component as usize]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_are_the_classes_of_mutual_reachability() {
        for seed in 1..200_usize {
            let successors = |node: usize| {
                (0..(node + seed) % 3).map(move |edge| (node * seed + edge * 5 + seed / 9) % 9)
            };
            let found = components(9, successors);
            let reaches = |from, to| reachable(9, [from], successors).contains(&to);
            for (a, b) in (0..9).flat_map(|a| (0..9).map(move |b| (a, b))) {
                assert_eq!(found.of[a] == found.of[b], reaches(a, b) && reaches(b, a));
                assert!(!reaches(a, b) || found.of[a] >= found.of[b]);
            }
        }
    }
}
