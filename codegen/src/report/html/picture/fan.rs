//! One node with the arrows that leave it, each on a row of its own with its whole label.

use super::text::Block;
use super::{Drawn, Graph, MARGIN, Picture, Point, Rect, Size};

/// The room for the bend, and for the head of an arrow.
const SPREAD: i32 = 70;
const TAIL: i32 = 30;
const GAP: i32 = 8;

pub fn draw(graph: &Graph, node: usize) -> Picture {
    let arrows = graph.arrows.iter().filter(|arrow| arrow.from == node);
    let mut rows: Vec<_> = arrows
        .map(|arrow| (arrow, Block::label(&arrow.lines, usize::MAX), graph.plain_box(arrow.to)))
        .collect();
    let mut source = graph.plain_box(node);
    let labels_at = MARGIN + source.rect.size.width + SPREAD;
    let widest = rows.iter().map(|(_, label, _)| label.label_size().width).max().unwrap_or(0);
    let mut foot = MARGIN - GAP;
    for (_, label, target) in &mut rows {
        let size = target.rect.size;
        let height = label.label_size().height.max(size.height);
        let y = foot + GAP + (height - size.height) / 2;
        target.rect.at = Point { x: labels_at + widest + TAIL, y };
        foot += GAP + height;
    }
    let height = foot.max(MARGIN + source.rect.size.height) + MARGIN;
    source.rect.at = Point { x: MARGIN, y: (height - source.rect.size.height) / 2 };
    let start = Point { x: source.rect.right(), ..source.rect.centre() };
    let mut picture =
        Picture { title: format!("Out of {}", graph.full_name(node)), ..Picture::default() };
    picture.nodes.push(source);
    for (arrow, label, mut target) in rows {
        let tip = Point { x: target.rect.at.x, ..target.rect.centre() };
        let (level, x) = (Point { x: labels_at, ..tip }, start.x + SPREAD / 2);
        let path =
            format!("M{start}C{} {} {level}H{}", Point { x, ..start }, Point { x, ..tip }, tip.x);
        let centre = level + Point { x: label.label_size().width / 2, y: 0 };
        picture.arrows.push(Drawn::new(graph, arrow, path, [level, tip]).labelled(&label, centre));
        // The target of a loop is not marked as active a second time.
        target.key = target.key.filter(|_| arrow.to != node);
        picture.nodes.push(target);
    }
    let right = picture.nodes.iter().map(|node| Rect::right(&node.rect)).max().unwrap_or(0);
    Picture { size: Size { width: right + MARGIN, height }, ..picture }
}
