//! The text form of a path, which reads back as the same tree.

use super::tree::{Expr, LAST_LEVEL, Step};
use crate::json::binary::View;
use crate::json::print::write_string;

pub(super) fn path(strict: bool, tree: &Expr) -> String {
    let mut out = String::from(if strict { "strict " } else { "" });
    write(tree, true, &mut out);
    out
}

fn enclosed(before: &str, inner: &Expr, after: &str, out: &mut String) {
    out.push_str(before);
    write(inner, false, out);
    out.push_str(after);
}

/// `brackets` says whether an operator is to be put in them.
fn write(expr: &Expr, brackets: bool, out: &mut String) {
    let operand = |operand: &Expr, out: &mut String| {
        write(operand, operand.precedence() <= expr.precedence(), out)
    };
    match expr {
        Expr::Signed(..) | Expr::Binary(..) | Expr::Like(..) if brackets => {
            enclosed("(", expr, ")", out)
        }
        Expr::Root => out.push('$'),
        Expr::Current => out.push('@'),
        Expr::Last => out.push_str("last"),
        Expr::Variable(name) => {
            out.push('$');
            write_string(name, out);
        }
        Expr::Literal(literal) => out.push_str(&literal.root().text()),
        Expr::Chain(head, steps) => {
            let is_number = match &**head {
                Expr::Literal(literal) => matches!(literal.root().view(), View::Number(_)),
                _ => false,
            };
            if is_number || head.is_predicate() {
                enclosed("(", head, ")", out)
            } else {
                write(head, true, out)
            }
            for step in steps {
                write_step(step, out);
            }
        }
        Expr::Signed(sign, inner) => {
            out.push_str(sign);
            operand(inner, out);
        }
        Expr::Binary(operator, sides) => {
            operand(&sides[0], out);
            out.extend([" ", operator, " "]);
            operand(&sides[1], out);
        }
        Expr::Not(inner) => enclosed("!(", inner, ")", out),
        Expr::IsUnknown(inner) => enclosed("(", inner, ") is unknown", out),
        Expr::Exists(inner) => enclosed("exists (", inner, ")", out),
        Expr::Like(subject, regex) => {
            operand(subject, out);
            out.push_str(" like_regex ");
            write_string(&regex.pattern, out);
            if !regex.flags.is_empty() {
                out.extend([" flag \"", &regex.flags, "\""]);
            }
        }
    }
}

fn write_step(step: &Step, out: &mut String) {
    let level = |level: u32| if level == LAST_LEVEL { "last".into() } else { level.to_string() };
    match step {
        Step::Member(key) => {
            out.push('.');
            write_string(key, out);
        }
        Step::AllMembers => out.push_str(".*"),
        Step::AllElements => out.push_str("[*]"),
        Step::Elements(ranges) => {
            for (index, (first, last)) in ranges.iter().enumerate() {
                enclosed(if index == 0 { "[" } else { "," }, first, "", out);
                last.iter().for_each(|last| enclosed(" to ", last, "", out));
            }
            out.push(']');
        }
        Step::Descendants(0, LAST_LEVEL) => out.push_str(".**"),
        Step::Descendants(first, last) if first == last => {
            out.extend([".**{", &level(*first), "}"])
        }
        Step::Descendants(first, last) => {
            out.extend([".**{", &level(*first), " to ", &level(*last), "}"])
        }
        Step::Filter(condition) => enclosed("?(", condition, ")", out),
        Step::Method(name, args) => {
            let args: Vec<_> = args.iter().map(|arg| arg.root().text()).collect();
            out.extend([".", name, "(", &args.join(","), ")"]);
        }
    }
}
