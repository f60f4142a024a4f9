//! A pattern as a program that follows all its paths at once, and as a tree of parts of it.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::invalid;
use super::parse::Node;
use super::sets::{Edge, Set};
use crate::error::Result;

const MAX_STEPS: usize = 200_000;

type List<T> = smallvec::SmallVec<[T; 16]>;

enum Step {
    Take(Arc<Set>),
    Check(Edge),
    /// Tests the code from the next step up to `end`, and goes on from there.
    Look {
        behind: bool,
        negated: bool,
        end: usize,
    },
    /// Goes on both here and there.
    Fork(usize),
    Jump(usize),
}

/// The first step of a piece of the program, and the step that it reaches when it has matched.
pub(super) type Code = (usize, usize);

#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    /// The first preference that it has.
    lazy: Option<bool>,
    /// It holds both lazy and greedy parts.
    mixed: bool,
    captures: bool,
    pub(super) refers: bool,
}

impl Traits {
    pub(super) fn is_lazy(self) -> bool {
        self.lazy == Some(true)
    }

    /// Whether it matters how its text is divided among its parts.
    fn is_divided(self) -> bool {
        self.mixed || self.captures || self.refers
    }

    fn then(self, next: Traits) -> Traits {
        Traits {
            lazy: self.lazy.or(next.lazy),
            mixed: self.mixed
                || next.mixed
                || self.lazy.zip(next.lazy).is_some_and(|(a, b)| a != b),
            captures: self.captures || next.captures,
            refers: self.refers || next.refers,
        }
    }
}

pub(super) struct Part {
    pub(super) code: Code,
    pub(super) traits: Traits,
    pub(super) shape: Shape,
}

pub(super) enum Shape {
    /// Nothing within it needs to be told apart.
    Whole,
    Group(usize, Box<Part>),
    Reference(usize),
    Sequence(Vec<Part>),
    Choice(Vec<Part>),
    Repeat {
        part: Box<Part>,
        min: usize,
        max: usize,
    },
}

#[derive(Default)]
pub(super) struct Automaton {
    steps: Vec<Step>,
    /// Nodes compiled, which also bounds the repeats of a node that has no steps.
    work: usize,
    /// A bit for each ASCII character with which no match of the whole pattern starts.
    idle: u128,
}

impl Automaton {
    pub(super) fn new(pattern: &Node) -> Result<(Automaton, Part)> {
        let mut automaton = Automaton::default();
        let root = automaton.compile(pattern)?;
        automaton.idle = !automaton.openers();
        Ok((automaton, root))
    }

    /// The ASCII characters that a match might start with: all, if it might be empty.
    fn openers(&self) -> u128 {
        let (mut openers, mut stack, mut seen) = (0, vec![0], vec![false; self.steps.len() + 1]);
        while let Some(step) = stack.pop() {
            match self.steps.get(step) {
                _ if std::mem::replace(&mut seen[step], true) => {}
                None => return u128::MAX,
                Some(Step::Take(set)) => openers |= set.ascii,
                Some(Step::Check(_)) => stack.push(step + 1),
                Some(&Step::Fork(other)) => stack.extend([step + 1, other]),
                Some(&(Step::Jump(next) | Step::Look { end: next, .. })) => stack.push(next),
            }
        }
        openers
    }

