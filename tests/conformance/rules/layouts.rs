use layouts::runtime::{Array, BitSet, Map};
use layouts::{Colour, Layouts, Node};

pub fn run() {
    let mut m = const { Layouts::new() };
    let node = Node::new(11).unwrap();
    assert_eq!(Node::new(12), None);
    m.visit(node).unwrap();
    let (visited, edges): (BitSet<Node, 2>, BitSet<(Node, Colour), 5>) = (m.visited(), m.edges());
    let (paint, next): (Array<Node, Colour, 12>, Map<Colour, Node, 3>) = (m.paint(), m.get_next());
    assert!(visited.contains(node) && edges.contains((node, Colour::Red)));
    assert_eq!((paint.get(node), next.get(Colour::Red)), (Colour::Red, Some(node)));
    assert_eq!((m.small(), m.signed(), m.medium()), (255, -128, 256));
    assert_eq!(size_of::<Layouts>(), 1 + 2 + 12 + (3 + 1) + 5 + 1 + 1 + 2);
}
