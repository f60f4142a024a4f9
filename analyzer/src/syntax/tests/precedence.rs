//! A chain of operators must have the same value as its tree, written out with parentheses.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::Dialect;
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::lexer::tokenize_as;
use crate::syntax::parse::Parser;
use crate::test_dialects::{self, Judge, Mariadb};

/// What may follow an operand. Each `_` is another.
#[rustfmt::skip]
const SHARED: &[&str] = &[
    "OR _", "AND _", "= _", "<> _", "< _", ">= _", "+ _", "- _", "* _", "% _", "& _", "| _", "<< _",
    "IS NULL", "IS NOT TRUE", "IN (1, 2)", "NOT IN (0)", "BETWEEN _ AND _", "NOT BETWEEN _ AND _",
    "LIKE _", "NOT LIKE _",
];

fn spelled(expr: &Expr, dialect: Dialect) -> String {
    let own = |expr: &Expr| spelled(expr, dialect);
    let joined = |all: &[Expr], word| all.iter().map(own).collect::<Vec<_>>().join(word);
    let not = |negated: &bool| if *negated { "NOT " } else { "" };
    let text = match &*expr.kind {
        ExprKind::Null => return "NULL".to_owned(),
        ExprKind::Number(digits) => digits.clone(),
        ExprKind::Operator { name, left, right } => {
            format!("{} {name} {}", left.as_ref().map(own).unwrap_or_default(), own(right))
        }
        ExprKind::And(all) => joined(all, " AND "),
        ExprKind::Or(all) => joined(all, " OR "),
        ExprKind::Not(operand) => format!("NOT {}", own(operand)),
        ExprKind::Bool(truth) => truth.to_string(),
        ExprKind::Is { subject, test, negated } => {
            format!("{} IS {}{test:?}", own(subject), not(negated))
        }
        ExprKind::Distinct { left, right, negated } => {
            let same = if dialect == Dialect::Sqlite { "IS" } else { "<=>" };
            format!("{}({} {same} {})", not(&!negated), own(left), own(right))
        }
        ExprKind::In { subject, list, negated } => {
            format!("{} {}IN ({})", own(subject), not(negated), joined(list, ", "))
        }
        ExprKind::Between { subject, low, high, negated, .. } => {
            format!("{} {}BETWEEN {} AND {}", own(subject), not(negated), own(low), own(high))
        }
        other => panic!("{other:?}"),
    };
    format!("({text})")
}

fn judge(dialect: Dialect, suffixes: &[&str], prefixes: &[&str], server: &mut dyn Judge) {
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut pick =
        |choices: &[&str]| choices[random.next_u32() as usize % choices.len()].to_owned();
    let (suffixes, mut statements) = ([SHARED, suffixes].concat(), Vec::new());
    for _ in 0..3000 {
        let mut chain = format!("_ {} {} {}", pick(&suffixes), pick(&suffixes), pick(&suffixes));
        while chain.contains('_') {
            chain = chain.replacen('_', &(pick(prefixes) + &pick(&["0", "1", "2", "3", "5"])), 1);
        }
        let mut p = Parser::of(dialect, &chain, tokenize_as(dialect, &chain, 0));
        let tree = match p.expr() {
            Err(error) if error.message.ends_with("do not chain") => continue,
            tree => tree.ok().filter(|_| p.at_end()).map(|tree| spelled(&tree, dialect)),
        };
        statements.extend([
            format!("SELECT {chain}"),
            format!("SELECT {}", tree.unwrap_or("refused".into())),
        ]);
    }
    let answers = server.run(&statements.iter().map(String::as_str).collect::<Vec<_>>());
    let pairs = statements.chunks(2).zip(answers.chunks(2));
    let valid: Vec<_> = pairs.filter(|(_, answers)| answers[0].is_ok()).collect();
    assert!(valid.len() > 1500);
    let faults: Vec<_> = valid
        .iter()
        .filter(|(_, answers)| answers[0] != answers[1])
        .map(|(pair, _)| pair)
        .collect();
    assert!(
        faults.is_empty(),
        "{} differ, as {:#?}",
        faults.len(),
        &faults[..faults.len().min(12)]
    );
}

#[test]
fn operators_bind_as_in_sqlite() {
    let suffixes = [
        "|| _",
        "/ _",
        "== _",
        "IS _",
        "IS NOT _",
        "IS DISTINCT FROM _",
        "NOTNULL",
        "NOT NULL",
        "GLOB _",
    ];
    judge(
        Dialect::Sqlite,
        &suffixes,
        &["", "", "", "", "", "- ", "~", "NOT "],
        &mut test_dialects::sqlite(),
    );
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn operators_bind_as_in_mariadb() {
    let suffixes = ["|| _", "&& _", "XOR _", "^ _", "DIV _", "MOD _", "<=> _", "REGEXP _"];
    let prefixes = ["", "", "", "", "", "", "", "", "", "- ", "!", "NOT "];
    judge(Dialect::Mysql, &suffixes, &prefixes, &mut Mariadb::create());
}
