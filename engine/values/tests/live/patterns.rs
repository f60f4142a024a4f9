//! Random regular expressions, `LIKE` patterns, number pictures and decimals, against the server.

use fastrand::Rng;

use crate::calls::Function;
use crate::server::{Report, Server};

fn words(rng: &mut Rng, choices: &str, most: usize) -> String {
    let choices: Vec<_> = choices.split(' ').collect();
    (0..rng.usize(0..=most)).map(|_| *rng.choice(&choices).unwrap()).collect()
}

fn regex(rng: &mut Rng, depth: u32) -> String {
    let atom = |rng: &mut Rng| {
        let atom = match rng.u8(0..if depth == 0 { 7 } else { 12 }) {
            0 => return words(rng, r"^ $ \y \m (?=a) (?!b) (?<=a) (?<!b)", 1),
            1..7 => {
                rng.choice(["a", "a", "b", "b", "c", ".", "[ab]", "[^a]", r"\w"]).unwrap().into()
            }
            7 => format!("(?:{})", regex(rng, depth - 1)),
            8 => format!("({}|{})", regex(rng, depth - 1), regex(rng, depth - 1)),
            _ => format!("({})", regex(rng, depth - 1)),
        };
        atom + &words(rng, "* * + + ? *? +? ?? {2} {1,2} {0,2}? {1,1}? {0}", 1)
    };
    (0..rng.usize(1..4)).map(|_| atom(rng)).collect()
}

fn decimal(rng: &mut Rng) -> String {
    let most = *rng.choice(&[1, 2, 4, 19, 45]).unwrap();
    let digits = words(rng, "0 0 1 2 3 4 5 6 7 8 9 9", most);
    format!("{}{}{digits}e{}", words(rng, "-", 1), rng.u8(0..10), 2 - rng.i32(0..most as i32 + 8))
}

type Generator = fn(&mut Rng) -> Vec<String>;

const GENERATORS: &[(&str, &str, &str, Generator)] = &[
    ("numeric_power", "numeric numeric", "numeric", |r| {
        let exponent = r.choice(["0.5", "0.25", "1.5", "-0.5", "0.1", "2", "-3"]).unwrap();
        vec![format!("1e{}", r.i32(-12..13)), exponent.into()]
    }),
    ("regexp_match", "text text", "_text", |r| vec![words(r, "a a b b c -", 7), regex(r, 2)]),
    ("regexp_replace", "text text text text", "text", |r| {
        vec![words(r, "a A b c \n", 7), regex(r, 1), r"<\&,\1>".into(), words(r, "g g i n", 2)]
    }),
    ("textregexeq", "text text", "bool", |r| {
        let syntax = r"a b 1 ( ) [ ] { } , * + ? | ^ $ - \ \1 \d (a) (?: [:alpha:] .";
        vec![words(r, "a b 1 - ]", 4), words(r, syntax, 6)]
    }),
    ("textlike", "text text", "bool", |r| {
        vec![words(r, "a b é %", 5), words(r, r"a b é % % _ \% \a", 5)]
    }),
    ("similar_to_escape", "text", "text", |r| vec![words(r, r#"a % _ ( [ ] ^ \ \" . [:a:]"#, 7)]),
    ("to_char", "numeric text", "text", |r| {
        let (before, after) = (words(r, "FM S MI SG L x", 2), words(r, "S MI PL PR TH V9 L", 1));
        let places = [words(r, "9 9 9 0 ,", 6), words(r, ".", 1), words(r, "9 9 0", 3)].concat();
        vec![format!("{}e-{}", r.i32(-999..9999), r.u8(0..6)), before + &places + &after]
    }),
    ("to_number", "text text", "numeric", |r| {
        vec![words(r, "1 2 3 4 0 . , - +  $ <", 7), words(r, "9 9 9 9 9 0 . , S MI L FM PR x", 7)]
    }),
    (
        "numeric_add numeric_mul numeric_div numeric_mod numeric_log numeric_power",
        "numeric numeric",
        "numeric",
        |r| vec![decimal(r), decimal(r)],
    ),
    ("numeric_sqrt numeric_ln numeric_exp", "numeric", "numeric", |r| vec![decimal(r)]),
];

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn random_arguments_agree_with_the_server() {
    let count = std::env::var("ROWPROOF_TEST_CASES").map_or(30, |count| count.parse().unwrap());
    let (mut server, mut report) = (Server::open("patterns"), Report::default());
    for &(names, args, result, generate) in GENERATORS {
        for name in names.split(' ') {
            let args: Vec<_> = args.split(' ').map(str::to_owned).collect();
            let (kind, declared, result) = ("scalar".into(), args.clone(), result.into());
            let function = Function {
                kind,
                name: name.into(),
                declared,
                args,
                result,
                spread: false,
                direct: 0,
            };
            let mut rng = Rng::with_seed(3);
            let case = |_| generate(&mut rng).into_iter().map(Some).collect();
            let mut cases: Vec<Vec<_>> = (0..count * 10).map(case).collect();
            cases.sort_by_key(|texts| texts.iter().flatten().map(String::len).sum::<usize>());
            let queries: Vec<_> = cases.iter().map(|texts| function.query(texts)).collect();
            for ((texts, query), theirs) in cases.iter().zip(&queries).zip(server.answers(&queries))
            {
                report.compare(name, query, &function.run(texts), &theirs);
            }
        }
    }
    report.finish();
}