    fn compile(&mut self, node: &Node) -> Result<Part> {
        self.work += 1;
        if self.work > MAX_STEPS {
            return Err(invalid("regular expression is too complex"));
        }
        let begin = self.steps.len();
        let mut traits = Traits::default();
        let shape = match node {
            Node::Set(set) => self.leaf(Step::Take(set.clone())),
            Node::Edge(edge) => self.leaf(Step::Check(*edge)),
            &Node::Look { behind, negated, ref node } => {
                self.steps.push(Step::Jump(0));
                self.steps[begin] = Step::Look { behind, negated, end: self.compile(node)?.code.1 };
                Shape::Whole
            }
            Node::Group(number, node) => {
                let part = self.compile(node)?;
                traits = Traits { captures: true, ..part.traits };
                Shape::Group(*number, Box::new(part))
            }
            Node::Reference(number) => {
                let any = Set { negated: true, ..Set::default() }.sealed();
                self.steps.extend([Step::Fork(begin + 3), Step::Take(any), Step::Jump(begin)]);
                traits.refers = true;
                Shape::Reference(*number)
            }
            Node::Sequence(nodes) => self.sequence(nodes, &mut traits)?,
            Node::Choice(nodes) => self.choice(nodes, &mut traits)?,
            Node::Repeat { max: Some(0), .. } => Shape::Whole,
            Node::Repeat { node, min, max, lazy } => {
                traits.lazy = *lazy;
                self.repeat(node, *min, *max, &mut traits)?
            }
        };
        let shape = if traits.captures || traits.refers { shape } else { Shape::Whole };
        Ok(Part { code: (begin, self.steps.len()), traits, shape })
    }

    fn leaf(&mut self, step: Step) -> Shape {
        self.steps.push(step);
        Shape::Whole
    }

    /// Neighbours that need no dividing choose their length together.
    fn sequence(&mut self, nodes: &[Node], traits: &mut Traits) -> Result<Shape> {
        let mut parts: Vec<Part> = Vec::new();
        let mut open = false;
        for node in nodes {
            let part = self.compile(node)?;
            *traits = traits.then(part.traits);
            match parts.last_mut().filter(|_| open) {
                Some(last) if !last.traits.then(part.traits).is_divided() => {
                    (last.code.1, last.traits) = (part.code.1, last.traits.then(part.traits));
                }
                _ => {
                    open = !open && !part.traits.is_divided();
                    parts.push(part);
                }
            }
        }
        Ok(Shape::Sequence(parts))
    }

    fn choice(&mut self, nodes: &[Node], traits: &mut Traits) -> Result<Shape> {
        traits.lazy = Some(false);
        let mut parts = Vec::new();
        for node in nodes {
            let fork = self.steps.len();
            self.steps.push(Step::Jump(fork + 1));
            let part = self.compile(node)?;
            self.steps.push(Step::Jump(0));
            if parts.len() + 1 < nodes.len() {
                self.steps[fork] = Step::Fork(self.steps.len());
            }
            *traits = traits.then(part.traits);
            parts.push(part);
        }
        let end = self.steps.len();
        parts.iter().for_each(|part| self.steps[part.code.1] = Step::Jump(end));
        Ok(Shape::Choice(parts))
    }

    /// `x{2,4}` is `x{1,3}` and then one `x`, whose groups are the ones that count.
    fn repeat(
        &mut self,
        node: &Node,
        min: u32,
        max: Option<u32>,
        own: &mut Traits,
    ) -> Result<Shape> {
        let (begin, fixed) = (self.steps.len(), u32::from(min > 0));
        let mut copy = None;
        for _ in fixed..min {
            self.compile(node)?;
        }
        let mut forks = Vec::new();
        for _ in 0..max.map_or(1, |max| max - min) {
            let fork = self.steps.len();
            self.steps.push(Step::Jump(0));
            copy = Some(self.compile(node)?);
            self.steps.extend(max.is_none().then_some(Step::Jump(fork)));
            forks.push(fork);
        }
        let middle = self.steps.len();
        forks.into_iter().for_each(|fork| self.steps[fork] = Step::Fork(middle));
        let part = match copy {
            Some(copy) if min == 0 => copy,
            _ => self.compile(node)?,
        };
        *own = own.then(part.traits);
        if min == 0 || own.refers {
            let max = max.map_or(usize::MAX, |max| max as usize);
            return Ok(Shape::Repeat { part: Box::new(part), min: min as usize, max });
        }
        let traits = Traits { lazy: own.lazy, ..Traits::default() };
        Ok(Shape::Sequence(vec![Part { code: (begin, middle), traits, shape: Shape::Whole }, part]))
    }

