//! The text of EXPLAIN: a plan as an indented tree, and a program as a listing.

use rowproof_analyzer::clauses::LockStrength;
use rowproof_values::{Context, Value};

use super::tree::{
    Answer, Change, Col, Join, Kind, Match, Node, Op, Query, Scalar, Scan, SortKey, Write,
};
use crate::vm::{Arithmetic, Outcomes, Program};

struct Printer<'a> {
    query: &'a Query,
    lines: Vec<String>,
    /// The subqueries that have been mentioned and not yet shown, and how many there have been.
    waiting: Vec<(usize, &'a Node)>,
    subqueries: usize,
}

pub(super) fn plan(query: &Query) -> Vec<String> {
    let mut printer = Printer { query, lines: Vec::new(), waiting: Vec::new(), subqueries: 0 };
    printer.node(&query.root, 0);
    for shared in query.shared.iter().filter(|shared| shared.readers > 0 || shared.writes) {
        printer.lines.push(format!("With {}", shared.name));
        printer.node(&shared.node, 1);
    }
    printer.lines
}

pub(super) fn bytecode(program: &Program) -> Vec<String> {
    let code = program.code.iter().enumerate().map(|(at, instruction)| {
        let text = format!("{instruction:?}");
        let (name, operands) = text.split_once('(').unwrap_or((&text, ")"));
        format!("@{at:<4} {name} {}", &operands[..operands.len() - 1]).trim_end().to_owned()
    });
    let operators = program.operators.iter().enumerate().map(|(at, it)| format!("#{at:<4} {it:?}"));
    let params =
        program.params.iter().map(|(position, reg)| format!("r{:<4} ${}", reg.0, position + 1));
    let constants = program.registers.iter().enumerate().filter(|(_, value)| !value.is_null());
    code.chain(operators)
        .chain(params)
        .chain(constants.map(|(at, it)| format!("r{at:<4} {it:?}")))
        .collect()
}

fn symbol(order: Outcomes) -> &'static str {
    match [Outcomes::LESS, Outcomes::EQUAL, Outcomes::GREATER].map(|one| order.has(one)) {
        [true, false, false] => "<",
        [true, true, false] => "<=",
        [false, true, false] => "=",
        [false, true, true] => ">=",
        [false, false, true] => ">",
        _ => "<>",
    }
}

/// ` word text`, or nothing if there is no text.
fn clause(word: &str, text: String) -> String {
    if text.is_empty() { text } else { format!(" {word} {text}") }
}

impl<'a> Printer<'a> {
    fn node(&mut self, node: &'a Node, depth: usize) {
        let (head, indent) = (self.head(node), "  ".repeat(depth.min(60)));
        self.lines.push(format!("{indent}{head}  (rows={:.0})", node.rows));
        for (number, subquery) in std::mem::take(&mut self.waiting) {
            let once = if subquery.reads().is_empty() { ", run once" } else { "" };
            self.lines.push(format!("{indent}  Subquery {number}{once}"));
            self.node(subquery, depth + 2);
        }
        let shown = |input: &&Node| !matches!(&*input.op, Op::Values { columns, rows } if columns.is_empty() && rows.len() == 1);
        node.inputs().into_iter().filter(shown).for_each(|input| self.node(input, depth + 1));
    }

