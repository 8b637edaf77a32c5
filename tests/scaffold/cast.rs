//! The helpers that generated tests rely on, tried on the kit's own product.

use crate::kit::fixture;
use crate::support::cast::{Cast, Rights, rights};

#[actix_web::test]
async fn rights_tell_a_rows_owner_from_its_neighbour() {
    let cast = Cast::of(fixture::start().await).await;
    let name = format!("Note {}", cast.fresh_number());
    let note = cast.acme.visit("/notes/new").await.form().fill("name", &name).submit().await;
    let program = cast.program_of(&cast.acme).await;
    let path = format!("/api/v1{}", note.path());

    assert_eq!(rights(&cast.globex, &note).await, Rights::None);
    assert_eq!(program.get(&path).await.json()["name"], name);
    assert_eq!(rights(&cast.acme, &note).await, Rights::Write);
    assert_eq!(program.get(&path).await.status(), 404);
    assert_eq!(cast.operator.visit("/accounts").await.status(), 200);
}