    pub(super) fn occurs(&self, code: Code, text: &str) -> bool {
        self.run(code, text, (0, text.len()), true, |_, _| ControlFlow::Break(()))
    }

    /// The longest or the shortest of the matches that start first.
    pub(super) fn search(&self, code: Code, text: &str, from: usize, lazy: bool) -> Option<Code> {
        let mut best = None;
        self.run(code, text, (from, text.len()), true, |start, end| {
            best = Some((start, end));
            ControlFlow::Continue(start + usize::from(!lazy))
        });
        best
    }

    /// Where the matches end that start at `from`, up to `to` and in order.
    pub(super) fn ends(&self, code: Code, text: &str, from: usize, to: usize) -> Vec<usize> {
        let mut ends = Vec::new();
        self.run(code, text, (from, to), false, |_, end| {
            ends.push(end);
            ControlFlow::Continue(usize::MAX)
        });
        ends
    }

    fn look(&self, code: Code, text: &str, at: usize, behind: bool) -> bool {
        let span = if behind { (0, at) } else { (at, text.len()) };
        self.run(code, text, span, behind, |_, end| match !behind || end == at {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(usize::MAX),
        })
    }

    /// Runs over a span of the text, starting once or, if `floating`, at every character. For each
    /// end of a match, `found` gets the earliest start, and stops the run or gives the start from
    /// which on matches are of no more use. Says whether it was stopped.
    fn run(
        &self,
        (begin, end): Code,
        text: &str,
        (from, to): (usize, usize),
        floating: bool,
        mut found: impl FnMut(usize, usize) -> ControlFlow<(), usize>,
    ) -> bool {
        let anchored = matches!(self.steps[begin..end], [Step::Check(Edge::TextStart), ..]);
        let mut cutoff = if floating && !anchored { usize::MAX } else { from + 1 };
        // Each path is a step and where the path started, the earliest first.
        let (mut paths, mut waiting, mut stack) = (List::new(), List::new(), List::new());
        let mut visited_at = List::from_elem(usize::MAX, end - begin + 1);
        let mut at = from;
        loop {
            if begin == 0 && cutoff == usize::MAX && paths.is_empty() {
                let idle = |byte: &u8| byte.is_ascii() && self.idle >> byte & 1 == 1;
                at += text[at..to].bytes().take_while(idle).count();
            }
            paths.push((begin, at));
            for (step, start) in paths.drain(..) {
                if start < cutoff {
                    stack.push(step);
                }
                while let Some(step) = stack.pop() {
                    if std::mem::replace(&mut visited_at[step - begin], at) == at {
                        continue;
                    }
                    match self.steps[..end].get(step) {
                        None => match found(start, at) {
                            ControlFlow::Break(()) => return true,
                            ControlFlow::Continue(limit) => cutoff = cutoff.min(limit),
                        },
                        Some(Step::Take(set)) => waiting.push((set, step + 1, start)),
                        Some(Step::Check(edge)) => {
                            stack.extend(edge.is_at(text, at).then_some(step + 1))
                        }
                        Some(&Step::Look { behind, negated, end }) => {
                            let holds = self.look((step + 1, end), text, at, behind) != negated;
                            stack.extend(holds.then_some(end));
                        }
                        Some(&Step::Fork(other)) => stack.extend([other, step + 1]),
                        Some(&Step::Jump(other)) => stack.push(other),
                    }
                }
            }
            let Some(c) = text[at..to].chars().next() else { return false };
            at += c.len_utf8();
            let taken =
                waiting.drain(..).filter(|(set, _, start)| *start < cutoff && set.contains(c));
            paths.extend(taken.map(|(_, step, start)| (step, start)));
            if paths.is_empty() && at >= cutoff {
                return false;
            }
        }
    }
}
