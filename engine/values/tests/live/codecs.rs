//! Keys sort as their values do, codecs give back what they took, and damage is no panic.

use std::hash::{DefaultHasher, Hasher};

use fastrand::Rng;
use rowproof_values::row::Row;
use rowproof_values::{Array, Context, Field, Kind, Order, Record, Type, Value, key, row, spill};

use crate::samples::{section, ty, types, valid};

fn random_text(ty: &Type, rng: &mut Rng) -> Option<String> {
    let int = rng.i64(..) >> rng.u32(0..64);
    let mut pick = |choices: &[&str]| -> String {
        (0..rng.usize(0..4)).map(|_| *rng.choice(choices).unwrap()).collect()
    };
    Some(match ty.kind() {
        Kind::Int8 => int.to_string(),
        Kind::Float8 => f64::from_bits(int as u64).to_string(),
        Kind::Numeric => {
            format!("{}{}e{}", int >> 40, pick(&["0", "1", "99", "00000000000"]), int % 9)
        }
        Kind::Bytea => format!("\\x{}", pick(&["00", "01", "02", "fe", "ff"])),
        Kind::Text | Kind::Bpchar | Kind::Citext => pick(&["a", "A", " ", "\u{1}", "\u{2}", "é"]),
        Kind::VarBit => pick(&["0", "1", "00000000"]),
        _ => return None,
    })
}

/// Every type with its samples, random values and NULL, and an array and a record type of each.
fn columns() -> Vec<(Type, Vec<Value>)> {
    let (cx, mut rng) = (Context::new(), Rng::with_seed(4));
    let mut columns = Vec::new();
    for (name, ty) in types() {
        let samples = valid(section(name), &ty).into_iter().map(str::to_owned);
        let random = (0..200).filter_map(|_| random_text(&ty, &mut rng));
        let values = samples.chain(random).filter_map(|text| ty.parse(&text, &cx).ok());
        let values: Vec<_> = values.chain([Value::Null]).collect();
        let few = [&values[..values.len().min(3)], &[Value::Null]].concat();
        let mut some = |count| (0..count).map(|_| rng.choice(&few).unwrap().clone()).collect();
        let record = Type::record(["a", "b", "c"].map(|name| (name.to_owned(), ty.clone())));
        let records = (0..20).map(|_| Record::new(record.clone(), some(3)).into()).collect();
        let arrays = (0..20).map(|count| Array::new(some(count % 4)).into()).collect();
        columns.extend([(record, records), (Type::array(0, ty.clone()), arrays), (ty, values)]);
    }
    columns
}

pub(crate) fn encoded(value: &Value, ty: &Type, order: Order) -> Vec<u8> {
    let mut bytes = Vec::new();
    key::encode(value, ty, order, &mut bytes).unwrap();
    bytes
}

fn stored(values: &[Value]) -> Vec<u8> {
    let mut bytes = Vec::new();
    row::encode(values, &mut bytes);
    bytes
}

/// Unlike equality, this tells `1.0` from `1.00`.
fn shown(value: &Value, ty: &Type) -> Option<String> {
    (!value.is_null()).then(|| ty.to_text(value, &Context::new()).unwrap())
}

#[test]
fn keys_sort_and_hashes_agree_as_values_do() {
    let orders = [false, true]
        .map(|descending| [false, true].map(|nulls_first| Order { descending, nulls_first }));
    for (ty, mut values) in columns() {
        let hash = |value: &Value| {
            let mut state = DefaultHasher::new();
            ty.hash(value, &mut state);
            state.finish()
        };
        for &order in orders.as_flattened() {
            values.sort_by(|a, b| order.compare(&ty, a, b));
            for [a, b] in values.array_windows() {
                let (a_key, b_key) = (encoded(a, &ty, order), encoded(b, &ty, order));
                assert_eq!(a_key.cmp(&b_key), order.compare(&ty, a, b), "{ty}: {a:?} {b:?}");
                if a_key == b_key {
                    assert_eq!(hash(a), hash(b), "{ty}: {a:?} {b:?}");
                } else {
                    assert!(!b_key.starts_with(&a_key), "{ty}: {a:?} {b:?}");
                }
            }
        }
    }
}

