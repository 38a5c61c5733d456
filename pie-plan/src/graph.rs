//! Strongly connected components, for graphs of rules and of terms alike.

/// The component of each node, and their number. An edge never leads to a higher component.
///
/// This is Tarjan's algorithm with its own stack, since a chain may be millions of nodes long.
pub fn components<'g>(nodes: usize, successors: impl Fn(u32) -> &'g [u32]) -> (Vec<u32>, u32) {
    const UNSET: u32 = u32::MAX;
    let mut component = vec![UNSET; nodes];
    let mut arrival = vec![UNSET; nodes];
    let (mut arrivals, mut count) = (0, 0);
    let mut open: Vec<u32> = Vec::new();
    // Each frame is a node, the edges that it has left, and the earliest open node that it reaches.
    let mut path: Vec<(u32, &[u32], u32)> = Vec::new();
    for root in 0..nodes as u32 {
        let mut entering = (arrival[root as usize] == UNSET).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                arrival[node as usize] = arrivals;
                open.push(node);
                path.push((node, successors(node), arrivals));
                arrivals += 1;
            }
            let Some((node, edges, low)) = path.last_mut() else { break };
            if let Some((&next, rest)) = edges.split_first() {
                *edges = rest;
                if arrival[next as usize] == UNSET {
                    entering = Some(next);
                } else if component[next as usize] == UNSET {
                    *low = arrival[next as usize].min(*low);
                }
                continue;
            }
            let (node, low) = (*node, *low);
            path.pop();
            if low == arrival[node as usize] {
                while let Some(member) = open.pop() {
                    component[member as usize] = count;
                    if member == node {
                        break;
                    }
                }
                count += 1;
            } else if let Some((_, _, parent_low)) = path.last_mut() {
                *parent_low = low.min(*parent_low);
            }
        }
    }
    (component, count)
}
