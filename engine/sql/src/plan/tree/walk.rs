//! What every operator has: inputs, expressions, and columns that it defines.

use rowproof_analyzer::clauses::Bound;

use super::{Change, Col, Cols, JoinKind, Kind, Node, Op, Scalar, WriteArm};

/// Writes each accessor once, for shared and for exclusive references.
macro_rules! parts {
    ($inputs:ident $scalars:ident $iter:ident $($mutable:tt)?) => {
        /// In the order in which they are written.
        pub(in crate::plan) fn $inputs(&$($mutable)? self) -> Vec<&$($mutable)? Node> {
            match &$($mutable)? *self.op {
                Op::Scan(_) | Op::Values { .. } => Vec::new(),
                Op::Functions { input, .. } => vec![input],
                Op::Shared { .. } | Op::Working { .. } => Vec::new(),
                Op::Filter { input, .. } | Op::Compute { input, .. } => vec![input],
                Op::Repeat { input, .. } | Op::Distinct { input, .. } => vec![input],
                Op::Sort { input, .. } | Op::Lock { input, .. } => vec![input],
                Op::Join(join) => vec![&$($mutable)? join.left, &$($mutable)? join.right],
                Op::Group(group) => vec![&$($mutable)? group.input],
                Op::Window(window) => vec![&$($mutable)? window.input],
                Op::Limit(limit) => vec![&$($mutable)? limit.input],
                Op::Write(write) => vec![&$($mutable)? write.input],
                Op::Append { arms, .. } => arms.$iter().map(|arm| &$($mutable)? arm.node).collect(),
                Op::Recursion { arms, .. } => arms.$iter().map(|arm| &$($mutable)? arm.node).collect(),
            }
        }

        /// Its own, not those of its inputs.
        pub(in crate::plan) fn $scalars(&$($mutable)? self) -> Vec<&$($mutable)? Scalar> {
            let mut all = Vec::new();
            macro_rules! add {
                ($from:expr) => { all.extend($from.$iter()) };
                ($from:expr, $field:tt) => { all.extend($from.$iter().map(|it| &$($mutable)? it.$field)) };
            }
            match &$($mutable)? *self.op {
                Op::Shared { .. } | Op::Working { .. } => {}
                Op::Scan(scan) => {
                    add!(scan.access.fixed, 1);
                    add!(scan.access.lower, 0);
                    add!(scan.access.upper, 0);
                }
                Op::Values { rows, .. } => all.extend(rows.$iter().flatten()),
                Op::Functions { calls, .. } => calls.$iter().for_each(|call| add!(call.args)),
                Op::Filter { conditions, .. } => add!(conditions),
                Op::Compute { columns, .. } => add!(columns, 1),
                Op::Repeat { times, .. } => all.push(times),
                Op::Distinct { keys, .. } => add!(keys),
                Op::Sort { keys, .. } => add!(keys, value),
                Op::Lock { locks, .. } => add!(locks, key),
                Op::Append { arms, .. } => arms.$iter().for_each(|arm| add!(arm.row)),
                Op::Recursion { arms, .. } => arms.$iter().for_each(|arm| add!(arm.row)),
                Op::Join(join) => {
                    all.extend(join.hash.$iter().flatten().flatten());
                    add!(join.conditions);
                }
                Op::Limit(limit) => {
                    add!(limit.count);
                    add!(limit.offset);
                    add!(limit.ties);
                }
                Op::Group(group) => {
                    add!(group.keys, 1);
                    add!(group.constant, 1);
                    for (_, call) in group.calls.$iter() {
                        add!(call.direct);
                        add!(call.args);
                        add!(call.order, value);
                        add!(call.filter);
                    }
                }
                Op::Window(window) => {
                    add!(window.partition);
                    add!(window.order, value);
                    for (_, call) in window.calls.$iter() {
                        add!(call.args);
                        add!(call.filter);
                        for bound in [&$($mutable)? call.frame.start, &$($mutable)? call.frame.end] {
                            if let Bound::Preceding(offset) | Bound::Following(offset) = bound {
                                all.push(&$($mutable)? offset.distance);
                            }
                        }
                    }
                }
                Op::Write(write) => {
                    add!(write.key);
                    for arm in write.arms.$iter() {
                        add!(arm.condition);
                        let mut update = None;
                        match &$($mutable)? arm.change {
                            Change::Insert(values, conflict) => {
                                add!(values);
                                if let Some(conflict) = conflict {
                                    add!(conflict.first, 1);
                                    add!(conflict.condition);
                                    update = conflict.update.$iter().next();
                                }
                            }
                            Change::Update(assignments) => update = Some(assignments),
                            Change::Delete | Change::Nothing => {}
                        }
                        if let Some(update) = update {
                            add!(update.first, 1);
                            add!(update.row);
                        }
                    }
                }
            }
            all
        }
    };
}