#[test]
fn every_form_gives_the_value_back() {
    let cx = Context::new();
    for (ty, values) in columns() {
        let bytes = stored(&values);
        let row = Row::new(&bytes).unwrap();
        assert_eq!(row.columns(), values.len());
        assert!(row.get(values.len(), &ty).unwrap().is_null());
        for (column, value) in values.iter().enumerate() {
            let mut copies = vec![row.get(column, &ty)];
            let (mut codec, mut spilled) = (spill::Codec::default(), Vec::new());
            codec.encode(value, &mut spilled);
            copies.push(codec.decode(&mut &spilled[..]));
            for order in
                [Order::ASCENDING, Order::DESCENDING].iter().filter(|_| key::is_decodable(&ty))
            {
                let bytes = [encoded(value, &ty, *order), vec![7]].concat();
                let mut rest = &bytes[..];
                copies.push(key::decode(&mut rest, &ty, *order));
                assert_eq!(rest, [7]);
            }
            if !value.is_null() {
                let mut sent = Vec::new();
                ty.send(value, &mut sent).unwrap();
                copies.push(ty.receive(&sent, &cx));
            }
            for copy in copies {
                let copy = copy.unwrap_or_else(|error| panic!("{ty}: {value:?}: {error}"));
                assert_eq!(shown(&copy, &ty), shown(value, &ty), "{ty}");
            }
        }
    }
}

#[test]
fn damaged_bytes_give_a_value_or_an_error() {
    let (cx, mut rng) = (Context::new(), Rng::with_seed(5));
    let (mut errors, mut tried) = (0, 0);
    for (ty, values) in columns() {
        for _ in 0..40 {
            let value = rng.choice(&values).unwrap();
            let (mut codec, mut spilled, mut sent) = (spill::Codec::default(), vec![], vec![]);
            codec.encode(value, &mut spilled);
            let _ = ty.send(value, &mut sent);
            let mut damaged = |mut bytes: Vec<u8>| {
                let at = rng.usize(..=bytes.len());
                match bytes.get_mut(at).filter(|_| rng.u8(0..4) > 0) {
                    Some(byte) => *byte ^= 1 << rng.u8(0..8),
                    None => bytes.truncate(at),
                }
                bytes
            };
            let row = damaged(stored(std::slice::from_ref(value)));
            let key = damaged(encoded(value, &ty, Order::ASCENDING));
            for result in [
                Row::new(&row).and_then(|row| row.get(0, &ty)),
                key::decode(&mut &key[..], &ty, Order::ASCENDING),
                codec.decode(&mut &damaged(spilled)[..]).map(|_| Value::Null),
                ty.receive(&damaged(sent), &cx),
            ] {
                (errors, tried) = (errors + usize::from(result.is_err()), tried + 1);
                // What was read must be fit for use too.
                if let Some(read) = result.ok().filter(|read| read.size() < 2000) {
                    let _ = (ty.to_text(&read, &cx), ty.compare(&read, value));
                }
            }
        }
    }
    assert!(errors > tried / 10 && errors < tried);
}

#[test]
fn enum_keys_stay_as_labels_are_added_and_renamed() {
    let mut rng = Rng::with_seed(6);
    for style in 0..4 {
        let (mut labels, mut keys) = (Vec::<(u32, String)>::new(), Vec::new());
        for id in 0..80 {
            let position = [0, labels.len(), labels.len() / 2, rng.usize(..=labels.len())][style];
            labels.insert(position, (id, String::new()));
            labels.iter_mut().for_each(|label| label.1 = format!("{} of {id}", label.0));
            let ty = Type::enumeration(0, "e", labels.clone());
            let key = |id| encoded(&ty.labels().unwrap().by_id(id).unwrap(), &ty, Order::ASCENDING);
            keys.insert(position, key(id));
            assert_eq!(labels.iter().map(|label| key(label.0)).collect::<Vec<_>>(), keys);
            assert!(keys.is_sorted_by(|a, b| a < b));
        }
    }
}

#[test]
fn records_survive_added_and_dropped_fields() {
    let composite = |slots: &[usize]| {
        let field = |&slot: &usize| Field { name: slot.to_string(), ty: ty("int4").unwrap(), slot };
        Type::new(0, "c", Kind::Composite(slots.iter().map(field).collect()))
    };
    let (old, added, dropped) = (composite(&[0, 1]), composite(&[0, 1, 2]), composite(&[1, 2]));
    let value = old.parse("(1,2)", &Context::new()).unwrap();
    let bytes = stored(std::slice::from_ref(&value));
    let read = |ty| Row::new(&bytes).unwrap().get(0, ty).unwrap();
    assert_eq!(shown(&read(&added), &added).unwrap(), "(1,2,)");
    assert_eq!(shown(&read(&dropped), &dropped).unwrap(), "(2,)");
    assert_eq!(
        encoded(&read(&added), &added, Order::ASCENDING),
        encoded(&value, &old, Order::ASCENDING)
    );
}

