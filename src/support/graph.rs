//! Strongly connected components.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Nodes that can all reach each other.
pub struct Component<N> {
    pub members: Vec<N>,
    /// False for a single node with no edge to itself.
    pub is_cyclic: bool,
}

/// A node on the depth-first path.
struct Frame<N> {
    node: N,
    /// Its place on the stack, and the lowest place that it is known to reach.
    place: usize,
    lowest: usize,
    has_back_edge: bool,
    successors: std::vec::IntoIter<N>,
}

/// The components that `roots` lead to, each after all that it leads to. Tarjan's algorithm, with
/// an explicit stack.
pub fn components<N: Copy + Eq + Hash>(
    roots: impl IntoIterator<Item = N>,
    mut successors: impl FnMut(N) -> Vec<N>,
) -> Vec<Component<N>> {
    let (mut found, mut stack, mut path) = (Vec::new(), Vec::new(), Vec::<Frame<N>>::new());
    // `None` once a node has its component.
    let mut places = FxHashMap::<N, Option<usize>>::default();
    let mut roots = roots.into_iter();
    loop {
        let next = path.last_mut().map_or_else(|| roots.next(), |it| it.successors.next());
        match next.map(|node| (node, places.get(&node))) {
            Some((node, None)) => {
                let (place, successors) = (stack.len(), successors(node).into_iter());
                places.insert(node, Some(place));
                stack.push(node);
                path.push(Frame { node, place, lowest: place, has_back_edge: false, successors });
            }
            Some((_, Some(&place))) => {
                if let Some((frame, place)) = path.last_mut().zip(place) {
                    (frame.lowest, frame.has_back_edge) = (frame.lowest.min(place), true);
                }
            }
            None => {
                let Some(frame) = path.pop() else { return found };
                if frame.lowest == frame.place {
                    let members = stack.split_off(frame.place);
                    places.extend(members.iter().map(|&it| (it, None)));
                    let is_cyclic = members != [frame.node] || frame.has_back_edge;
                    found.push(Component { members, is_cyclic });
                } else if let Some(parent) = path.last_mut() {
                    parent.lowest = parent.lowest.min(frame.lowest);
                }
            }
        }
    }
}