    fn head(&mut self, node: &'a Node) -> String {
        let head = match &*node.op {
            Op::Scan(scan) => return self.scan(scan),
            Op::Join(join) => return self.join(join),
            Op::Filter { conditions, .. } => {
                return format!("Filter {}", self.list(conditions, " AND "));
            }
            Op::Compute { columns, .. } => {
                let each = columns.iter().map(|(column, value)| {
                    format!("{} AS {}", self.scalar(value), self.query.names[column.0])
                });
                return format!("Compute {}", each.collect::<Vec<_>>().join(", "));
            }
            Op::Functions { calls, .. } => {
                let each = calls
                    .iter()
                    .map(|call| format!("{:?}({})", call.source, self.list(&call.args, ", ")));
                return format!("Function {}", each.collect::<Vec<_>>().join(", "));
            }
            Op::Sort { keys, keep, .. } => {
                return format!(
                    "{} by {}",
                    if keep.is_some() { "Top-N" } else { "Sort" },
                    self.keys(keys)
                );
            }
            Op::Distinct { keys, .. } => return format!("Distinct on {}", self.list(keys, ", ")),
            Op::Limit(limit) => {
                let (count, offset) =
                    (self.list(&limit.count, ""), clause("offset", self.list(&limit.offset, "")));
                return format!("Limit {}{offset}", if count.is_empty() { "all" } else { &count });
            }
            Op::Values { .. } => "Values".into(),
            Op::Shared { number, .. } => format!("Read {}", self.query.shared[*number].name),
            Op::Working { .. } => "Working table".into(),
            Op::Repeat { .. } => "Repeat".into(),
            Op::Append { .. } => "Append".into(),
            Op::Recursion { distinct, .. } => {
                format!("Recursive union{}", if *distinct { "" } else { " all" })
            }
            Op::Group(group) => {
                let calls: Vec<_> =
                    group.calls.iter().map(|(_, call)| call.function.name.as_str()).collect();
                let keys = clause("by", self.list(group.keys.iter().map(|(_, key)| key), ", "));
                let sets = if group.sets.len() > 1 {
                    format!(" in {} sets", group.sets.len())
                } else {
                    String::new()
                };
                format!("Aggregate{}{keys}{sets}", clause("for", calls.join(", ")))
            }
            Op::Window(window) => {
                let calls: Vec<_> =
                    window.calls.iter().map(|(column, _)| self.name(*column)).collect();
                format!("Window{}", clause("for", calls.join(", ")))
            }
            Op::Lock { locks, .. } => {
                let shared =
                    |strength| matches!(strength, LockStrength::KeyShare | LockStrength::Share);
                let each = locks.iter().map(|lock| {
                    format!(
                        "{} for {}",
                        lock.table.name,
                        if shared(lock.mode.strength) { "share" } else { "update" }
                    )
                });
                format!("Lock {}", each.collect::<Vec<_>>().join(", "))
            }
            Op::Write(write) => write_head(write),
        };
        // These heads leave out expressions, whose subqueries are still worth showing.
        self.subqueries -= std::mem::take(&mut self.waiting).len();
        self.list(node.scalars().into_iter().filter(|scalar| scalar.has_subquery()), "");
        head
    }

    fn scan(&mut self, scan: &'a Scan) -> String {
        let (access, path) = (&scan.access, &scan.paths[scan.access.path]);
        let mut tests = Vec::new();
        for (key, (kind, value)) in path.keys.iter().zip(&access.fixed) {
            let (key, value) = (self.scalar(&key.value), self.scalar(value));
            tests.push(match kind {
                Match::Equal => format!("{key} = {value}"),
                Match::Null => format!("{key} IS NULL"),
                Match::List => format!("{key} = ANY ({value})"),
            });
        }
        for (sign, bound) in [(">", &access.lower), ("<", &access.upper)] {
            if let Some((value, included)) = bound {
                let key = self.scalar(&path.keys[access.fixed.len()].value);
                tests.push(format!(
                    "{key} {sign}{} {}",
                    if *included { "=" } else { "" },
                    self.scalar(value)
                ));
            }
        }
        let method = match path.index {
            None if tests.is_empty() => "Scan",
            None if access.fixed.len() == path.keys.len() => "Key lookup",
            None => "Key range",
            Some(_) if scan.is_covered_by(path) => "Covering index scan",
            Some(_) => "Index scan",
        };
        let alias = clause("as", scan.alias.clone().unwrap_or_default());
        let index = clause("using", path.index.map(|_| path.name.clone()).unwrap_or_default());
        let direction = if access.backward { " backward" } else { "" };
        format!(
            "{method} on {}{alias}{index}{direction}{}",
            scan.table.name,
            clause("where", tests.join(" AND "))
        )
    }

    fn join(&mut self, join: &'a Join) -> String {
        let method = match &join.hash {
            Some(keys) if keys.is_empty() => "Stored loop",
            Some(_) => "Hash",
            None => "Loop",
        };
        let keys = join.hash.iter().flatten().map(|pair| self.list(pair, " = "));
        let mut tests: Vec<String> = keys.collect();
        tests.extend(join.conditions.iter().map(|condition| self.scalar(condition)));
        format!(
            "{method} {} join{}",
            format!("{:?}", join.kind).to_lowercase(),
            clause("on", tests.join(" AND "))
        )
    }