#[test]
fn rows_of_every_width_keep_their_columns() {
    for length in [0, 253, 254, 255, 65_533, 65_534, 65_535] {
        let values = [7.into(), "x".repeat(length).into(), Value::Null, (-1).into()];
        let bytes = stored(&values);
        let row = Row::new(&bytes).unwrap();
        assert_eq!(row.get(1, &ty("text").unwrap()).unwrap(), values[1]);
        assert_eq!([0, 2, 3].map(|column| row.int(column).unwrap()), [Some(7), None, Some(-1)]);
    }
}

/// These bytes are in users' files.
#[test]
fn layouts_do_not_change() {
    for (name, text, key, column) in [
        ("int4", "300", "82 01 2c", "2c 01"),
        ("int8", "-2", "7e fe", "fe"),
        ("bool", "t", "01 01", "01"),
        ("float8", "1.5", "01 bf f8 00 00 00 00 00 00", "00 00 c0 3f"),
        ("numeric", "12.50", "01 04 81 01 0d 33 00", "02 e2 04"),
        ("numeric", "-0.1", "01 02 80 f4 ff", "01 ff"),
        ("text", "", "01 00", "ff"),
        ("bpchar", "a ", "01 61 00", "61 20"),
        ("citext", "A", "01 61 00", "41"),
        ("bytea", "\\x0001", "01 01 01 01 02 00", "00 00 01"),
        ("varbit", "10", "01 02 01 00", "06 80"),
        ("mood", "so so", "01 80 00 80 00 00", "04"),
        ("_int4", "{1,NULL}", "01 81 01 ff 00 81 01 81 02 81 01", "01 01 02 08 01 01 01"),
        ("pair", "(,a,)", "01 ff 00 01 61 00 ff 01", "0c 00 01 01 61"),
        ("date", "2000-01-03", "01 81 02", "02"),
        ("time", "00:00:01", "01 83 0f 42 40", "40 42 0f"),
        ("timestamptz", "1999-12-31 23:59:59.999999Z", "01 7f", "ff"),
        (
            "timetz",
            "00:00:00-00:00:01",
            "01 83 0f 42 40 81 01",
            "00 00 00 00 00 00 00 00 00 00 00 01",
        ),
        (
            "interval",
            "1 mon 2 days 3 us",
            "01 81 20 81 03",
            "00 00 00 00 00 00 00 03 00 00 00 02 00 00 00 01",
        ),
        ("inet", "10.1.2.3/8", "01 20 0a 00 00 00 08 0a 01 02 03", "08 0a 01 02 03"),
        (
            "jsonb",
            r#"{"a": [true, "b"]}"#,
            "01 07 81 01 61 00 06 81 02 05 02 62 00",
            "46 00 01 01 09 61 25 00 02 01 03 04 01 62",
        ),
        ("jsonb", "1", "01 03 04 80 0b 00", "02 00 01"),
        ("jsonpath", "lax $", "01 24 00", "24"),
        (
            "tsvector",
            "a:2A",
            "01 81 0a 81 01 00 61 00 ff fe ff f4",
            "00 00 00 01 61 00 00 01 c0 02",
        ),
        (
            "tsquery",
            "!a:*",
            "01 81 02 81 01 03 04 7b e8 48 41 43 61 00",
            "00 00 00 02 02 01 01 00 01 61 00",
        ),
        ("int4range", "[1,)", "01 02 81 01 00 ff 00", "12 04 01 01"),
        ("int4multirange", "{[1,)}", "01 02 81 01 00 ff 00 00", "04 04 12 04 01 01"),
    ] {
        let ty = ty(name).unwrap();
        let value = ty.parse(text, &Context::new()).unwrap();
        let hex =
            |bytes: &[u8]| bytes.iter().map(|b| format!("{b:02x}")).collect::<Vec<_>>().join(" ");
        assert_eq!(hex(&encoded(&value, &ty, Order::ASCENDING)), key, "{name} {text}");
        assert_eq!(hex(&stored(&[value])[2..]), column, "{name} {text}");
    }
}
