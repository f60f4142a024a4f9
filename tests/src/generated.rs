//! The code that build.rs generates from queries/.

use rowproof::sql;

use crate::db::{self, AddOddParams, AddUserParams, Contact, GetUserRow, Mood, OptionType};
use crate::harness::{Db, everywhere};
use crate::{Email, UserId};

everywhere!(
    parameters_and_rows_have_their_mapped_types,
    hostile_text_stays_text,
    any_identifier_works
);

fn parameters_and_rows_have_their_mapped_types(db: &mut Db) {
    let mail = Email("ada@example.com".into());
    let id = db.run(db::add_user(AddUserParams {
        name: "ada",
        bio: None,
        mood: Mood::VeryHappy,
        mail: Some(&mail),
        scores: Some(&[1, 2]),
        nicknames: Some(&[None, Some("a".into())]),
    }));
    let user = db.run(db::get_user(id.0)).unwrap();
    let expected = GetUserRow {
        full_name: "ada".into(),
        bio: None,
        mood: Mood::VeryHappy,
        mail: Some(mail),
        scores: Some(vec![1, 2]),
        nicknames: Some(vec![None, Some("a".into())]),
    };
    assert_eq!(user, expected);
    let json = serde_json::to_value(user).unwrap();
    assert_eq!((&json["fullName"], &json["mood"]), (&"ada".into(), &"very happy".into()));

    assert_eq!(db.run(db::set_bio("plain", "ada")), 1);
    assert_eq!(db.run(db::set_bio(None, "nobody")), 0);
    assert_eq!(db.run(db::get_user(id.0)).unwrap().bio.unwrap(), "plain");

    db.run(sql!("INSERT INTO posts VALUES (1, :id, :id), (2, :id, :none)", none = None));
    let posts = db.run(db::posts_by(&[id, UserId(99)]));
    assert_eq!(posts.iter().map(|post| post.editor_id).collect::<Vec<_>>(), [Some(id), None]);
    assert_eq!(db.run(sql!("SELECT id FROM posts WHERE author_id = ANY($1)", [id])).len(), 2);
    assert_eq!(db.run(db::whole_posts()).len(), 2);

    let nobody = Contact { home: None, others: None, mail: None, scores: None };
    assert_eq!(db.run(db::echo_contact(&nobody)), nobody);
}

fn hostile_text_stays_text(db: &mut Db) {
    let row = db.run(db::r#match());
    assert_eq!(row.a, r##""#; compile_error!("SQL became code"); r#""##);
    assert_eq!(row.b, "\\ \n {0} \"##");
    assert_eq!(row.c, "*/ :not_a_parameter");
}

fn any_identifier_works(db: &mut Db) {
    for &größe in OptionType::ALL {
        let row = db.run(db::add_odd(AddOddParams { r#type: 1, self_: 2, größe }));
        let head = [row.r#type, row.self_, row.first_name_2, row.first_name, row._2fa];
        assert_eq!(head, [1, 2, 3, 4, 5]);
        assert_eq!([row.名前, row.addr_street, row.done, row.a_b], [6, 7, 8, 9]);
        assert_eq!(row.column, größe);
    }
    let rows = db.run(sql!(r#"SELECT * FROM "odd ""table""" ORDER BY "🦀""#));
    assert_eq!(rows.iter().map(|row| row.column).collect::<Vec<_>>(), OptionType::ALL);
}

#[test]
fn an_enum_converts_to_and_from_its_label() {
    assert_eq!(OptionType::APlus.to_string(), "A+");
    assert_eq!("very happy".parse::<Mood>().unwrap(), Mood::VeryHappy);
    let error = "VeryHappy".parse::<Mood>().unwrap_err();
    assert_eq!(error.to_string(), r#"`Mood` has no variant for the label "VeryHappy""#);
}
