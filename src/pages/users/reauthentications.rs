//! Reauthentications.

use crate::prelude::*;

actions! {
    "Reauthentications" in GLOBAL;
    ADD_FORM = get(add_form);
}

async fn add_form(page: Page) -> Result<Response> {
    page.redirect(pages::CHOOSER)
}
