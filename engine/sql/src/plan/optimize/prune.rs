//! Drops the columns that nothing reads, and lists those that each operator must carry.
//!
//! Readers are visited before what they read, so one set of marks serves the whole query.

use crate::plan::tree::{Col, Kind, Node, Op, Query, Scalar};

struct Needed(Vec<bool>);

pub(super) fn prune(query: &mut Query) {
    let mut needed = Needed(vec![false; query.names.len()]);
    query.outputs.iter_mut().flatten().for_each(|output| needed.scalar(output));
    needed.node(&mut query.root);
    for shared in &mut query.shared {
        shared.row.iter_mut().for_each(|value| needed.scalar(value));
        needed.node(&mut shared.node);
    }
}

/// Keeps the items whose flags are set.
fn keep<T>(items: &mut Vec<T>, flags: &[bool]) {
    let mut flags = flags.iter();
    items.retain(|_| flags.next() == Some(&true));
}

impl Needed {
    fn has(&self, column: &Col) -> bool {
        self.0[column.0]
    }

    fn of(&self, node: &Node) -> Vec<Col> {
        node.provides().iter().filter(|column| self.has(column)).collect()
    }

    fn scalar(&mut self, scalar: &mut Scalar) {
        scalar.args.iter_mut().for_each(|arg| self.scalar(arg));
        match &mut scalar.kind {
            Kind::Column(column) => self.0[column.0] = true,
            Kind::Subquery(subquery) => self.node(&mut subquery.node),
            _ => {}
        }
    }

    fn node(&mut self, node: &mut Node) {
        match &mut *node.op {
            Op::Scan(scan) => {
                scan.columns.retain(|(_, column)| self.has(column));
                scan.key.take_if(|key| !self.has(key));
            }
            Op::Shared { columns, .. } | Op::Working { columns, .. } => {
                columns.retain(|(_, column)| self.has(column));
            }
            Op::Compute { input, columns } => {
                columns.retain(|(column, value)| self.has(column) || value.is_volatile());
                if columns.is_empty() {
                    *node = input.take();
                    return self.node(node);
                }
            }
            Op::Append { arms, columns } => {
                let flags: Vec<bool> = columns.iter().map(|column| self.has(column)).collect();
                arms.iter_mut().for_each(|arm| keep(&mut arm.row, &flags));
                keep(columns, &flags);
            }
            Op::Group(group) => {
                group.calls.retain(|(column, _)| self.has(column));
                group.constant.retain(|(column, _)| self.has(column));
            }
            Op::Window(window) => {
                window.calls.retain(|(column, _)| self.has(column));
                window.carried = self.of(&window.input);
            }
            Op::Sort { input, carried, .. } => *carried = self.of(input),
            Op::Join(join) => {
                join.conditions.iter_mut().for_each(|condition| self.scalar(condition));
                if join.hash.is_some() {
                    join.carried[0] = self.of(&join.left);
                }
                join.carried[1] = self.of(&join.right);
                join.hash.iter_mut().flatten().flatten().for_each(|key| self.scalar(key));
                self.node(&mut join.right);
                return self.node(&mut join.left);
            }
            Op::Write(write) => write.new.retain(|(_, column)| self.has(column)),
            _ => {}
        }
        node.scalars_mut().into_iter().for_each(|scalar| self.scalar(scalar));
        node.inputs_mut().into_iter().for_each(|input| self.node(input));
    }
}