    fn name(&self, column: Col) -> &'a str {
        &self.query.names[column.0]
    }

    fn list(&mut self, scalars: impl IntoIterator<Item = &'a Scalar>, between: &str) -> String {
        scalars.into_iter().map(|scalar| self.scalar(scalar)).collect::<Vec<_>>().join(between)
    }

    fn keys(&mut self, keys: &'a [SortKey]) -> String {
        let each = keys
            .iter()
            .map(|key| self.scalar(&key.value) + if key.order.descending { " DESC" } else { "" });
        each.collect::<Vec<_>>().join(", ")
    }

    fn scalar(&mut self, scalar: &'a Scalar) -> String {
        let args = &scalar.args;
        let infix = match &scalar.kind {
            Kind::Column(column) => return self.name(*column).to_owned(),
            Kind::Param(position) => return format!("${}", position + 1),
            Kind::Const(Value::Null) => return "NULL".into(),
            Kind::Const(Value::Int(number)) => return number.to_string(),
            Kind::Const(Value::Bool(truth)) => return truth.to_string(),
            Kind::Const(value) => {
                return format!(
                    "'{}'",
                    scalar
                        .ty
                        .to_text(value, &Context::new())
                        .unwrap_or_default()
                        .replace('\'', "''")
                );
            }
            Kind::Fail(error) => return format!("<error {}>", error.code()),
            Kind::Call(callee) => return format!("{}({})", callee.name, self.list(args, ", ")),
            Kind::Coalesce => return format!("coalesce({})", self.list(args, ", ")),
            Kind::Case => return format!("case({})", self.list(args, ", ")),
            Kind::Not => return format!("NOT {}", self.list(args, "")),
            Kind::Is(Outcomes::NOT_NULL) => {
                return format!("({} IS NOT NULL)", self.list(args, ""));
            }
            Kind::Is(truths) => {
                return format!(
                    "({} IS {})",
                    self.list(args, ""),
                    format!("{truths:?}").to_uppercase()
                );
            }
            Kind::InArray => return format!("({}))", self.list(args, " = ANY (")),
            Kind::Let(column) => {
                return format!("(with {} as {})", self.name(*column), self.list(args, ": "));
            }
            Kind::AnyElement(_) => return format!("(any element of {})", self.list(args, ": ")),
            Kind::EachElement(_) => return format!("(each element of {})", self.list(args, ": ")),
            Kind::Subquery(subquery) => {
                self.subqueries += 1;
                let number = self.subqueries;
                self.waiting.push((number, &subquery.node));
                return match subquery.answer {
                    Answer::Only => format!("(subquery {number})"),
                    Answer::Exists => format!("EXISTS (subquery {number})"),
                    Answer::Array => format!("ARRAY (subquery {number})"),
                    Answer::Any => {
                        format!("(any row of subquery {number}: {})", self.list(args, ""))
                    }
                    Answer::Hashed => {
                        format!("({} IN hashed subquery {number})", self.scalar(&args[0]))
                    }
                };
            }
            Kind::Compare(order) => symbol(*order),
            Kind::And => "AND",
            Kind::Or => "OR",
            Kind::Arithmetic(Arithmetic::Add, _) => "+",
            Kind::Arithmetic(Arithmetic::Subtract, _) => "-",
            Kind::Arithmetic(Arithmetic::Multiply, _) => "*",
            Kind::Arithmetic(Arithmetic::Divide, _) => "/",
            Kind::Arithmetic(Arithmetic::Remainder, _) => "%",
        };
        format!("({})", self.list(args, &format!(" {infix} ")))
    }
}

fn write_head(write: &Write) -> String {
    let verb = match &write.arms[..] {
        [arm] if arm.condition.is_none() => match arm.change {
            Change::Insert(_, None) => "Insert into",
            Change::Insert(_, Some(_)) => "Insert or resolve conflict in",
            Change::Update(_) => "Update",
            Change::Delete | Change::Nothing => "Delete from",
        },
        _ => "Merge into",
    };
    format!("{verb} {}", write.table.name)
}