fn firsts<T>(pairs: &[(Col, T)]) -> impl Iterator<Item = Col> {
    pairs.iter().map(|pair| pair.0)
}

fn seconds(pairs: &[(usize, Col)]) -> impl Iterator<Item = Col> {
    pairs.iter().map(|pair| pair.1)
}

impl Node {
    parts!(inputs scalars iter);
    parts!(inputs_mut scalars_mut iter_mut mut);

    fn defines(&self, all: &mut Vec<Col>) {
        match &*self.op {
            Op::Scan(scan) => all.extend(seconds(&scan.columns).chain(scan.key)),
            Op::Values { columns, .. } | Op::Append { columns, .. } => all.extend(columns),
            Op::Recursion { columns, .. } => all.extend(columns),
            Op::Functions { calls, ordinality, .. } => {
                all.extend(calls.iter().flat_map(|call| &call.columns).chain(ordinality));
            }
            Op::Shared { columns, .. } | Op::Working { columns, .. } => {
                all.extend(seconds(columns))
            }
            Op::Compute { columns, .. } => all.extend(firsts(columns)),
            Op::Group(group) => {
                all.extend(firsts(&group.keys).chain(firsts(&group.constant)));
                all.extend(firsts(&group.calls).chain(firsts(&group.groupings)));
            }
            Op::Window(window) => all.extend(firsts(&window.calls)),
            Op::Write(write) => {
                all.extend(seconds(&write.new).chain([write.action]));
                if let [WriteArm { change: Change::Insert(_, Some(conflict)), .. }] =
                    &write.arms[..]
                {
                    all.extend(seconds(&conflict.existing));
                }
            }
            _ => {}
        }
    }

    /// The columns that an operator above it can read.
    pub(in crate::plan) fn provides(&self) -> Cols {
        let (mut all, mut waiting) = (Vec::new(), vec![self]);
        while let Some(node) = waiting.pop() {
            node.defines(&mut all);
            match &*node.op {
                Op::Group(_) | Op::Append { .. } | Op::Recursion { .. } => {}
                Op::Join(join) if matches!(join.kind, JoinKind::Semi | JoinKind::Anti) => {
                    waiting.push(&join.left);
                }
                _ => waiting.extend(node.inputs()),
            }
        }
        all.into()
    }

    /// The columns of other operators that it reads. With none, every run gives the same rows.
    pub(in crate::plan) fn reads(&self) -> Cols {
        let (mut read, mut defined) = (Vec::new(), Vec::new());
        self.gather(&mut read, &mut defined);
        Cols::from(read).without(&Cols::from(defined))
    }

    pub(super) fn gather(&self, read: &mut Vec<Col>, defined: &mut Vec<Col>) {
        self.defines(defined);
        match &*self.op {
            Op::Working { round, .. } => read.push(*round),
            Op::Recursion { round, .. } => defined.push(*round),
            Op::Write(write) => {
                for arm in &write.arms {
                    let update = match &arm.change {
                        Change::Update(update) => Some(update),
                        Change::Insert(_, Some(conflict)) => {
                            defined
                                .extend(seconds(&conflict.excluded).chain(firsts(&conflict.first)));
                            conflict.update.as_ref()
                        }
                        _ => None,
                    };
                    defined.extend(update.iter().flat_map(|update| firsts(&update.first)));
                }
            }
            _ => {}
        }
        self.scalars().into_iter().for_each(|scalar| scalar.gather(read, defined));
        self.inputs().into_iter().for_each(|input| input.gather(read, defined));
    }

    pub(in crate::plan) fn any_scalar(&self, test: &mut dyn FnMut(&Scalar) -> bool) -> bool {
        self.scalars().into_iter().any(|scalar| scalar.any(test))
            || self.inputs().into_iter().any(|input| input.any_scalar(test))
    }

    /// Whether running it more or less often could be noticed.
    pub(in crate::plan) fn is_volatile(&self) -> bool {
        let own = match &*self.op {
            Op::Lock { .. } | Op::Write(_) => true,
            Op::Functions { calls, .. } => calls.iter().any(|call| call.source.volatile),
            _ => false,
        };
        own || self.scalars().into_iter().any(Scalar::is_volatile)
            || self.inputs().into_iter().any(Node::is_volatile)
    }
}

impl Scalar {
    /// Visits its outermost subqueries, and those in their operands.
    pub(in crate::plan) fn each_subquery(&mut self, visit: &mut dyn FnMut(&mut Scalar)) {
        self.args.iter_mut().for_each(|arg| arg.each_subquery(visit));
        if let Kind::Subquery(_) = self.kind {
            visit(self);
        }
    }
}
